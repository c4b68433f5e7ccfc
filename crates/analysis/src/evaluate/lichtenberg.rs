//! The baseline score of de Lichtenberg et al. (2005), pooled over experiments as by Marguerat et al. (2006).
//!
//! Everything is in logs: a product of thirty P values would underflow.

use std::f64::consts::TAU;

use cophase_core::data::{Dataset, Experiment};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use statrs::function::beta::checked_beta_reg;
use statrs::function::factorial::ln_factorial;

use crate::Fit;

/// A gene is penalised for each of its two P values that exceeds this.
const PENALTY_ABOVE: f64 = 0.001;
const RANDOM_PROFILES: usize = 20_000;
/// The most variable random profiles, to which the tail is fitted.
const TAIL_PROFILES: usize = 200;

/// The two log P values of every series of a study.
pub(super) struct Lichtenberg {
    genes: usize,
    experiments: Vec<Vec<SeriesP>>,
}

struct SeriesP {
    gene: usize,
    regulation: f64,
    periodicity: f64,
}

impl Lichtenberg {
    pub fn new(dataset: &Dataset, fit: &Fit) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(fit.settings.seed);
        let experiments = dataset.experiments.iter().zip(&fit.experiments).map(|(experiment, fitted)| {
            let spreads = RandomSpreads::new(experiment, rng.random());
            let angle = |time: &f64| TAU * (time - experiment.start()) / fitted.period.mean;
            let waves: Vec<(f64, f64)> = experiment.times.iter().map(|time| angle(time).sin_cos()).collect();
            let rows = experiment.genes.par_iter().enumerate().map(|(row, &gene)| SeriesP {
                gene: gene as usize,
                regulation: spreads.log_p(spread(experiment.series(row))),
                periodicity: Fourier::new(experiment.series(row), &waves).log_p(),
            });
            rows.collect()
        });
        Self { genes: dataset.genes.len(), experiments: experiments.collect() }
    }

    /// Minus the log of each gene's score, so that larger is more periodic. `None` where no experiment covers it.
    pub fn scores(&self, experiments: &[usize]) -> Vec<Option<f64>> {
        let mut pooled: Vec<Option<(f64, f64)>> = vec![None; self.genes];
        for series in experiments.iter().flat_map(|&index| &self.experiments[index]) {
            let (regulation, periodicity) = pooled[series.gene].get_or_insert_default();
            *regulation += series.regulation;
            *periodicity += series.periodicity;
        }
        // log(P · (1 + (P / 0.001)²))
        let penalised = |log_p: f64| log_p + (log_p.exp() / PENALTY_ABOVE).powi(2).ln_1p();
        pooled.into_iter().map(|sums| sums.map(|(reg, per)| -penalised(reg) - penalised(per))).collect()
    }
}

/// The standard deviation of the observed values.
fn spread(series: &[f32]) -> f64 {
    let observed = || series.iter().filter(|value| !value.is_nan()).map(|&value| f64::from(value));
    let count = observed().count() as f64;
    let mean = observed().sum::<f64>() / count;
    (observed().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)).sqrt()
}

/// The spreads of profiles that take each time point from a random gene.
struct RandomSpreads {
    ascending: Vec<f64>,
    tail_start: f64,
    /// The mean of the exponential tail beyond `tail_start`.
    tail_scale: f64,
}

impl RandomSpreads {
    fn new(experiment: &Experiment, seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let samples = experiment.times.len();
        let column = |sample| experiment.values.iter().skip(sample).step_by(samples).copied();
        let columns: Vec<Vec<f32>> =
            (0..samples).map(|sample| column(sample).filter(|value| !value.is_nan()).collect()).collect();
        let profiles = (0..RANDOM_PROFILES).map(|_| {
            spread(&columns.iter().filter_map(|column| column.choose(&mut rng).copied()).collect::<Vec<_>>())
        });
        let mut ascending: Vec<f64> = profiles.collect();
        ascending.sort_by(f64::total_cmp);
        let tail = &ascending[RANDOM_PROFILES - TAIL_PROFILES..];
        let excess = tail.iter().map(|spread| spread - tail[0]).sum::<f64>() / TAIL_PROFILES as f64;
        Self { tail_start: tail[0], tail_scale: excess, ascending }
    }

    fn log_p(&self, spread: f64) -> f64 {
        let as_large = RANDOM_PROFILES - self.ascending.partition_point(|&random| random < spread);
        let counted = (as_large.max(TAIL_PROFILES) as f64 / RANDOM_PROFILES as f64).ln();
        // With a single gene, every random profile is the same and there is no tail.
        match spread > self.tail_start && self.tail_scale > 0.0 {
            true => counted - (spread - self.tail_start) / self.tail_scale,
            false => counted,
        }
    }
}

/// A series' squared Fourier score, with its exact mean and variance over all permutations of the values.
/// All three are relative to the largest score that values of this variance can have.
struct Fourier {
    points: usize,
    score: f64,
    mean: f64,
    variance: f64,
}

impl Fourier {
    /// The score is the quadratic form `yᵀAy`, with `A = ssᵀ + ccᵀ` from the centred sine and cosine. Its moments
    /// under permutation need only `tr A`, `tr A²` and `Σ Aᵢᵢ²`, and the same of `yyᵀ`.
    fn new(series: &[f32], waves: &[(f64, f64)]) -> Self {
        let observed = series.iter().zip(waves).filter(|(value, _)| !value.is_nan());
        let mut points: Vec<[f64; 3]> =
            observed.map(|(&value, &(sin, cos))| [value.into(), sin, cos]).collect();
        let n = points.len() as f64;
        for part in 0..3 {
            let mean = points.iter().map(|point| point[part]).sum::<f64>() / n;
            points.iter_mut().for_each(|point| point[part] -= mean);
        }
        let dot = |a: usize, b: usize| points.iter().map(|point| point[a] * point[b]).sum::<f64>();
        let (yy, ss, cc, sc) = (dot(0, 0), dot(1, 1), dot(2, 2), dot(1, 2));
        let (trace, trace_of_square) = (ss + cc, ss * ss + cc * cc + 2.0 * sc * sc);
        let diagonal: f64 = points.iter().map(|[_, sin, cos]| (sin * sin + cos * cos).powi(2)).sum();
        let fourth_powers: f64 = points.iter().map(|[y, ..]| (y * y / yy).powi(2)).sum();
        let spherical = 2.0 * ((n - 1.0) * trace_of_square - trace * trace) / ((n - 1.0).powi(2) * (n + 1.0));
        let kurtosis = (n * (n + 1.0) * diagonal - (n - 1.0) * (trace * trace + 2.0 * trace_of_square))
            * (n * (n + 1.0) * fourth_powers - 3.0 * (n - 1.0))
            / ((n + 1.0) * n * (n - 1.0) * (n - 2.0) * (n - 3.0));
        let largest = 0.5 * (trace + (ss - cc).hypot(2.0 * sc));
        Self {
            points: points.len(),
            score: (dot(0, 1).powi(2) + dot(0, 2).powi(2)) / yy / largest,
            mean: trace / (n - 1.0) / largest,
            variance: (spherical + kurtosis) / (largest * largest),
        }
    }

    /// The tail of the beta distribution with these moments. Where permuting changes nothing, P is one.
    fn log_p(&self) -> f64 {
        let size = self.mean * (1.0 - self.mean) / self.variance - 1.0;
        if self.points < 4 || !(size > 0.0 && size < 1e9 && self.score.is_finite()) {
            return 0.0;
        }
        let tail =
            checked_beta_reg((1.0 - self.mean) * size, self.mean * size, (1.0 - self.score).clamp(0.0, 1.0));
        // One order of the values, the observed one, always scores as high.
        tail.map_or(0.0, |p| p.max(f64::MIN_POSITIVE).ln().max(-ln_factorial(self.points as u64)))
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;

    fn waves(times: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
        times.into_iter().map(|time| (TAU * time / 24.0).sin_cos()).collect()
    }

    fn permuted_scores(series: &[f32], waves: &[(f64, f64)]) -> Vec<f64> {
        let (mut rng, mut series) = (Xoshiro256PlusPlus::seed_from_u64(1), series.to_vec());
        let mut draw = || {
            series.shuffle(&mut rng);
            Fourier::new(&series, waves).score
        };
        (0..50_000).map(|_| draw()).collect()
    }

    #[test]
    fn the_moments_are_those_of_permuting() {
        let (series, waves) =
            ([0.1, 3.0, -0.4, 0.2, -1.0, 0.6, 0.0], waves([0.0, 1.0, 2.0, 7.0, 9.0, 15.0, 15.0]));
        let (fourier, scores) = (Fourier::new(&series, &waves), permuted_scores(&series, &waves));
        let moment = |power| scores.iter().map(|s| (s - fourier.mean).powi(power)).sum::<f64>() / 50_000.0;
        assert!(moment(1).abs() < 0.003, "{}", moment(1));
        assert!((moment(2) / fourier.variance - 1.0).abs() < 0.03, "{} {}", moment(2), fourier.variance);
    }

    #[test]
    fn the_fitted_tail_follows_the_counted_one() {
        let waves = waves((0..18).map(|sample| 2.5 * f64::from(sample)));
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        let series: Vec<f32> =
            waves.iter().map(|wave| 0.6 * wave.0 as f32 + rng.random_range(-1.0..1.0)).collect();
        let fourier = Fourier::new(&series, &waves);
        let as_large =
            permuted_scores(&series, &waves).iter().filter(|&&score| score >= fourier.score).count();
        assert!((10..2500).contains(&as_large), "{as_large}");
        assert!((fourier.log_p() - (as_large as f64 / 50_000.0).ln()).abs() < 0.4);
    }

    #[test]
    fn a_series_that_permuting_cannot_change_has_a_p_of_one() {
        let waves = waves([0.0, 6.0, 12.0, 18.0]);
        for series in [[1.0; 4], [1.0, 0.0, 0.0, 0.0], [1.0, 2.0, 4.0, f32::NAN]] {
            assert_eq!(Fourier::new(&series, &waves).log_p(), 0.0, "{series:?}");
        }
    }

    #[test]
    fn p_values_multiply_before_the_penalty() {
        let series = |regulation: f64, periodicity: f64| {
            vec![SeriesP { gene: 0, regulation: regulation.ln(), periodicity: periodicity.ln() }]
        };
        let study = Lichtenberg { genes: 2, experiments: vec![series(0.1, 0.01), series(0.02, 0.1)] };
        let scores = study.scores(&[0, 1]);
        assert!(((-scores[0].unwrap()).exp() - 0.002 * 0.001 * 5.0 * 2.0).abs() < 1e-12);
        assert_eq!(scores[1], None);
    }
}
