//! The paper's priors for a whole study.

use cophase_core::data::Dataset;
use cophase_core::model::{Angle, ScaledDesign};

/// All that the paper's model says before it sees a gene.
#[derive(Clone, Debug)]
pub struct Priors {
    pub designs: Vec<ScaledDesign>,
    /// The standard deviations of `ψ`: for the first experiment, and for the others.
    shift_sds: [f64; 2],
}

impl Priors {
    pub fn new(dataset: &Dataset) -> Self {
        let overrides = &dataset.priors;
        Self {
            designs: dataset.experiments.iter().map(|one| ScaledDesign::new(one, overrides, 1.0)).collect(),
            shift_sds: [overrides.first_shift_sd.unwrap_or(0.2), overrides.shift_sd.unwrap_or(1.0)],
        }
    }

    /// The degrees of freedom of the prior of `σ²`.
    pub fn noise_df(&self, experiment: usize) -> f64 {
        self.designs[experiment].paper.noise_df
    }

    /// The rate of the exponential prior of `ζ`.
    pub fn noise_rate(&self, experiment: usize) -> f64 {
        self.designs[experiment].paper.noise_rate
    }

    /// The precision of the normal prior of `ψ`.
    pub fn shift_precision(&self, experiment: usize) -> f64 {
        self.shift_sds[experiment.min(1)].powi(-2)
    }

    pub fn log_shift_density(&self, experiment: usize, shift: Angle) -> f64 {
        -0.5 * self.shift_precision(experiment) * shift.radians().powi(2)
    }
}
