//! An experiment in the sampler's units: time as a share of its span, values as multiples of its scale.
//!
//! Single precision needs both near one, and no result can then depend on the study's own units.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{Angle, Clock, PaperPriors};
use crate::prepare::Experiment;
use crate::study::{PeriodRange, PriorOverrides, Trend};

/// Under the robust model an amplitude's prior applies this far into the experiment, near where the data
/// measure it, so that the damping can move without dragging the learned sizes along.
const ROBUST_PIVOT: f64 = 0.35;

/// The noise's memory is its correlation over this share of a cycle.
const MEMORY_LAG: f64 = 0.1;

/// An experiment's sample times and the ranges of its parameters.
#[derive(Clone, Debug)]
pub struct Design {
    pub start: f64,
    pub span: f64,
    /// The log2 value that counts as one.
    pub scale: f64,
    /// From 0 to 1.
    pub times: Vec<f64>,
    /// The distinct steps between samples, in memory lags.
    pub steps: Vec<f32>,
    /// Which of them follows each sample.
    pub step_after: Vec<u32>,
    /// The time at which the damping factor is one.
    pub pivot: f64,
    pub period: PeriodRange,
    pub frequency: RangeInclusive<f64>,
    pub damping: RangeInclusive<f64>,
    pub trend: Trend,
    pub paper: PaperPriors,
}

/// An experiment's rhythm, in the sampler's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beat {
    /// `μ`
    pub frequency: f64,
    /// `ψ`
    pub shift: Angle,
    /// `λ`
    pub damping: f64,
}

impl Design {
    /// Only the robust model has a `scale`.
    pub fn new(experiment: &Experiment, overrides: &PriorOverrides, scale: Option<f64>) -> Self {
        let (start, span, period) = (experiment.start(), experiment.span(), experiment.period);
        let paper = PaperPriors::new(experiment, overrides, scale.unwrap_or(1.0));
        let mut steps: Vec<f32> = Vec::new();
        let mut step_after = Vec::new();
        for pair in experiment.times.windows(2) {
            let step = ((pair[1] - pair[0]) / (MEMORY_LAG * period.middle())) as f32;
            let known = steps.iter().position(|known| (known - step).abs() <= 1e-5 * step);
            step_after.push(known.unwrap_or(steps.len()) as u32);
            steps.extend(known.is_none().then_some(step));
        }
        step_after.push(0);
        Self {
            start,
            span,
            scale: scale.unwrap_or(1.0),
            times: experiment.times.iter().map(|time| (time - start) / span).collect(),
            steps,
            step_after,
            pivot: if scale.is_some() { ROBUST_PIVOT } else { 0.0 },
            period,
            frequency: TAU * span / period.longest..=TAU * span / period.shortest,
            damping: 0.0..=if experiment.damping { paper.damping_max } else { 0.0 },
            trend: experiment.trend,
            paper,
        }
    }

    /// The beat in the study's units, with its shift measured from `first_shift`.
    pub fn clock(&self, beat: Beat, first_shift: Angle) -> Clock {
        Clock {
            period: (TAU * self.span / beat.frequency).clamp(self.period.shortest, self.period.longest),
            phase_shift: beat.shift - first_shift,
            damping: beat.damping / self.span,
        }
    }

    pub fn beat(&self, clock: Clock) -> Beat {
        Beat {
            frequency: TAU * self.span / clock.period,
            shift: clock.phase_shift,
            damping: clock.damping * self.span,
        }
    }

    /// The factor from the sampler's amplitude to `A`, in log2 at the first sample.
    pub fn amplitude_unit(&self, beat: Beat) -> f64 {
        self.scale * (beat.damping * self.pivot).exp()
    }
}
