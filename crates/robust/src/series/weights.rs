//! A variance for each value, and the prior of each series' `σ²`.

use std::f32::consts::LN_2;

use cophase_kernel::{Isa, LeastSquares, Point, V, vectorised};
use cophase_priors::{HARMONIC_RATIOS, Ramp};

use super::columns::{SeriesModel, Values};
use super::wave::SHARES;

/// Each round can find one more outlier in a series.
const OUTLIER_ROUNDS: usize = 3;
/// The variance that an outlier has on top, in `σ²`.
const OUTLIER_VARIANCE: f32 = 100.0;
/// A value that is less likely than this to be wild is left alone, so that most series need one round.
const LEAST_SUSPICION: f32 = 0.05;

/// The weights of a block's series, and what finding them showed.
#[derive(Clone)]
pub struct Weighted<I: Isa> {
    /// Of each value, in `σ²`.
    pub variances: Vec<V<I>>,
    /// The coefficient of each column of the covariates.
    pub covariates: Vec<V<I>>,
    loadings: Vec<V<I>>,
    /// Each subject's free level, which those leave out.
    levels: Vec<V<I>>,
    /// `ζ`
    pub prior_variance: V<I>,
    /// The expected number of outliers.
    pub outliers: V<I>,
}

#[inline(always)]
fn ramps<I: Isa>(ramps: &[Ramp], at: V<I>) -> V<I> {
    let mut sum = V::zero(at.isa);
    for ramp in ramps {
        sum.add_product(at.clamp(ramp.low as f32, ramp.high as f32) - ramp.low as f32, ramp.slope as f32);
    }
    sum
}

/// A count of mean `m` has the log variance `dispersion + 1/m`, so a shallow library weighs less in a weak gene.
#[inline(always)]
fn expected_variances<I: Isa>(model: &SeriesModel, level: V<I>) -> Vec<V<I>> {
    let mut variances = Vec::with_capacity(model.times.len());
    let poisson_share = match model.noise.dispersion {
        Some(dispersion) => 1.0 / (level * LN_2).min(30.0).exp().mul_add(dispersion as f32, 1.0),
        None => V::zero(level.isa),
    };
    for (sample, &variance) in model.noise.sample_variances.iter().enumerate() {
        let depth = model.experiment.size_factors.get(sample).copied().unwrap_or(1.0);
        variances.push(poisson_share.mul_add(1.0 / depth - 1.0, 1.0) * variance as f32);
    }
    variances
}

/// The prior precision of each harmonic in a typical series, so that a study of sharp peaks keeps them.
fn typical_precisions(model: &SeriesModel) -> Vec<f32> {
    let Some(weights) = model.noise.harmonics else { return Vec::new() };
    let logs = weights.iter().zip(HARMONIC_RATIOS).map(|(&weight, ratio)| weight as f32 * ratio.ln_1p());
    let ratio = logs.sum::<f32>().exp_m1().max(1e-3);
    SHARES.map(|share| 0.5 * model.times.len() as f32 / (ratio * share)).into()
}

impl<I: Isa> Weighted<I> {
    /// Outliers are sought with a rhythm and a wide trend allowed. The weights then depend on the residuals
    /// alone, so that they cannot favour a rhythm.
    #[inline(never)]
    pub fn new(model: &SeriesModel, values: &Values<I>, fit: &mut LeastSquares<I>) -> Self {
        let isa = values.count.isa;
        vectorised!(isa, {
            let (zero, prior) = (V::zero(isa), &model.noise.variance);
            let (wide, overtone_precisions) = (model.wide_shape(zero), typical_precisions(model));
            let mut weighted = Self {
                variances: expected_variances(model, values.level),
                covariates: Vec::new(),
                loadings: Vec::new(),
                levels: Vec::new(),
                prior_variance: (ramps(&prior.by_level, values.level) + prior.intercept as f32)
                    .clamp(-20.0, 20.0)
                    .exp(),
                outliers: zero,
            };
            let (mut coefficients, mut work, mut suspects) = (Vec::new(), Vec::new(), Vec::new());
            for round in 0..=OUTLIER_ROUNDS {
                model.integrate_within_subjects(fit, &values.points, &weighted.variances);
                model.integrate_trend(fit, &wide);
                for wave in &model.wave {
                    let column = fit.add_shared(wave);
                    fit.integrate(column, None);
                }
                for (wave, &precision) in model.overtones.iter().zip(&overtone_precisions) {
                    for column in wave {
                        let column = fit.add_shared(column);
                        fit.integrate(column, Some(zero + precision));
                    }
                }
                let data = values.add_to(fit);
                fit.coefficients(data, &mut coefficients);
                weighted.levels = fit.levels(data, &coefficients);
                let df = (values.count - fit.rank).max(0.0);
                let (loadings, covariates) =
                    coefficients[1..model.before_levels].split_at(model.noise.factors.len());
                (weighted.loadings, weighted.covariates) = (loadings.to_vec(), covariates.to_vec());
                if round == OUTLIER_ROUNDS {
                    break;
                }

                // Leaving out sample i takes e²/(1 − h) from the sum of squares (Beckman and Trussell 1974).
                let floor = weighted.prior_variance * prior.df as f32;
                let (squares, df) = (fit.product(data, data).max(0.0) + floor, df + prior.df as f32);
                let mut largest = zero;
                suspects.clear();
                for (sample, point) in values.points.iter().enumerate() {
                    let (residual, leverage) =
                        fit.residual_and_leverage(data, &coefficients, sample, &mut work);
                    let free = (1.0 - leverage).max(0.02) * point.present + 1e-6;
                    let (taken, widening) = (residual.square() / free, free.mul_add(OUTLIER_VARIANCE, 1.0));
                    let rest = (squares - taken).max(floor);
                    let left = (rest + taken / widening).min(squares);
                    let log_odds = ((squares / left).ln() * df - widening.ln()) * 0.5
                        + model.noise.outlier_rate.ln() as f32;
                    largest = largest.max(log_odds);
                    suspects.push((log_odds, taken / free * (df - 1.0) / rest));
                }
                let mut total = (-largest).exp();
                for ((odds, _), point) in suspects.iter_mut().zip(&values.points) {
                    *odds = (*odds - largest).exp() * point.present;
                    total += *odds;
                }
                let mut changed = zero;
                for (variance, &(odds, squared_size)) in weighted.variances.iter_mut().zip(&suspects) {
                    let belief = odds / total;
                    let belief = belief.when(belief.above(LEAST_SUSPICION), 0.0);
                    let kept = 1.0 - belief + belief / squared_size.clamp(1.0, 1e4);
                    *variance = (*variance / kept).min(1e6);
                    changed += belief;
                }
                weighted.outliers += changed;
                // A lane that did not change would find the same again, so no lane depends on its neighbours.
                if !changed.above(0.0).any() {
                    break;
                }
            }
            weighted
        })
    }

    /// For each lane, the samples whose values were left under half their weight.
    #[inline(never)]
    pub fn wild_values(&self, model: &SeriesModel, values: &Values<I>) -> Vec<Vec<u32>> {
        let mut wild = vec![Vec::new(); I::WIDTH];
        vectorised!(values.count.isa, {
            let variances = self.variances.iter().zip(expected_variances(model, values.level));
            for ((&variance, expected), sample) in variances.zip(0..) {
                let excess = variance - expected * 2.0;
                if excess.above(0.0).any() {
                    let lanes = wild.iter_mut().enumerate().filter(|(lane, _)| excess.lane(*lane) > 0.0);
                    lanes.for_each(|(_, samples)| samples.push(sample));
                }
            }
        });
        wild
    }

    /// The values less what the factors add along the rhythm and the slope.
    #[inline(never)]
    pub fn without_leanings(&self, model: &SeriesModel, mut values: Values<I>) -> Values<I> {
        vectorised!(values.count.isa, {
            for (&loading, factor) in self.loadings.iter().zip(&model.noise.factors) {
                for (point, &entry) in values.points.iter_mut().zip(&factor.leaning) {
                    point.value = point.value.minus_product(loading * point.present, entry as f32);
                }
            }
        });
        values
    }

    /// The values less what the covariates add to them.
    #[inline(never)]
    pub fn without_covariates(&self, model: &SeriesModel, values: &Values<I>) -> Vec<Point<I>> {
        let mut points = values.points.clone();
        vectorised!(values.count.isa, {
            for subjects in model.experiment.subjects.iter().filter(|_| !self.levels.is_empty()) {
                for (point, &subject) in points.iter_mut().zip(&subjects.of_sample) {
                    point.value = point.value.minus_product(self.levels[subject as usize], point.present);
                }
            }
            let columns = model.flat[..model.before_levels].iter().rev();
            for (&coefficient, column) in self.covariates.iter().rev().zip(columns) {
                for (point, &entry) in points.iter_mut().zip(column) {
                    point.value = point.value.minus_product(coefficient * point.present, entry);
                }
            }
        });
        points
    }
}
