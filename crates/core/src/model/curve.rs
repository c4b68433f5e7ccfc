//! The mean curve of a series: `a + b·T + c·min(T − d, 0)² + A·cos(μT + ψ + φ)·exp(−λT)`.
//!
//! `T`, called `elapsed`, counts from the experiment's first sample, in the study's unit.

use std::f64::consts::TAU;

use super::Angle;

/// The part of a series' curve that does not cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TrendCurve {
    /// `a`
    pub intercept: f32,
    /// `b`
    pub slope: f32,
    /// `c`
    pub release_size: f32,
    /// `d`
    pub release_time: f32,
}

impl TrendCurve {
    pub fn at(&self, elapsed: f64) -> f64 {
        let early = (elapsed - f64::from(self.release_time)).min(0.0);
        f64::from(self.intercept)
            + f64::from(self.slope) * elapsed
            + f64::from(self.release_size) * early * early
    }
}

/// What an experiment's rhythms have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// `2π/μ`
    pub period: f64,
    /// `ψ − ψ₁`
    pub phase_shift: Angle,
    /// `λ`
    pub damping: f64,
}

impl Clock {
    /// The cosine's argument for a gene whose phase is zero, not wrapped.
    pub fn angle_at(&self, elapsed: f64) -> f64 {
        TAU / self.period * elapsed + self.phase_shift.radians()
    }

    /// The damped cosine of a gene with this amplitude and phase (`φ + ψ₁`).
    pub fn rhythm(&self, amplitude: f64, phase: Angle, elapsed: f64) -> f64 {
        amplitude * (self.angle_at(elapsed) + phase.radians()).cos() * (-self.damping * elapsed).exp()
    }

    /// The first peak at or after time zero, for an experiment whose first sample is at `start`.
    pub fn peak_time(&self, phase: Angle, start: f64) -> f64 {
        let time = (start - (phase + self.phase_shift).radians() * self.period / TAU).rem_euclid(self.period);
        if time >= self.period { 0.0 } else { time }
    }
}
