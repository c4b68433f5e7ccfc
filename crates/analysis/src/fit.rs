//! A fit under either model, and how to ask for one.

use std::borrow::Cow;

use cophase_core::data::{Dataset, Experiment};
use cophase_core::fit::Estimate;
use cophase_core::model::Settings;
use cophase_core::score::{GeneScore, OwnWave, PartialScore};
use cophase_core::text::{Findings, Note, sentences};
use cophase_core::{Observer, Result};
use cophase_priors::{ExperimentProfile, RobustPriors};
use serde::{Deserialize, Serialize};

pub type Fit = cophase_core::fit::Fit<FittedModel>;

/// Which model was fitted, with the priors that it learned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum FittedModel {
    Paper,
    Robust(Box<RobustPriors>),
    /// The priors' JSON, kept as it was stored. Its clocks and its scores still hold.
    RobustOfFormat1(String),
}

impl FittedModel {
    pub fn robust(&self) -> Option<&RobustPriors> {
        match self {
            Self::Robust(priors) => Some(priors),
            Self::Paper | Self::RobustOfFormat1(_) => None,
        }
    }

    /// Whether its priors are those of an earlier robust model, and so cannot score.
    pub fn is_of_earlier_release(&self) -> bool {
        *self != Self::Paper && self.robust().is_none_or(|priors| priors.revision != RobustPriors::REVISION)
    }

    /// What the robust model chose for an experiment.
    pub fn profile(&self, experiment: usize) -> Option<&ExperimentProfile> {
        self.robust().map(|priors| &priors.experiments[experiment])
    }

    /// Whether a sample looks mislabelled, and has no weight.
    pub fn sets_aside(&self, experiment: usize, sample: usize) -> bool {
        self.profile(experiment).is_some_and(|profile| profile.samples[sample].set_aside)
    }

    /// Gives the experiments the trend, the damping and the normalisation that were fitted, and notes what the fit chose.
    pub fn settle_defaults(&self, dataset: &mut Dataset) {
        let Some(priors) = self.robust() else { return };
        let choices = Findings::of_each(&dataset.experiment_names(), |index, findings| {
            priors
                .choices(index, &dataset.experiments[index])
                .into_iter()
                .for_each(|it| findings.add(Note::FitChoice, it));
        });
        dataset.notes.extend(sentences(&choices.notes));
        for (experiment, profile) in dataset.experiments.iter_mut().zip(&priors.experiments) {
            (experiment.trend, experiment.damping) = (profile.trend, profile.damping);
            experiment
                .values
                .chunks_mut(experiment.times.len())
                .for_each(|series| profile.renormalise(series));
        }
    }
}

/// An experiment's period, unless a search found no rhythm to have one.
pub fn known_period(fit: &Fit, experiment: usize) -> Option<Estimate> {
    let period = fit.experiments[experiment].period;
    let is_found =
        fit.model.is_of_earlier_release() || fit.model.profile(experiment).is_none_or(|it| it.rhythmic);
    (is_found || period.low == period.high).then_some(period)
}

/// Whether the learned priors have an entry for each experiment and sample.
pub fn is_whole(fit: &Fit) -> bool {
    let samples: Vec<usize> = fit.experiments.iter().map(|experiment| experiment.samples).collect();
    fit.model.robust().is_none_or(|priors| priors.suits(&samples))
}

/// Fitting and scoring, on the current rayon pool. `cophase-models` does them. Going through this trait keeps an
/// edit to a model from compiling all that asks for a fit.
pub trait Models: Sync {
    /// Fits what all genes share, by the model that the settings name.
    fn fit(&self, dataset: &Dataset, settings: &Settings, observer: &dyn Observer) -> Result<Fit>;

    /// The fit, ready to score with. The priors of an earlier release's robust fit were those of another model, so they
    /// are learned again from the whole `study`, at its clocks.
    fn upgraded<'a>(&self, study: &Dataset, fit: &'a Fit, observer: &dyn Observer) -> Result<Cow<'a, Fit>>;

    /// Scores every gene of `dataset`, in its order. A gene's score depends on the fit and on its own name and
    /// values alone, so any split of the genes gives the same scores.
    fn score(&self, dataset: &Dataset, fit: &Fit, observer: &dyn Observer) -> Result<Vec<GeneScore>>;

    /// The clock of each of an experiment's `wells`.
    fn fit_wells(&self, experiment: &Experiment) -> Result<Vec<Option<OwnWave>>>;

    /// Scores a finished analysis's genes from some experiments only, without refitting. A gene that they do not cover
    /// is `None`.
    fn score_within(
        &self,
        dataset: &Dataset,
        fit: &Fit,
        experiments: &[usize],
        observer: &dyn Observer,
    ) -> Result<Vec<Option<PartialScore>>>;
}
