//! The columns of a rhythm, and of a release from a block.

use std::f64::consts::TAU;

use cophase_core::data::{Experiment, PriorOverrides, Sampling, Trend, distinct};
use cophase_core::model::{Angle, Clock, MOST_HARMONICS, PaperPriors};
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

/// The columns of so many harmonics beyond the cosine.
pub fn overtone_waves(experiment: &Experiment, clock: &Clock, pivot: f64, count: usize) -> Vec<Wave> {
    (2..count + 2).map(|number| wave(&clock.harmonic(number), pivot, elapsed(experiment))).collect()
}

pub fn as_columns(waves: impl IntoIterator<Item = Wave>) -> Vec<DVector<f64>> {
    waves.into_iter().flatten().map(|column| DVector::from_vec(column).cast()).collect()
}

/// A wave times a power of the time from the middle. Beside the wave, it lets a series fade and keep its own period.
pub fn changing(experiment: &Experiment, wave: &Wave, power: i32) -> Wave {
    let envelope =
        || elapsed(experiment).map(|time| (2.0 * time / experiment.span() - 1.0).powi(power) as f32);
    wave.each_ref()
        .map(|column| column.iter().zip(envelope()).map(|(value, height)| value * height).collect())
}

/// The columns of a stronger rhythm at another period. As far as it has 12 times for each pair, it may change over two
/// cycles or more, and has the harmonics that lie clear of the period that is sought.
pub fn other_rhythm(experiment: &Experiment, period: Option<f64>) -> Vec<Wave> {
    let Some(period) = period else { return Vec::new() };
    let (clock, span) = (Clock { period, phase_shift: Angle::default(), damping: 0.0 }, experiment.span());
    let of = |number: usize| wave(&clock.harmonic(number), 0.0, elapsed(experiment));
    let is_clear = |number: &usize| {
        let cycles = *number as f64 * span / period;
        (span / experiment.period.longest - cycles).max(cycles - span / experiment.period.shortest) > 1.5
    };
    let powers =
        (0..=(span / period - 0.5).clamp(0.0, 2.0) as i32).map(|power| changing(experiment, &of(1), power));
    let pairs = (distinct(experiment.times.iter().copied()).len() / 12).max(1);
    powers.chain((2..=MOST_HARMONICS).filter(is_clear).map(of)).take(pairs).collect()
}

/// A short and a long block-release term. They stand for all its shapes where a model must be linear.
pub fn release_columns(experiment: &Experiment, overrides: &PriorOverrides) -> [DVector<f64>; 2] {
    let latest = PaperPriors::new(experiment, overrides, 1.0).release_time_max * experiment.span();
    [RELEASE_ENDS[1], RELEASE_ENDS[2]].map(|share| {
        let height = |time: f64| (1.0 - time / (f64::from(share) * latest)).max(0.0).powi(2);
        DVector::from_iterator(experiment.times.len(), elapsed(experiment).map(height))
    })
}

/// The `T` before which a culture's own period is not measured. Its first cycle answers the change of medium, and is
/// left out as far as two and a half cycles remain.
pub fn settling_time(experiment: &Experiment, sampling: Sampling, trend: Trend) -> f64 {
    let period = experiment.period.middle();
    let is_culture = sampling == Sampling::Serial && trend == Trend::BlockRelease;
    if is_culture { (experiment.span() - 2.5 * period).clamp(0.0, period) } else { 0.0 }
}
