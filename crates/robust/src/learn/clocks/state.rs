//! One experiment's clock while it is fitted, and its errors.

use std::f64::consts::{PI, TAU};

use cophase_core::data::{Experiment, PriorOverrides};
use cophase_core::model::{Angle, Clock, PaperPriors};
use cophase_priors::{Wave, elapsed, pivot, wave};
use statrs::distribution::{ContinuousCDF, StudentsT};

use cophase_priors::grid_search::Parameter;

/// The standard deviation of the log gain's prior.
pub const GAIN_SD: f64 = 0.7;

/// Parameters that are nearly independent, as the phase and the gain are taken at the pivot.
#[derive(Clone)]
pub struct ClockState {
    /// `μ`
    pub frequency: Parameter,
    /// `λ`
    pub damping: Parameter,
    /// `μ·pivot + ψ`
    pub phase: Parameter,
    pub log_gain: Parameter,
    pub pivot: f64,
    /// The log likelihood of the experiment's rhythms over none, given the other experiments.
    pub evidence: f64,
    /// The standard errors of `μ`, `λ` and the phase: as the genes give them, and as the samples do.
    pub gene_errors: [f64; 3],
    pub sample_errors: [f64; 3],
    /// Of the latter.
    pub df: f64,
    /// `μ` before the hidden factors were allowed for.
    pub plain_frequency: f64,
}

impl ClockState {
    /// A `known` clock is held as it is. An experiment that is `alone` has no phase or gain to fit.
    pub fn new(
        experiment: &Experiment,
        overrides: &PriorOverrides,
        known: Option<&Clock>,
        alone: bool,
    ) -> Self {
        let (period, span, pivot) =
            (experiment.period, experiment.span(), pivot(experiment, experiment.damping));
        let most_damping = PaperPriors::new(experiment, overrides, 1.0).damping_max / span;
        let free_unless =
            |fixed: bool, free: Parameter| if fixed { Parameter::fixed(free.value) } else { free };
        let [frequency, damping, phase] = match known {
            Some(clock) => [TAU / clock.period, clock.damping, clock.angle_at(pivot)].map(Parameter::fixed),
            None => [
                Parameter::new(
                    TAU / period.middle(),
                    [TAU / period.longest, TAU / period.shortest],
                    0.5 / span,
                ),
                free_unless(!experiment.damping, Parameter::new(0.0, [0.0, most_damping], 0.5 / span)),
                free_unless(alone, Self::phase_at(0.0)),
            ],
        };
        Self {
            frequency,
            damping,
            phase,
            log_gain: free_unless(alone, Parameter::new(0.0, [-4.0, 4.0], 0.5)),
            pivot,
            evidence: 0.0,
            gene_errors: [0.0; 3],
            sample_errors: [0.0; 3],
            df: f64::INFINITY,
            plain_frequency: frequency.value,
        }
    }

    /// The whole circle about an angle.
    pub fn phase_at(angle: f64) -> Parameter {
        Parameter::new(angle, [angle - PI, angle + PI], 0.5)
    }

    pub fn has_free_parameter(&self) -> bool {
        [self.frequency, self.damping, self.phase, self.log_gain].iter().any(Parameter::is_free)
    }

    /// Holds the damping at zero, which moves the pivot.
    pub fn forbid_damping(&mut self, experiment: &Experiment) {
        let earlier = std::mem::replace(&mut self.pivot, pivot(experiment, false));
        let angle = self.phase.value + self.frequency.value * (self.pivot - earlier);
        self.phase = if self.phase.is_free() { Self::phase_at(angle) } else { Parameter::fixed(angle) };
        self.damping = Parameter::fixed(0.0);
        (self.gene_errors[1], self.sample_errors[1]) = (0.0, 0.0);
    }

    /// The standard errors of `μ`, `λ` and the phase.
    pub fn errors(&self) -> [f64; 3] {
        std::array::from_fn(|place| self.gene_errors[place].max(self.sample_errors[place]))
    }

    /// The standard errors that a 95% interval reaches to either side.
    pub fn reach(&self) -> f64 {
        StudentsT::new(0.0, 1.0, self.df.clamp(1.0, 1e3)).map_or(f64::NAN, |t| t.inverse_cdf(0.975))
    }

    /// Moves the period towards the middle of its range, as far as the samples leave it open. The range is read as a
    /// 95% prior interval. The search itself counts genes, which outvote any prior.
    pub fn hedge_period(&mut self, experiment: &Experiment) {
        let (half, frequency) = (self.reach() * self.errors()[0], &mut self.frequency);
        if frequency.is_free() {
            let doubt = 1.0 / (1.0 + (0.5 * (frequency.high - frequency.low) / half).powi(2));
            frequency.value += doubt * (TAU / experiment.period.middle() - frequency.value);
        }
    }

    /// `ψ`
    pub fn shift(&self, frequency: f64, phase: f64) -> Angle {
        Angle::new(phase - frequency * self.pivot)
    }

    /// The rhythm's columns, with a phase of zero at the pivot.
    pub fn wave(&self, experiment: &Experiment, frequency: f64, damping: f64) -> Wave {
        let clock = Clock { period: TAU / frequency, phase_shift: self.shift(frequency, 0.0), damping };
        wave(&clock, self.pivot, elapsed(experiment))
    }
}

/// The period of a frequency, which rounding must not take out of its range.
pub fn period(experiment: &Experiment, frequency: f64) -> f64 {
    (TAU / frequency).clamp(experiment.period.shortest, experiment.period.longest)
}

/// The clocks as they stand, with shifts measured from the first experiment's.
pub fn clocks(states: &[ClockState], experiments: &[Experiment]) -> Vec<Clock> {
    let shift = |state: &ClockState| state.shift(state.frequency.value, state.phase.value);
    let clock = |(state, experiment): (&ClockState, &Experiment)| Clock {
        period: period(experiment, state.frequency.value),
        phase_shift: shift(state) - shift(&states[0]),
        damping: state.damping.value,
    };
    states.iter().zip(experiments).map(clock).collect()
}
