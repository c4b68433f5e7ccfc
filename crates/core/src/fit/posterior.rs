//! The fitted experiment parameters: all that genes need to be scored independently.

use serde::{Deserialize, Serialize};

use crate::model::{Angle, Clock, Settings};

/// The joint posterior of the experiment parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit<Learned = ()> {
    pub settings: Settings,
    /// Genes in the whole study, which sets how often the backgrounds repeat.
    pub study_genes: usize,
    /// Genes that were fitted: all, or a sample of a huge study.
    pub fitted_genes: usize,
    /// Sweeps that each chain discarded.
    pub warmup: usize,
    pub experiments: Vec<ExperimentFit>,
    pub chains: Vec<Chain>,
    /// What the model learned beside them. The paper's learns nothing more.
    pub model: Learned,
    /// Sentences for someone who does not know what R-hat is.
    pub warnings: Vec<String>,
}

/// One experiment's posterior.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExperimentFit {
    pub name: String,
    pub genes: usize,
    pub samples: usize,
    pub period: Estimate,
    /// All three of mean, low and high are wrapped, so low may exceed high.
    pub phase_shift: Estimate,
    pub damping: Estimate,
    pub noise: Estimate,
}

/// A posterior mean with its central 95% interval. A parameter that is held fixed has no diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    pub sd: f64,
    pub rhat: Option<f64>,
    pub ess: Option<f64>,
}

/// The sweeps that one chain kept.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    /// Up to a constant.
    pub log_posterior: Vec<f64>,
    pub experiments: Vec<ExperimentDraws>,
}

/// One experiment's parameters at each kept sweep.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ExperimentDraws {
    pub period: Vec<f64>,
    pub phase_shift: Vec<f64>,
    pub damping: Vec<f64>,
    pub noise: Vec<f64>,
}

impl ExperimentFit {
    /// The posterior means.
    pub fn clock(&self) -> Clock {
        Clock {
            period: self.period.mean,
            phase_shift: Angle::new(self.phase_shift.mean),
            damping: self.damping.mean,
        }
    }

    fn estimates(&self) -> [Estimate; 4] {
        [self.period, self.phase_shift, self.damping, self.noise]
    }

    pub fn worst_rhat(&self) -> Option<f64> {
        self.estimates().iter().filter_map(|estimate| estimate.rhat).reduce(f64::max)
    }

    pub fn worst_ess(&self) -> Option<f64> {
        self.estimates().iter().filter_map(|estimate| estimate.ess).reduce(f64::min)
    }
}

impl<Learned> Fit<Learned> {
    /// Sweeps that each chain kept.
    pub fn draws(&self) -> usize {
        self.chains.first().map_or(0, |chain| chain.log_posterior.len())
    }

    /// The same draws, with something else for what the model learned.
    pub fn with_model<Other>(&self, model: Other) -> Fit<Other> {
        Fit {
            settings: self.settings.clone(),
            study_genes: self.study_genes,
            fitted_genes: self.fitted_genes,
            warmup: self.warmup,
            experiments: self.experiments.clone(),
            chains: self.chains.clone(),
            model,
            warnings: self.warnings.clone(),
        }
    }
}
