//! Fitting and scoring, by whichever model the settings name.

use std::borrow::Cow;

use super::{GeneScore, PartialScore, paper, robust};
use crate::fit::{Fit, FittedModel};
use crate::model::{Model, Settings};
use crate::prepare::Dataset;
use crate::{Error, Observer, Result};

/// Fits what all genes share, on the current rayon pool.
pub fn fit(dataset: &Dataset, settings: &Settings, observer: &dyn Observer) -> Result<Fit> {
    settings.validate()?;
    if dataset.genes.is_empty() || dataset.experiments.is_empty() {
        return Err(Error::input("the study has no series to fit"));
    }
    match settings.model {
        Model::Paper => crate::sampler::fit(dataset, settings, observer),
        Model::Robust => crate::robust::fit(dataset, settings, observer),
    }
}

/// The fit, ready to score with. This is all the code that scores a robust fit of format 1: its priors were those of
/// another model, so they are learned again from the whole `study`, at its clocks.
pub fn upgraded<'a>(study: &Dataset, fit: &'a Fit, observer: &dyn Observer) -> Result<Cow<'a, Fit>> {
    require_same_experiments(study, fit, &(0..fit.experiments.len()).collect::<Vec<_>>())?;
    match fit.model {
        FittedModel::RobustOfFormat1(_) => {
            crate::robust::refit_at_clocks(study, fit, observer).map(Cow::Owned)
        }
        FittedModel::Paper | FittedModel::Robust(_) => Ok(Cow::Borrowed(fit)),
    }
}

fn require_same_experiments(dataset: &Dataset, fit: &Fit, experiments: &[usize]) -> Result<()> {
    let fitted =
        experiments.iter().map(|&index| fit.experiments.get(index).map(|one| (&one.name, one.samples)));
    let given = dataset.experiments.iter().map(|one| Some((&one.name, one.times.len())));
    match fit.draws() > 0 && fit.is_whole() && fitted.eq(given) {
        true => Ok(()),
        false => Err(Error::input("the fit is not of this study's experiments")),
    }
}

/// Scores every gene of `dataset`, in its order. A gene's score depends on the fit and on its own name and
/// values alone, so any split of the genes gives the same scores.
pub fn score(dataset: &Dataset, fit: &Fit, observer: &dyn Observer) -> Result<Vec<GeneScore>> {
    let fit = &*upgraded(dataset, fit, observer)?;
    match fit.robust() {
        Some(priors) => robust::score(dataset, fit, priors, observer),
        None => paper::score(dataset, fit, observer),
    }
}

/// Scores the genes from some experiments only, without refitting. A gene that they do not cover is `None`.
pub fn score_within(
    dataset: &Dataset,
    fit: &Fit,
    experiments: &[usize],
    observer: &dyn Observer,
) -> Result<Vec<Option<PartialScore>>> {
    let (fit, part) = (&*upgraded(dataset, fit, observer)?, dataset.select_experiments(experiments));
    require_same_experiments(&part, fit, experiments)?;
    let scores = match fit.robust() {
        Some(priors) => robust::score_within(&part, (fit, priors), experiments, observer),
        None => paper::score_within(&part, fit, experiments, observer),
    }?;
    let mut scored = part.genes.iter().zip(scores).peekable();
    Ok(dataset
        .genes
        .iter()
        .map(|gene| scored.next_if(|(name, _)| *name == gene).map(|(_, score)| score))
        .collect())
}
