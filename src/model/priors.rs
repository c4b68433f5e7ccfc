//! The paper's priors, and the choice between them and learned ones.

use super::{Angle, Design, LearnedExperiment, LearnedPriors};
use crate::prepare::{Dataset, Experiment};
use crate::study::{PriorOverrides, Trend};

/// The paper's constants are in minutes, for a cycle of this length.
const PAPER_PERIOD: f64 = 150.0;

/// The rate of the prior of `ζ` under the robust model, where `ζ` is near one: all but flat.
const ROBUST_NOISE_RATE: f64 = 0.05;

/// The constants of the paper's priors for one experiment, in the units of its [`Design`].
#[derive(Clone, Copy, Debug)]
pub struct PaperPriors {
    pub intercept_sd: f64,
    /// Zero where the trend has no slope.
    pub slope_sd: f64,
    /// Zero where the trend has no block-release term.
    pub release_sd: f64,
    pub release_time_max: f64,
    pub amplitude_rate: f64,
    pub amplitude_max: f64,
    pub damping_max: f64,
    pub noise_df: f64,
    pub noise_rate: f64,
}

impl PaperPriors {
    pub fn new(experiment: &Experiment, overrides: &PriorOverrides, scale: f64) -> Self {
        let (k, span) = (PAPER_PERIOD / experiment.period.middle(), experiment.span());
        let slope_sd = overrides.slope_sd.unwrap_or(0.005 * k) * span / scale;
        let release_sd = overrides.release_sd.unwrap_or(0.0001 * k * k) * span * span / scale;
        Self {
            intercept_sd: overrides.intercept_sd.unwrap_or(1.0) / scale,
            slope_sd: if experiment.trend == Trend::None { 0.0 } else { slope_sd },
            release_sd: if experiment.trend == Trend::BlockRelease { release_sd } else { 0.0 },
            release_time_max: overrides.release_time_max.unwrap_or(500.0 / k) / span,
            amplitude_rate: overrides.amplitude_rate.unwrap_or(10.0) * scale,
            amplitude_max: overrides.amplitude_max.unwrap_or(10.0) / scale,
            damping_max: overrides.damping_max.unwrap_or(0.006 * k) * span,
            noise_df: overrides.noise_df.unwrap_or(4.0),
            noise_rate: overrides.noise_rate.unwrap_or(50.0) * scale * scale,
        }
    }
}

/// All that a model says before it sees a gene.
#[derive(Clone, Debug)]
pub struct Priors {
    pub designs: Vec<Design>,
    /// Present under the robust model.
    pub learned: Option<LearnedPriors>,
    /// The paper's standard deviations of `ψ`: for the first experiment, and for the others.
    shift_sds: [f64; 2],
}

impl Priors {
    pub fn new(dataset: &Dataset, learned: Option<LearnedPriors>) -> Self {
        let overrides = &dataset.priors;
        let design = |(index, experiment)| {
            let scale = learned.as_ref().map(|learned: &LearnedPriors| learned.scale_of(index));
            Design::new(experiment, overrides, scale)
        };
        Self {
            designs: dataset.experiments.iter().enumerate().map(design).collect(),
            shift_sds: [overrides.first_shift_sd.unwrap_or(0.2), overrides.shift_sd.unwrap_or(1.0)],
            learned,
        }
    }

    pub fn learned_for(&self, experiment: usize) -> Option<&LearnedExperiment> {
        self.learned.as_ref().map(|learned| &learned.experiments[experiment])
    }

    /// The degrees of freedom of the prior of `σ²`.
    pub fn noise_df(&self, experiment: usize) -> f64 {
        self.learned_for(experiment)
            .map_or(self.designs[experiment].paper.noise_df, |learned| learned.noise_df)
    }

    /// The rate of the exponential prior of `ζ`.
    pub fn noise_rate(&self, experiment: usize) -> f64 {
        if self.learned.is_some() { ROBUST_NOISE_RATE } else { self.designs[experiment].paper.noise_rate }
    }

    /// The precision of the prior of `ψ`, which is flat under the robust model.
    pub fn shift_precision(&self, experiment: usize) -> f64 {
        if self.learned.is_some() { 0.0 } else { self.shift_sds[experiment.min(1)].powi(-2) }
    }

    pub fn log_shift_density(&self, experiment: usize, shift: Angle) -> f64 {
        -0.5 * self.shift_precision(experiment) * shift.radians().powi(2)
    }
}
