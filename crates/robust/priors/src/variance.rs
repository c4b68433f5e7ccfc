//! The prior of `σ²`, from the residual variances of many series.
//!
//! If `σ²` is scaled Inv-χ²(ν, ζ) and `s²` has `d` degrees of freedom, then (Smyth 2004, section 6.2)
//!
//! ```text
//! e = ln s² − ψ(d/2) + ln(d/2)    E e = ln ζ − ψ(ν/2) + ln(ν/2)    Var e = ψ′(d/2) + ψ′(ν/2)
//! ```
//!
//! Here `ln ζ` is a regression on the series' level.

use cophase_core::quantile::quantile;
use nalgebra::{DMatrix, DVector};
use statrs::function::gamma::digamma;

use crate::{Ramp, VariancePrior};

/// The paper's ν, which a small study keeps: it counts as this many series.
const USUAL_DF: f64 = 4.0;
const PRIOR_SERIES: f64 = 10.0;
/// Real genes never all have one variance, however alike a sample of them looks.
const MOST_DF: f64 = 50.0;

/// What one series says of its noise.
#[derive(Clone, Copy, Debug)]
pub struct ResidualVariance {
    /// `ln s²`
    pub log: f64,
    pub df: f64,
    pub level: f64,
}

fn trigamma(x: f64) -> f64 {
    (digamma(x * 1.001) - digamma(x * 0.999)) / (0.002 * x)
}

/// Ramps between quantiles of a predictor: as many as the series can support.
fn ramps(mut values: Vec<f64>) -> Vec<Ramp> {
    let shares: &[f64] = match values.len() {
        0..100 => &[],
        100..1000 => &[0.02, 0.5, 0.98],
        _ => &[0.005, 0.15, 0.5, 0.85, 0.995],
    };
    let knots: Vec<f64> = shares.iter().map(|&share| quantile(&mut values, share)).collect();
    let pieces = knots.array_windows().filter(|[low, high]| high - low > 1e-3);
    pieces.map(|&[low, high]| Ramp { low, high, slope: 1.0 }).collect()
}

/// `None` when no series has residuals.
pub fn fit(series: &[ResidualVariance]) -> Option<VariancePrior> {
    let mut series: Vec<_> =
        series.iter().filter(|one| one.df > 0.5 && one.log.is_finite()).copied().collect();
    if series.is_empty() {
        return None;
    }
    // A series that is all but constant must not set the spread.
    let floor = quantile(&mut series.iter().map(|one| one.log).collect::<Vec<_>>(), 0.5) - 8.0;
    let (mut known, mut sampling_variance) = ((0.0, 0.0, 0.0), 0.0);
    for one in &mut series {
        if one.df != known.0 {
            known = (one.df, (0.5 * one.df).ln() - digamma(0.5 * one.df), trigamma(0.5 * one.df));
        }
        one.log = one.log.max(floor) + known.1;
        sampling_variance += known.2;
    }
    let mut by_level = ramps(series.iter().map(|one| one.level).collect());
    let predictor = |row: usize, column: usize| match column.checked_sub(1) {
        None => 1.0,
        Some(ramp) => by_level[ramp].at(series[row].level),
    };
    let (count, columns) = (series.len(), 1 + by_level.len());
    let design = DMatrix::from_fn(count, columns, predictor);
    let logs = DVector::from_iterator(count, series.iter().map(|one| one.log));
    let gram = design.tr_mul(&design) + DMatrix::identity(columns, columns) * 1e-6;
    let coefficients = gram.cholesky()?.solve(&design.tr_mul(&logs));
    let free = (count - columns) as f64;
    let excess = (&logs - design * &coefficients).norm_squared() - sampling_variance * free / count as f64;
    let excess = (excess.max(0.0) + PRIOR_SERIES * trigamma(0.5 * USUAL_DF)) / (free + PRIOR_SERIES);
    // ψ′(x) is within 2% of 1/x + 1/2x² + 1/6x³ from x = 1 up.
    let mut half_df = 0.5 + 1.0 / excess;
    for _ in 0..4 {
        half_df = (1.0 + 0.5 / half_df + 1.0 / (6.0 * half_df * half_df)) / excess;
    }
    let half_df = half_df.clamp(0.5, 0.5 * MOST_DF);
    let shift = digamma(half_df) - half_df.ln();
    for (ramp, &slope) in by_level.iter_mut().zip(coefficients.iter().skip(1)) {
        ramp.slope = slope;
    }
    let (intercept, typical) = (coefficients[0] + shift, (logs.mean() + shift).exp());
    Some(VariancePrior { df: 2.0 * half_df, intercept, by_level, typical })
}

/// Each series' posterior `σ²`, `(ν·ζ + d·s²)/(ν + d)`, and the ν that they share.
pub fn moderate(series: &[ResidualVariance]) -> (Vec<f64>, f64) {
    let Some(prior) = fit(series) else { return (vec![1.0; series.len()], USUAL_DF) };
    let posterior = |one: &ResidualVariance| {
        (prior.df * prior.at(one.level) + one.df * one.log.exp()) / (prior.df + one.df)
    };
    (series.iter().map(posterior).collect(), prior.df)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{ChiSquared, Distribution};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn a_known_prior_and_its_trend_come_back() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut scaled = |df: f64| ChiSquared::new(df).unwrap().sample(&mut random) / df;
        let draw = |gene: usize| {
            let level = gene as f64 / 2000.0;
            let log = (scaled(9.0) / scaled(6.0)).ln() - 0.3 * level;
            ResidualVariance { log, df: 9.0, level }
        };
        let prior = fit(&(0..20_000).map(draw).collect::<Vec<_>>()).unwrap();
        assert!((prior.df - 6.0).abs() < 0.3 && prior.intercept.abs() < 0.08, "{prior:?}");
        assert!(prior.by_level.iter().all(|ramp| (ramp.slope + 0.3).abs() < 0.06), "{prior:?}");
    }
}
