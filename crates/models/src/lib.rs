//! Fitting and scoring, by whichever model the settings name. This is the one crate that knows both.

use std::borrow::Cow;

use cophase_analysis::{Fit, FittedModel, Models, is_whole, samples};
use cophase_core::data::{Dataset, Experiment};
use cophase_core::model::{Model, Settings};
use cophase_core::score::{GeneScore, OwnWave, PartialScore};
use cophase_core::{Error, Observer, Result};

/// The share of its calls that a study must keep without the samples that look mislabelled.
const LEAST_KEPT_CALLS: f64 = 0.8;

/// The paper's model and the robust one.
#[derive(Clone, Copy, Debug)]
pub struct BothModels;

impl Models for BothModels {
    fn fit(&self, dataset: &Dataset, settings: &Settings, observer: &dyn Observer) -> Result<Fit> {
        settings.validate()?;
        if dataset.genes.is_empty() || dataset.experiments.is_empty() {
            return Err(Error::input("the study has no series to fit"));
        }
        if settings.model == Model::Paper {
            return Ok(cophase_paper::fit(dataset, settings, observer)?.with_model(FittedModel::Paper));
        }
        let without = |set_aside: &[[usize; 2]]| {
            let (fit, priors) = cophase_robust::fit(dataset, set_aside, settings, observer)?;
            Ok(fit.with_model(FittedModel::Robust(Box::new(priors))))
        };
        let first = without(&[])?;
        let marked = samples::mislabelled(dataset, &first);
        if marked.is_empty() {
            return Ok(first);
        }
        // A sample at the wrong time hides rhythms. Marks that cost calls were made by noise that genes share.
        let second: Fit = without(&marked)?;
        let calls = |fit: &Fit| fit.model.robust().map_or(0.0, |priors| priors.calls as f64);
        Ok(if calls(&second) >= LEAST_KEPT_CALLS * calls(&first) { second } else { first })
    }

    fn upgraded<'a>(&self, study: &Dataset, fit: &'a Fit, observer: &dyn Observer) -> Result<Cow<'a, Fit>> {
        require_same_experiments(study, fit, &(0..fit.experiments.len()).collect::<Vec<_>>())?;
        if !fit.model.is_of_earlier_release() {
            return Ok(Cow::Borrowed(fit));
        }
        let priors = cophase_robust::learn_at_clocks(study, &fit.with_model(()), observer)?;
        Ok(Cow::Owned(fit.with_model(FittedModel::Robust(Box::new(priors)))))
    }

    fn score(&self, dataset: &Dataset, fit: &Fit, observer: &dyn Observer) -> Result<Vec<GeneScore>> {
        let fit = self.upgraded(dataset, fit, observer)?;
        let draws = &fit.with_model(());
        match fit.model.robust() {
            Some(priors) => cophase_robust::score(dataset, draws, priors, observer),
            None => cophase_paper::score(dataset, draws, observer),
        }
    }

    fn fit_wells(&self, experiment: &Experiment) -> Result<Vec<Option<OwnWave>>> {
        cophase_robust::fit_wells(experiment)
    }

    fn score_within(
        &self,
        dataset: &Dataset,
        fit: &Fit,
        experiments: &[usize],
        observer: &dyn Observer,
    ) -> Result<Vec<Option<PartialScore>>> {
        let (fit, part) = (self.upgraded(dataset, fit, observer)?, dataset.select_experiments(experiments));
        require_same_experiments(&part, &fit, experiments)?;
        let draws = &fit.with_model(());
        let scores = match fit.model.robust() {
            Some(priors) => cophase_robust::score_within(&part, draws, priors, experiments, observer),
            None => cophase_paper::score_within(&part, draws, experiments, observer),
        }?;
        let mut scored = part.genes.iter().zip(scores).peekable();
        let of_gene = |gene| scored.next_if(|(name, _)| *name == gene).map(|(_, score)| score);
        Ok(dataset.genes.iter().map(of_gene).collect())
    }
}

fn require_same_experiments(dataset: &Dataset, fit: &Fit, experiments: &[usize]) -> Result<()> {
    let fitted =
        experiments.iter().map(|&index| fit.experiments.get(index).map(|one| (&one.name, one.samples)));
    let given = dataset.experiments.iter().map(|one| Some((&one.name, one.times.len())));
    match (fit.model != FittedModel::Paper || fit.draws() > 0) && is_whole(fit) && fitted.eq(given) {
        true => Ok(()),
        false => Err(Error::input("the fit is not of this study's experiments")),
    }
}
