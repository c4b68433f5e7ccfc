//! The columns of a rhythm, and of a release from a block.

use std::f64::consts::TAU;

use cophase_core::data::{Experiment, PriorOverrides};
use cophase_core::model::{Clock, PaperPriors};
use nalgebra::DVector;

use crate::RELEASE_ENDS;

/// The two columns whose coefficients are an arrow.
pub type Wave = [Vec<f32>; 2];

/// Each sample's `T`.
pub fn elapsed(experiment: &Experiment) -> impl Iterator<Item = f64> {
    experiment.times.iter().map(|time| time - experiment.start())
}

/// The `T` at which amplitudes and phases are taken: near where the data measure them, so that neither moves
/// with the damping or the period.
pub fn pivot(experiment: &Experiment, damping: bool) -> f64 {
    experiment.span() * if damping { 0.35 } else { 0.5 }
}

/// `cos(μT + ψ)` and `−sin(μT + ψ)`, times `exp(−λ·(T − pivot))`.
pub fn wave(clock: &Clock, pivot: f64, elapsed: impl Iterator<Item = f64>) -> Wave {
    let at = |time: f64| {
        let (sin, cos) = (clock.angle_at(time) % TAU).sin_cos();
        let fade = (-clock.damping * (time - pivot)).clamp(-10.0, 10.0).exp();
        ((cos * fade) as f32, (-sin * fade) as f32)
    };
    elapsed.map(at).collect::<(Vec<_>, Vec<_>)>().into()
}

/// A short and a long block-release term. They stand for all its shapes where a model must be linear.
pub fn release_columns(experiment: &Experiment, overrides: &PriorOverrides) -> [DVector<f64>; 2] {
    let latest = PaperPriors::new(experiment, overrides, 1.0).release_time_max * experiment.span();
    [RELEASE_ENDS[1], RELEASE_ENDS[2]].map(|share| {
        let height = |time: f64| (1.0 - time / (f64::from(share) * latest)).max(0.0).powi(2);
        DVector::from_iterator(experiment.times.len(), elapsed(experiment).map(height))
    })
}
