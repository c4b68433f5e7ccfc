//! Rank-normalised split R-hat and effective sample size (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).

use rayon::prelude::*;
use statrs::function::erf::erfc_inv;

use super::posterior::{Chain, Estimate, ExperimentDraws, ExperimentFit};
use crate::data::Dataset;
use crate::model::Angle;
use crate::quantile::interpolated;

/// Each experiment's estimates and diagnostics, from its draws in all the chains.
pub fn summarise(dataset: &Dataset, chains: &[Chain]) -> Vec<ExperimentFit> {
    let experiments = dataset.experiments.par_iter().enumerate();
    experiments
        .map(|(index, experiment)| {
            let draws = |pick: fn(&ExperimentDraws) -> &[f64]| -> Vec<&[f64]> {
                chains.iter().map(|chain| pick(&chain.experiments[index])).collect()
            };
            ExperimentFit {
                name: experiment.name.clone(),
                genes: experiment.genes.len(),
                samples: experiment.times.len(),
                period: Estimate::of(&draws(|draws| &draws.period)),
                phase_shift: Estimate::of_angles(&draws(|draws| &draws.phase_shift)),
                damping: Estimate::of(&draws(|draws| &draws.damping)),
                noise: Estimate::of(&draws(|draws| &draws.noise)),
            }
        })
        .collect()
}

impl Estimate {
    /// Summarises chains of equal length, each of at least four draws.
    pub fn of(chains: &[&[f64]]) -> Self {
        let mut sorted = chains.concat();
        sorted.sort_unstable_by(f64::total_cmp);
        let quantile = |share| interpolated(&mut sorted.clone(), share).unwrap_or(f64::NAN);
        let [low, median, high] = [0.025, 0.5, 0.975].map(quantile);
        if sorted[0] == sorted[sorted.len() - 1] {
            return Self { mean: median, low, high, sd: 0.0, rhat: None, ess: None };
        }
        let half = chains[0].len() / 2;
        let halves: Vec<f64> = chains
            .iter()
            .flat_map(|chain| [&chain[..half], &chain[chain.len() - half..]])
            .flatten()
            .copied()
            .collect();
        let bulk = normal_scores(&halves);
        let folded = normal_scores(&halves.iter().map(|value| (value - median).abs()).collect::<Vec<_>>());
        let tails = [0.05, 0.95].map(|share| {
            let edge = quantile(share);
            effective_size(&halves.iter().map(|&value| f64::from(value <= edge)).collect::<Vec<_>>(), half)
        });
        let (mean, variance) = moments(&sorted);
        Self {
            mean,
            low,
            high,
            sd: variance.sqrt(),
            rhat: Some(rhat(&bulk, half).max(rhat(&folded, half))),
            ess: Some(effective_size(&bulk, half).min(tails[0]).min(tails[1])),
        }
    }

    /// The same for angles, which are first unwrapped about their circular mean.
    pub fn of_angles(chains: &[&[f64]]) -> Self {
        let centre = Angle::mean(chains.iter().copied().flatten().map(|&value| Angle::new(value)));
        let unwrap =
            |chain: &&[f64]| chain.iter().map(|&value| (Angle::new(value) - centre).radians()).collect();
        let unwrapped: Vec<Vec<f64>> = chains.iter().map(unwrap).collect();
        let about_centre = Self::of(&unwrapped.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let wrap = |offset: f64| (centre + Angle::new(offset)).radians();
        Self {
            mean: centre.radians(),
            low: wrap(about_centre.low),
            high: wrap(about_centre.high),
            ..about_centre
        }
    }
}

fn moments(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64)
}

/// Each value's rank, averaged over ties, as a normal quantile.
fn normal_scores(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut scores, mut before) = (vec![0.0; values.len()], 0.0);
    for ties in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let share = (before + 0.5 * (ties.len() + 1) as f64 - 0.375) / (values.len() as f64 + 0.25);
        let score = -std::f64::consts::SQRT_2 * erfc_inv(2.0 * share);
        ties.iter().for_each(|&index| scores[index] = score);
        before += ties.len() as f64;
    }
    scores
}

/// The mean variance within sequences of this length, and the estimate of the whole variance.
fn variances(values: &[f64], length: usize) -> (f64, f64) {
    let (means, within): (Vec<f64>, Vec<f64>) = values.chunks(length).map(moments).unzip();
    let within = within.iter().sum::<f64>() / within.len() as f64;
    (within, within * (length - 1) as f64 / length as f64 + moments(&means).1)
}

fn rhat(values: &[f64], length: usize) -> f64 {
    /// Stands for infinity, which JSON cannot hold, when no chain ever moved.
    const WORST: f64 = 99.0;
    let (within, whole) = variances(values, length);
    if whole == 0.0 { 1.0 } else { (whole / within).sqrt().min(WORST) }
}

/// Sums the autocorrelations by Geyer's initial monotone sequence.
fn effective_size(values: &[f64], length: usize) -> f64 {
    let (count, (within, whole)) = (values.len() as f64, variances(values, length));
    if whole == 0.0 {
        return count;
    }
    let centre = |sequence: &[f64]| {
        let mean = moments(sequence).0;
        sequence.iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let centred: Vec<Vec<f64>> = values.chunks(length).map(centre).collect();
    let correlation = |lag: usize| {
        let products = centred
            .iter()
            .map(|sequence| sequence.iter().zip(&sequence[lag..]).map(|(a, b)| a * b).sum::<f64>());
        if lag == 0 { 1.0 } else { 1.0 - (within - products.sum::<f64>() / count) / whole }
    };
    /// Bounds the work on chains that never agree, whose size is tiny in any case.
    const MOST_PAIRS: usize = 1000;
    let (mut time, mut ceiling) = (-1.0, f64::INFINITY);
    for pair in 0..(length / 2).min(MOST_PAIRS) {
        ceiling = ceiling.min(correlation(2 * pair) + correlation(2 * pair + 1));
        if ceiling <= 0.0 {
            break;
        }
        time += 2.0 * ceiling;
    }
    count / time.max(1.0 / count.log10().max(1.0))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    fn chains(correlation: f64, change: impl Fn(usize, f64) -> f64) -> Vec<Vec<f64>> {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
        let mut value = 0.0;
        let mut next = || {
            value = correlation * value
                + (1.0 - correlation * correlation).sqrt() * random.sample::<f64, _>(StandardNormal);
            value
        };
        (0..4).map(|chain| (0..10_000).map(|_| change(chain, next())).collect()).collect()
    }

    fn slices(chains: &[Vec<f64>]) -> Vec<&[f64]> {
        chains.iter().map(Vec::as_slice).collect()
    }

    #[test]
    fn an_autoregression_has_its_known_effective_size() {
        let estimate = Estimate::of(&slices(&chains(0.8, |_, value| value)));
        let expected = 40_000.0 * (1.0 - 0.8) / (1.0 + 0.8);
        assert!((estimate.ess.unwrap() / expected - 1.0).abs() < 0.15, "{estimate:?}");
        assert!(estimate.rhat.unwrap() < 1.005 && (estimate.high - 1.96).abs() < 0.1, "{estimate:?}");
    }

    #[test]
    fn chains_that_differ_in_place_or_in_width_disagree() {
        let moved = chains(0.0, |chain, value| value + if chain == 0 { 1.0 } else { 0.0 });
        let widened = chains(0.0, |chain, value| value * if chain == 0 { 3.0 } else { 1.0 });
        assert!(Estimate::of(&slices(&moved)).rhat.unwrap() > 1.05);
        assert!(Estimate::of(&slices(&widened)).rhat.unwrap() > 1.05);
    }

    #[test]
    fn an_angle_is_summarised_across_the_seam() {
        let estimate =
            Estimate::of_angles(&slices(&chains(0.0, |_, value| Angle::new(PI + 0.1 * value).radians())));
        assert!(PI - estimate.mean.abs() < 0.01 && estimate.rhat.unwrap() < 1.005, "{estimate:?}");
        assert!((estimate.low - (PI - 0.196)).abs() < 0.01 && (estimate.high + (PI - 0.196)).abs() < 0.01);
    }
}
