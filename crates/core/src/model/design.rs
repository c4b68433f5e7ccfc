//! An experiment in the sampler's units: time is a share of its span.
//!
//! Single precision needs times near one, and no result can then depend on the study's own unit.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{Angle, Clock, PaperPriors};
use crate::data::{Experiment, PeriodRange, PriorOverrides, Trend};

/// An experiment's sample times and the ranges of its parameters.
#[derive(Clone, Debug)]
pub struct ScaledDesign {
    pub start: f64,
    pub span: f64,
    /// From 0 to 1.
    pub times: Vec<f64>,
    pub period: PeriodRange,
    pub frequency: RangeInclusive<f64>,
    pub damping: RangeInclusive<f64>,
    pub trend: Trend,
    pub paper: PaperPriors,
}

/// A [`Clock`] in the sampler's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScaledClock {
    /// `μ`
    pub frequency: f64,
    /// `ψ`
    pub shift: Angle,
    /// `λ`
    pub damping: f64,
}

impl ScaledDesign {
    /// `scale` is the log2 value that counts as one.
    pub fn new(experiment: &Experiment, overrides: &PriorOverrides, scale: f64) -> Self {
        let (start, span, period) = (experiment.start_in_cycle(), experiment.span(), experiment.period);
        let paper = PaperPriors::new(experiment, overrides, scale);
        Self {
            start,
            span,

            times: experiment.times.iter().map(|time| (time - start) / span).collect(),
            period,
            frequency: TAU * span / period.longest..=TAU * span / period.shortest,
            damping: 0.0..=if experiment.damping { paper.damping_max } else { 0.0 },
            trend: experiment.trend,
            paper,
        }
    }

    /// The clock in the study's units, with its shift measured from `first_shift`.
    pub fn unscaled(&self, clock: ScaledClock, first_shift: Angle) -> Clock {
        Clock {
            period: (TAU * self.span / clock.frequency).clamp(self.period.shortest, self.period.longest),
            phase_shift: clock.shift - first_shift,
            damping: clock.damping / self.span,
        }
    }

    pub fn scaled(&self, clock: Clock) -> ScaledClock {
        ScaledClock {
            frequency: TAU * self.span / clock.period,
            shift: clock.phase_shift,
            damping: clock.damping * self.span,
        }
    }
}
