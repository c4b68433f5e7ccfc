//! The priors of the noise and the trends, by EM: each becomes the mean of the series' posteriors.

use cophase_core::data::Trend;
use cophase_core::parallel::in_parallel;
use cophase_kernel::{Isa, V, vectorised};
use cophase_priors::variance::{self, ResidualVariance};
use cophase_priors::{MEMORIES, Noise, SlopePrior, StudyNoise, SubjectPrior};

use crate::series::{StudyModel, Summary};

/// These priors have few parameters, which so many genes fix closely.
const MOST_GENES: usize = 2000;
/// Steps of EM for each pass over the data.
const STEPS: usize = 25;
/// The broad priors count as this many series.
const PRIOR_SERIES: f64 = 10.0;
/// Within one cycle a slope costs a rhythm much, so it must be shown.
const RARE_SLOPES: SlopePrior = [0.92, 0.05, 0.028, 0.002];
/// Some outliers are always expected, and a value is never an outlier as a rule.
const OUTLIER_RATES: (f64, f64) = (0.001, 0.03);

/// The best weights of one grid, given the others, from each block's posterior and its covered lanes. The posterior
/// over the `current` weights is the likelihood, so many steps of EM cost no further pass over the data.
fn weights<'a, I: Isa, const N: usize>(
    [current, broad]: [[f64; N]; 2],
    blocks: impl Iterator<Item = (&'a [V<I>; N], V<I>)>,
) -> [f64; N] {
    let mut likelihoods: Vec<[f64; N]> = Vec::new();
    for (posterior, covered) in blocks {
        let of_lane =
            |lane| std::array::from_fn(|place| f64::from(posterior[place].lane(lane)) / current[place]);
        likelihoods.extend((0..I::WIDTH).filter(|&lane| covered.lane(lane) > 0.0).map(of_lane));
    }
    best_weights(current, broad, &likelihoods)
}

pub fn best_weights<const N: usize>(start: [f64; N], broad: [f64; N], likelihoods: &[[f64; N]]) -> [f64; N] {
    (0..STEPS).fold(start, |weights, _| {
        let mut sums = [0.0; N];
        for likelihood in likelihoods {
            let total: f64 = likelihood.iter().zip(weights).map(|(value, weight)| value * weight).sum();
            let inverse = total.max(1e-30).recip();
            sums.iter_mut().zip(likelihood).for_each(|(sum, value)| *sum += value * inverse);
        }
        let counts: [f64; N] =
            std::array::from_fn(|place| sums[place] * weights[place] + PRIOR_SERIES * broad[place]);
        counts.map(|count| count / counts.iter().sum::<f64>())
    })
}

/// One round.
pub fn update<I: Isa>(isa: I, study: &StudyModel) -> StudyNoise {
    let blocks = study.map_blocks(isa, MOST_GENES, |data, mut summaries| {
        summaries.iter_mut().for_each(|summary| summary.weighted.variances = Vec::new());
        data.iter().map(|values| (values.level, values.count)).zip(summaries).collect::<Vec<_>>()
    });
    let mut noise = study.noise.clone();
    in_parallel(noise.experiments.iter_mut().zip(&study.models).enumerate(), |(index, (noise, model))| {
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
                });
            }
        }
        if let Some(prior) = variance::fit(&variances) {
            noise.variance = prior;
        }
        noise.outlier_rate = (outliers / values.max(1.0)).clamp(OUTLIER_RATES.0, OUTLIER_RATES.1);
        let (broad, summaries) = (Noise::broad(0, Trend::None), || series().map(|(_, summary)| summary));
        let covered = |summary: &Summary<I>| summary.wave.cosine.covered;
        if let Some(prior) = &mut noise.harmonics {
            let ratios = summaries().map(|one| (&one.wave.ratios, one.wave.harmonics[1].covered));
            *prior = weights([*prior, Noise::BROAD_HARMONICS], ratios);
        }
        if let Some(prior) = &mut noise.subjects {
            let SubjectPrior { level, rhythm } = SubjectPrior::BROAD;
            prior.level =
                weights([prior.level, level], summaries().map(|one| (&one.own_level, covered(one))));
            prior.rhythm =
                weights([prior.rhythm, rhythm], summaries().map(|one| (&one.own_rhythm, covered(one))));
        }
        if model.is_serial() {
            noise.white =
                weights([noise.white, broad.white], summaries().map(|one| (&one.white, covered(one))));
        }
        // A wave's shape passes for a slope or for noise between harvests, so the series with none teach those.
        let quiet = |summary: &Summary<I>| {
            vectorised!(isa, V::zero(isa).when(summary.wave.seems_to_cycle(), covered(summary)))
        };
        if let Some(prior) = &mut noise.harvests {
            *prior = weights(
                [*prior, Noise::BROAD_HARVESTS],
                summaries().map(|one| (&one.null_harvest, quiet(one))),
            );
        }
        if let Some(prior) = &mut noise.slopes {
            let broad = if model.has_free_slope { Noise::BROAD_SLOPES } else { RARE_SLOPES };
            *prior = weights([*prior, broad], summaries().map(|one| (&one.null_slope, quiet(one))));
        }
        if model.profile.trend == Trend::BlockRelease {
            noise.release =
                weights([noise.release, broad.release], summaries().map(|one| (&one.release, covered(one))));
        }
    });
    let genes = blocks.iter().map(|block| {
        let serial = || block.iter().zip(&study.models).filter(|(_, model)| model.is_serial());
        let covered = V::from_fn(isa, |lane| serial().map(|(((_, count), _), _)| count.lane(lane)).sum());
        (&block[0].1.memory, covered)
    });
    noise.memory = weights([noise.memory, [1.0 / MEMORIES.len() as f64; _]], genes);
    noise
}
