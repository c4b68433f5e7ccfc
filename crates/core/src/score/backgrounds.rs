//! The genes with no rhythm that real ones are compared with. Each has the experiments and gaps of a real gene.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::data::{Dataset, Experiment};
use crate::model::{Model, Settings};
use crate::stream_key;

/// A small study repeats its genes until a background has this many, so that a rate of 0.002 has a threshold.
const LEAST_GENES: usize = 5000;

/// In a larger study than this, only about so many genes lend their shape to the backgrounds.
const MOST_GENES: usize = 100_000;

/// A background gene: the real gene whose shape it has, and which of that gene's repeats it is.
/// Real genes are listed in the same way, each as its own first repeat.
#[derive(Clone, Copy, Debug)]
pub struct BackgroundGene {
    pub gene: usize,
    pub repeat: usize,
}

impl BackgroundGene {
    /// The real genes.
    pub fn every_gene(dataset: &Dataset) -> Vec<Self> {
        (0..dataset.genes.len()).map(|gene| Self { gene, repeat: 0 }).collect()
    }

    pub fn genes_of(block: &[Self]) -> Vec<usize> {
        block.iter().map(|entry| entry.gene).collect()
    }

    /// The seed of its random stream for one purpose. It depends on the gene's name, and not on its place.
    pub fn stream_key(self, dataset: &Dataset, seed: u64, purpose: &str) -> u64 {
        stream_key(seed, &[purpose, &dataset.genes[self.gene]]).wrapping_add(self.repeat as u64)
    }

    /// Permutes its series in an experiment.
    pub fn shuffle(self, series: &mut [f32], dataset: &Dataset, experiment: &Experiment, seed: u64) {
        shuffle(series, seed, [&dataset.genes[self.gene], &experiment.name], self.repeat);
    }
}

/// The background genes that each real gene lends its shape to.
fn repeats(study_genes: usize, settings: &Settings) -> usize {
    // The robust model's calls do not rest on the backgrounds, so it takes the fewest that give a threshold.
    let needed =
        if settings.model == Model::Paper { LEAST_GENES } else { settings.fpr.recip().ceil() as usize };
    needed.min(LEAST_GENES).div_ceil(study_genes.max(1))
}

/// The background genes that belong to these genes, which may be a shard of a study of `study_genes`.
pub fn background_genes(dataset: &Dataset, study_genes: usize, settings: &Settings) -> Vec<BackgroundGene> {
    let (share, seed) = (MOST_GENES as f64 / study_genes as f64, settings.seed);
    let lends = |&gene: &usize| {
        share >= 1.0 || (stream_key(seed, &["lend", &dataset.genes[gene]]) as f64) < share * u64::MAX as f64
    };
    let repeats = repeats(study_genes, settings);
    (0..dataset.genes.len())
        .filter(lends)
        .flat_map(|gene| (0..repeats).map(move |repeat| BackgroundGene { gene, repeat }))
        .collect()
}

/// Shuffles a series over its observed times: the paper's permutation test (section 2.5.1).
fn shuffle(series: &mut [f32], seed: u64, [gene, experiment]: [&str; 2], repeat: usize) {
    let key = stream_key(seed, &["permute", gene, experiment]).wrapping_add(repeat as u64);
    let mut observed: Vec<f32> = series.iter().copied().filter(|value| value.is_finite()).collect();
    observed.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(key));
    series.iter_mut().filter(|value| value.is_finite()).zip(observed).for_each(|(slot, value)| *slot = value);
}

/// The study with each series shuffled over its observed times: the data behind each `permuted[0]`.
pub fn permuted(dataset: &Dataset, seed: u64) -> Dataset {
    let mut permuted = dataset.select_genes(0..dataset.genes.len());
    for experiment in &mut permuted.experiments {
        let rows = experiment.values.par_chunks_mut(experiment.times.len()).zip(&experiment.genes);
        rows.for_each(|(series, &gene)| {
            shuffle(series, seed, [&dataset.genes[gene as usize], &experiment.name], 0)
        });
    }
    permuted
}
