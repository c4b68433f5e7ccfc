//! A gene's rhythm over all its experiments, with no prior: what a comparison of conditions starts from.
//!
//! Series `e` estimates `g_e·s` with the precision `P_e`, so `ŝ = (Σ g²·P)⁻¹ · Σ g·P·arrow`. Where the series
//! disagree by more than their errors, the covariance grows by that ratio (Birge 1932).

use cophase_core::model::arrow_p_value;
use cophase_core::score::RhythmEstimate;
use cophase_kernel::{Isa, V};
use nalgebra::{Matrix2, Vector2};

use crate::series::Likelihood;

/// One lane of a series' likelihood.
#[derive(Clone, Copy)]
pub struct SeriesEstimate {
    pub arrow: Vector2<f64>,
    pub precision: Matrix2<f64>,
    df: f64,
    gain: f64,
    /// This turns its amplitude into log2.
    unit: f64,
}

impl SeriesEstimate {
    pub fn new<I: Isa>(likelihood: &Likelihood<I>, lane: usize, gain: f64, unit: f32) -> Self {
        let of = |lanes: &V<I>| f64::from(lanes.lane(lane));
        let [xx, xy, yy] = likelihood.scale.each_ref().map(of);
        let precision = Matrix2::new(yy, -xy, -xy, xx) / (xx * yy - xy * xy).max(1e-5 * xx * yy);
        let arrow = Vector2::from(likelihood.arrow.each_ref().map(of));
        Self { arrow, precision, df: of(&likelihood.df), gain, unit: unit.into() }
    }
}

/// The level is left at zero.
pub fn pool(series: &[SeriesEstimate]) -> RhythmEstimate {
    let count = series.len() as f64;
    let precision: Matrix2<f64> = series.iter().map(|one| one.precision * one.gain.powi(2)).sum();
    let covariance = precision.try_inverse().unwrap_or(Matrix2::identity() * 1e12);
    let shared =
        covariance * series.iter().map(|one| one.precision * one.arrow * one.gain).sum::<Vector2<f64>>();
    let misfit = |one: &SeriesEstimate| {
        let apart = one.arrow - shared * one.gain;
        apart.dot(&(one.precision * apart))
    };
    let widening = (series.iter().map(misfit).sum::<f64>() / (2.0 * count - 2.0).max(1.0)).max(1.0);
    let unit = series.iter().map(|one| one.gain * one.unit).sum::<f64>() / count;
    let covariance = covariance * widening * unit * unit;
    RhythmEstimate {
        arrow: [shared.x, shared.y].map(|part| (part * unit) as f32),
        covariance: [covariance.m11, covariance.m12, covariance.m22].map(|entry| entry as f32),
        df: series.iter().map(|one| one.df).sum::<f64>() as f32,
        ..RhythmEstimate::default()
    }
}

/// Against no rhythm.
pub fn p_value(estimate: &RhythmEstimate) -> f64 {
    let ([x, y], [xx, xy, yy]) = (estimate.arrow.map(f64::from), estimate.covariance.map(f64::from));
    let squared_z = (yy * x * x - 2.0 * xy * x * y + xx * y * y) / (xx * yy - xy * xy).max(1e-5 * xx * yy);
    arrow_p_value(squared_z.max(0.0), estimate.df.into())
}
