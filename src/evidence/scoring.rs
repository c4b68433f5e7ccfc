//! Scoring every gene and its backgrounds, in blocks across the threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::backgrounds::{Twin, shuffle, twins};
use super::scorer::{Scorer, Verdict, simulate};
use super::setting::Setting;
use super::{GeneScore, PartialScore};
use crate::kernel::{InstructionSet, Isa, Job, Streams, stream_key};
use crate::prepare::Dataset;
use crate::progress::checkpoint;
use crate::sampler::Fit;
use crate::sampler::block::Observed;
use crate::sampler::tasks::in_parallel;
use crate::{Error, Observer, Result, Stage};

pub fn score(dataset: &Dataset, fit: &Fit, observer: &dyn Observer) -> Result<Vec<GeneScore>> {
    let experiments: Vec<usize> = (0..fit.experiments.len()).collect();
    InstructionSet::chosen()?.run(WholeScore(Bench::new(dataset, fit, &experiments, observer)))
}

/// `dataset` holds the fit's `experiments`, in that order.
pub fn score_within(
    dataset: &Dataset,
    fit: &Fit,
    experiments: &[usize],
    observer: &dyn Observer,
) -> Result<Vec<PartialScore>> {
    InstructionSet::chosen()?.run(PartScore(Bench::new(dataset, fit, experiments, observer)))
}

/// Where a scored gene's values come from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Real,
    Permuted,
    /// The model's priors, with a rhythm of exactly this amplitude.
    Simulated(f64),
}

/// What all blocks share.
struct Bench<'a> {
    dataset: &'a Dataset,
    fit: &'a Fit,
    setting: Setting,
    observer: &'a dyn Observer,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Bench<'a> {
    fn new(dataset: &'a Dataset, fit: &'a Fit, experiments: &[usize], observer: &'a dyn Observer) -> Self {
        Self {
            dataset,
            fit,
            setting: Setting::new(dataset, fit, experiments),
            observer,
            done: AtomicUsize::new(0),
            total: 0,
        }
    }

    fn every_gene(&self) -> Vec<Twin> {
        (0..self.dataset.genes.len()).map(|gene| Twin { gene, repeat: 0 }).collect()
    }

    /// Lays out a block's values, and gives each lane a stream that depends on its gene's name alone.
    fn lay_out<I: Isa>(&self, isa: I, twins: &[Twin], source: Source) -> (Vec<Observed<I>>, Streams<I>) {
        let (dataset, seed) = (self.dataset, self.fit.settings.seed);
        let genes: Vec<usize> = twins.iter().map(|twin| twin.gene).collect();
        let mut data = Observed::gather(isa, dataset, &self.setting.priors, &genes);
        let label = match source {
            Source::Real => "real",
            Source::Permuted => "permuted",
            Source::Simulated(amplitude) if amplitude > 0.0 => "at the limit",
            Source::Simulated(_) => "simulated",
        };
        let key = |twin: &Twin| {
            stream_key(seed, &[label, &dataset.genes[twin.gene]]).wrapping_add(twin.repeat as u64)
        };
        let mut random = Streams::new(isa, |lane| twins.get(lane).map_or(0, key));
        match source {
            Source::Real => {}
            Source::Simulated(amplitude) => random = simulate(&self.setting, &mut data, amplitude, random),
            Source::Permuted => {
                for ((experiment, design), observed) in
                    dataset.experiments.iter().zip(&self.setting.priors.designs).zip(&mut data)
                {
                    for (lane, twin) in twins.iter().enumerate() {
                        let Some(row) = experiment.row_of(twin.gene) else { continue };
                        let mut series = experiment.series(row).to_vec();
                        shuffle(
                            &mut series,
                            seed,
                            [&dataset.genes[twin.gene], &experiment.name],
                            twin.repeat,
                        );
                        observed.fill(lane, &series, design.scale);
                    }
                }
            }
        }
        (data, random)
    }

    /// `weight` is a gene's share of the progress.
    fn for_blocks<I: Isa, T: Send>(
        &self,
        isa: I,
        twins: &[Twin],
        source: Source,
        weight: usize,
        work: impl Fn(Scorer<'_, I>, usize) -> Vec<T> + Sync,
    ) -> Result<Vec<T>> {
        let block = |twins: &[Twin]| {
            if self.observer.cancelled() {
                return Err(Error::Interrupted);
            }
            let (data, random) = self.lay_out(isa, twins, source);
            let mut results = work(Scorer::new(&self.setting, &data, random), twins.len());
            results.truncate(twins.len());
            let done = self.done.fetch_add(weight * twins.len(), Ordering::Relaxed) + weight * twins.len();
            checkpoint(self.observer, Stage::Score, done, self.total).map(|()| results)
        };
        let blocks: Vec<Vec<T>> =
            in_parallel(twins.chunks(I::WIDTH), block).into_iter().collect::<Result<_>>()?;
        Ok(blocks.into_iter().flatten().collect())
    }

    fn backgrounds<I: Isa>(&self, isa: I, twins: &[Twin], source: Source) -> Result<Vec<Verdict>> {
        self.for_blocks(isa, twins, source, 1, |scorer, _| scorer.background())
    }
}

struct WholeScore<'a>(Bench<'a>);

impl Job for WholeScore<'_> {
    type Output = Result<Vec<GeneScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let mut bench = self.0;
        let (fit, genes) = (bench.fit, bench.every_gene());
        let twins = twins(bench.dataset, fit.study_genes, fit.settings.seed);
        let mut sources = vec![Source::Permuted, Source::Simulated(0.0)];
        let null_source = match fit.settings.min_amplitude {
            0.0 => Source::Permuted,
            amplitude => Source::Simulated(amplitude),
        };
        sources.extend((!sources.contains(&null_source)).then_some(null_source));
        let real_weight = 1 + bench.setting.moments.len() / (2 * bench.setting.test_sweeps);
        bench.total = real_weight * genes.len() + sources.len() * twins.len();

        let mut scores =
            bench.for_blocks(isa, &genes, Source::Real, real_weight, |scorer, lanes| scorer.real(lanes))?;
        for source in sources {
            for (twin, verdict) in twins.iter().zip(bench.backgrounds(isa, &twins, source)?) {
                let score = &mut scores[twin.gene];
                score.permuted.extend((source == Source::Permuted).then_some(verdict.score));
                score.simulated.extend((source == Source::Simulated(0.0)).then_some(verdict.score));
                score.null_evidence.extend((source == null_source).then_some(verdict.evidence));
            }
        }
        Ok(scores)
    }
}

struct PartScore<'a>(Bench<'a>);

impl Job for PartScore<'_> {
    type Output = Result<Vec<PartialScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let mut bench = self.0;
        let genes = bench.every_gene();
        bench.total = 2 * genes.len();
        let (real, permuted) = (
            bench.backgrounds(isa, &genes, Source::Real)?,
            bench.backgrounds(isa, &genes, Source::Permuted)?,
        );
        Ok(real
            .iter()
            .zip(&permuted)
            .map(|(real, permuted)| PartialScore { real: real.score, permuted: permuted.score })
            .collect())
    }
}
