//! The fitted experiment parameters: all that genes need to be scored independently.

use serde::{Deserialize, Serialize};

use crate::model::robust::RobustPriors;
use crate::model::{Angle, Clock, Settings};
use crate::prepare::Dataset;

/// The joint posterior of the experiment parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    pub(crate) settings: Settings,
    /// Genes in the whole study, which sets how often the backgrounds repeat.
    pub(crate) study_genes: usize,
    /// Genes that were fitted: all, or a sample of a huge study.
    pub(crate) fitted_genes: usize,
    /// Sweeps that each chain discarded.
    pub(crate) warmup: usize,
    pub(crate) experiments: Vec<ExperimentFit>,
    pub(crate) chains: Vec<Chain>,
    pub(crate) model: FittedModel,
    /// Sentences for someone who does not know what R-hat is.
    pub(crate) warnings: Vec<String>,
}

/// Which model was fitted, with the priors that it learned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum FittedModel {
    Paper,
    Robust(Box<RobustPriors>),
    /// The priors' JSON, kept as it was stored. Its clocks and its scores still hold.
    RobustOfFormat1(String),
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

impl Fit {
    pub(crate) fn robust(&self) -> Option<&RobustPriors> {
        match &self.model {
            FittedModel::Robust(priors) => Some(priors),
            FittedModel::Paper | FittedModel::RobustOfFormat1(_) => None,
        }
    }

    /// Whether the learned priors have an entry for each experiment and sample.
    pub(crate) fn is_whole(&self) -> bool {
        let samples: Vec<usize> = self.experiments.iter().map(|experiment| experiment.samples).collect();
        self.robust().is_none_or(|priors| priors.suits(&samples))
    }

    /// Gives the experiments the trend and damping that were fitted, and notes what the fit chose.
    pub(crate) fn settle_defaults(&self, dataset: &mut Dataset) {
        let Some(priors) = self.robust() else { return };
        let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
        for (index, (experiment, traits)) in
            dataset.experiments.iter_mut().zip(&priors.experiments).enumerate()
        {
            let choices = priors.choices(index, experiment).join("; ");
            (experiment.trend, experiment.damping) = (traits.trend, traits.damping);
            match groups.iter_mut().find(|(other, _)| *other == choices) {
                Some((_, names)) => names.push(&experiment.name),
                None => groups.push((choices, vec![&experiment.name])),
            }
        }
        let groups = groups.into_iter().filter(|(choices, _)| !choices.is_empty());
        dataset.notes.extend(groups.map(|(choices, names)| format!("{}: {choices}", names.join(", "))));
    }

    /// Sweeps that each chain kept.
    pub(crate) fn draws(&self) -> usize {
        self.chains.first().map_or(0, |chain| chain.log_posterior.len())
    }
}
