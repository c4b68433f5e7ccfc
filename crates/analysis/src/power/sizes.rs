//! The sizes behind a study's estimates, whether or not a gene was called.
//!
//! An estimate is a true arrow plus a Student t. The arrow is zero, or has one of a grid of lengths and any phase.
//! The grid's weights are those of maximum likelihood (Kiefer and Wolfowitz 1956), by EM. Noisy genes tend to have
//! larger rhythms, so genes of like noise get weights of their own.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::diff::Rhythm;

/// No rhythm, then each length.
pub const SIZES: usize = 15;
/// From one length to the next, in logs. Each is blurred by half of that, so that no estimate falls between two.
const STEP: f64 = 0.35;
const PHASES: usize = 16;
const ROUNDS: usize = 200;
const MOST_STRATA: usize = 4;
const STRATUM_GENES: usize = 500;
/// The weights start from this many imagined genes with no rhythm.
const PRIOR_GENES: f64 = 2.0;

/// What the pilot says of one gene's size.
#[derive(Clone, Copy)]
pub struct SizePosterior {
    /// `ln A²` of the shortest length.
    smallest: f64,
    chances: [f64; SIZES],
}

impl SizePosterior {
    pub fn no_rhythm(&self) -> f64 {
        self.chances[0]
    }

    /// The sum over lengths of their chance times a function of `ln A²`.
    pub fn sum(&self, of: impl Fn(f64) -> f64) -> f64 {
        let lengths = self.chances[1..].iter().enumerate();
        lengths.map(|(size, chance)| chance * of(self.smallest + 2.0 * STEP * size as f64)).sum()
    }
}

/// Of each size, over the largest.
fn likelihoods(estimate: &Rhythm, smallest: f64) -> [f64; SIZES] {
    let variance = estimate.covariance.variance;
    // The length of an estimate that is as far from zero, with an error that is round.
    let length = (estimate.distance() * variance).sqrt().min(smallest * (STEP * (SIZES - 2) as f64).exp());
    let cosines: [f64; PHASES] =
        std::array::from_fn(|phase| (PI * (phase as f64 + 0.5) / PHASES as f64).cos());
    let of_size = |size: usize| {
        let size = if size == 0 { 0.0 } else { smallest * (STEP * (size - 1) as f64).exp() };
        let scale = variance + (0.5 * STEP * size).powi(2);
        // The blur is normal, so it thins the t's tails (Satterthwaite 1946).
        let df = estimate.df * (scale / variance).powi(2);
        let density = |cosine: &f64| {
            let squared = (length * length + size * size - 2.0 * length * size * cosine) / scale;
            (-(0.5 * df + 1.0) * (squared / df).ln_1p()).exp() / scale
        };
        cosines.iter().map(density).sum::<f64>().max(1e-300)
    };
    let all: [f64; SIZES] = std::array::from_fn(of_size);
    let largest = all.iter().copied().fold(0.0, f64::max);
    all.map(|likelihood| likelihood / largest)
}

fn posterior(likelihoods: &[f64; SIZES], weights: &[f64; SIZES]) -> [f64; SIZES] {
    let joint: [f64; SIZES] = std::array::from_fn(|size| likelihoods[size] * weights[size]);
    let scale = joint.iter().sum::<f64>().recip();
    joint.map(|joint| joint * scale)
}

/// `estimates` are in the order of their variances. Lengths start at the median one's error, below which a rhythm
/// cannot be told from none.
fn stratum(estimates: &[Rhythm]) -> Vec<SizePosterior> {
    let smallest = estimates[estimates.len() / 2].covariance.variance.sqrt();
    let all: Vec<[f64; SIZES]> = estimates.iter().map(|estimate| likelihoods(estimate, smallest)).collect();
    let mut weights = std::array::from_fn(|size| if size == 0 { SIZES as f64 } else { 1.0 });
    for _ in 0..ROUNDS {
        let mut counts = std::array::from_fn(|size| if size == 0 { PRIOR_GENES } else { 1e-9 });
        for gene in &all {
            counts.iter_mut().zip(posterior(gene, &weights)).for_each(|(count, chance)| *count += chance);
        }
        weights = counts;
    }
    let of_gene = |gene| SizePosterior { smallest: 2.0 * smallest.ln(), chances: posterior(gene, &weights) };
    all.iter().map(of_gene).collect()
}

/// One for each estimate, of which there must be some.
pub fn learn(estimates: &[Rhythm]) -> Vec<SizePosterior> {
    let mut order: Vec<usize> = (0..estimates.len()).collect();
    order.sort_by(|&a, &b| estimates[a].covariance.variance.total_cmp(&estimates[b].covariance.variance));
    let sorted: Vec<Rhythm> = order.iter().map(|&gene| estimates[gene]).collect();
    let strata = (sorted.len() / STRATUM_GENES).clamp(1, MOST_STRATA);
    let learned: Vec<SizePosterior> =
        sorted.par_chunks(sorted.len().div_ceil(strata)).flat_map_iter(stratum).collect();
    let mut genes: Vec<_> = order.into_iter().zip(learned).collect();
    genes.sort_by_key(|&(gene, _)| gene);
    genes.into_iter().map(|(_, posterior)| posterior).collect()
}
