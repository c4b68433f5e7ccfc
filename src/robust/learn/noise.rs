//! The priors of the noise and the trends, by EM: each becomes the mean of the series' posteriors.

use super::variance::{self, ResidualVariance};
use crate::kernel::{Isa, V};
use crate::model::robust::{MEMORIES, Noise, StudyNoise};
use crate::robust::series::{StudyModel, Summary};
use crate::study::Trend;

/// These priors have few parameters, which so many genes fix closely.
const MOST_GENES: usize = 2000;
/// The broad priors count as this many series.
const PRIOR_SERIES: f64 = 10.0;
/// Some outliers are always expected, and a value is never an outlier as a rule.
const OUTLIER_RATES: (f64, f64) = (0.001, 0.03);

/// The new weights of a grid, from each block's posterior weights and its covered lanes.
fn weights<'a, I: Isa, const N: usize>(
    broad: [f64; N],
    blocks: impl Iterator<Item = (&'a [V<I>; N], V<I>)>,
) -> [f64; N] {
    let mut sums = broad.map(|weight| weight * PRIOR_SERIES);
    for (posterior, covered) in blocks {
        for lane in (0..I::WIDTH).filter(|&lane| covered.lane(lane) > 0.0) {
            sums.iter_mut().zip(posterior).for_each(|(sum, weight)| *sum += f64::from(weight.lane(lane)));
        }
    }
    sums.map(|sum| sum / sums.iter().sum::<f64>())
}

/// One round.
pub fn update<I: Isa>(isa: I, study: &StudyModel) -> StudyNoise {
    let blocks = study.map_blocks(isa, MOST_GENES, |data, mut summaries| {
        summaries.iter_mut().for_each(|summary| summary.weighted.variances = Vec::new());
        data.iter().map(|values| (values.level, values.count)).zip(summaries).collect::<Vec<_>>()
    });
    let mut noise = study.noise.clone();
    for (index, (noise, model)) in noise.experiments.iter_mut().zip(&study.models).enumerate() {
        let series = || blocks.iter().map(|block| &block[index]);
        let (mut variances, mut outliers, mut values) = (Vec::new(), 0.0, 0.0);
        for ((level, count), summary) in series() {
            for lane in (0..I::WIDTH).filter(|&lane| count.lane(lane) > 0.0) {
                let of = |lanes: &V<I>| f64::from(lanes.lane(lane));
                (outliers, values) = (outliers + of(&summary.weighted.outliers), values + of(count));
                variances.push(ResidualVariance {
                    log: of(&summary.log_residual_variance),
                    df: of(&summary.residual_df),
                    level: of(level),
                    log_loading: of(&summary.weighted.log_loading),
                });
            }
        }
        if let Some(prior) = variance::fit(&variances) {
            noise.variance = prior;
        }
        noise.outlier_rate = (outliers / values.max(1.0)).clamp(OUTLIER_RATES.0, OUTLIER_RATES.1);
        let (broad, summaries) = (Noise::broad(0), || series().map(|(_, summary)| summary));
        let covered = |summary: &Summary<I>| summary.likelihood.covered;
        if model.is_serial() {
            noise.white = weights(broad.white, summaries().map(|one| (&one.white, covered(one))));
        }
        if model.traits.trend != Trend::None {
            noise.slope = weights(broad.slope, summaries().map(|one| (&one.slope, covered(one))));
        }
        if model.traits.trend == Trend::BlockRelease {
            noise.release = weights(broad.release, summaries().map(|one| (&one.release, covered(one))));
        }
    }
    let genes = blocks.iter().map(|block| {
        let serial = || block.iter().zip(&study.models).filter(|(_, model)| model.is_serial());
        let covered = V::from_fn(isa, |lane| serial().map(|(((_, count), _), _)| count.lane(lane)).sum());
        (&block[0].1.memory, covered)
    });
    noise.memory = weights([1.0 / MEMORIES.len() as f64; MEMORIES.len()], genes);
    noise
}
