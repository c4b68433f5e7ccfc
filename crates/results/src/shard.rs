//! An analysis in independent pieces: one fit, and any number of shards.

use cophase_analysis::{Analysis, Fit, Models};
use cophase_core::data::TimeUnit;
use cophase_core::data::{Dataset, InputChecksum};
use cophase_core::score::GeneScore;
use cophase_core::{Error, Observer, Result};
use sha2::{Digest, Sha256};

use crate::wire::Wire;
use cophase_core::VERSION;

/// A fit, with what is needed to know its input again.
#[derive(Clone, Debug)]
pub struct FittedStudy {
    pub fit: Fit,
    pub inputs: Vec<InputChecksum>,
    /// Of all that the model sees, so it also changes with the study's settings.
    pub prepared_sha256: Vec<u8>,
}

/// A run of a study's genes, scored.
#[derive(Clone, Debug)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub count: usize,
    pub fitted: FittedStudy,
    pub program_version: String,
    /// The first shard carries what belongs to the study as a whole: aliases, skipped rows and notes.
    pub dataset: Dataset,
    pub scores: Vec<GeneScore>,
}

/// A finished analysis holds the trend, the damping and the normalisation that its fit chose, so those stand in for the
/// defaults in a study that `is_fresh`.
fn prepared_sha256(dataset: &Dataset, unit: Option<TimeUnit>, fit: &Fit, is_fresh: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    unit.put(&mut bytes);
    dataset.priors.put(&mut bytes);
    dataset.genes.put(&mut bytes);
    let mut hasher = Sha256::new();
    for (index, experiment) in dataset.experiments.iter().enumerate() {
        let chosen = fit.model.robust().and_then(|priors| priors.experiments.get(index));
        let trend = chosen.filter(|_| !experiment.trend_given).map_or(experiment.trend, |it| it.trend);
        let damping =
            chosen.filter(|_| !experiment.damping_given).map_or(experiment.damping, |it| it.damping);
        experiment.name.put(&mut bytes);
        (experiment.period, (trend, damping)).put(&mut bytes);
        experiment.times.put(&mut bytes);
        experiment.genes.put(&mut bytes);
        let mut values = experiment.values.clone();
        if let Some(profile) = chosen.filter(|_| is_fresh) {
            values.chunks_mut(experiment.times.len()).for_each(|series| profile.renormalise(series));
        }
        values.put(&mut bytes);
        // A study that uses no key of format 2 keeps its checksum, so that a fit of format 1 still scores.
        if !experiment.covariates.is_empty() || experiment.sampling.is_some() || experiment.factors.is_some()
        {
            experiment.covariates.put(&mut bytes);
            (experiment.sampling, experiment.factors).put(&mut bytes);
        }
        if experiment.subjects.is_some()
            && fit.model.robust().is_some_and(|priors| priors.has_own_rhythms(index))
        {
            experiment.subjects.put(&mut bytes);
        }
        if experiment.trust_times {
            true.put(&mut bytes);
        }
        if experiment.harmonics.is_some() || experiment.own_period {
            (experiment.harmonics, experiment.own_period).put(&mut bytes);
        }
        if !experiment.condition.is_empty() {
            experiment.condition.put(&mut bytes);
        }
        hasher.update(&bytes);
        bytes.clear();
    }
    hasher.finalize().to_vec()
}

impl FittedStudy {
    pub fn new(fit: Fit, dataset: &Dataset) -> Self {
        Self {
            prepared_sha256: prepared_sha256(dataset, dataset.time_unit, &fit, true),
            fit,
            inputs: dataset.inputs.clone(),
        }
    }

    pub fn of_analysis(Analysis { dataset, fit, .. }: Analysis) -> Self {
        Self {
            prepared_sha256: prepared_sha256(&dataset, dataset.time_unit, &fit, false),
            fit,
            inputs: dataset.inputs,
        }
    }

    /// Files may have moved since the fit, but not changed.
    pub fn require_same_input(&self, dataset: &Dataset) -> Result<()> {
        let known = |input: &&InputChecksum| self.inputs.iter().any(|fitted| fitted.sha256 == input.sha256);
        // Earlier releases left a day's period without a unit.
        let is_same = |unit| prepared_sha256(dataset, unit, &self.fit, true) == self.prepared_sha256;
        let problem = match dataset.inputs.iter().find(|input| !known(input)) {
            Some(input) => format!("{} differs from the input that was fitted", input.file),
            // Of such a fit only the clocks are kept, so the study may be prepared as today's release does it.
            None if self.fit.model.is_of_earlier_release() => return Ok(()),
            None if [dataset.time_unit, None].into_iter().any(is_same) => return Ok(()),
            None => "the experiments or their settings differ from those that were fitted".to_owned(),
        };
        Err(Error::input(problem).with_help("give `score` the same input as `fit`, or fit again"))
    }
}

impl Shard {
    /// Scores piece `number` of `count`. The other genes leave memory first.
    pub fn score(
        mut study: Dataset,
        mut fitted: FittedStudy,
        (number, count): (usize, usize),
        models: &dyn Models,
        observer: &dyn Observer,
    ) -> Result<Self> {
        fitted.fit = models.upgraded(&study, &fitted.fit, observer)?.into_owned();
        let genes = study.genes.len() as u128;
        let boundary = |number: usize| (genes * number as u128 / count as u128) as usize;
        let aliases = std::mem::take(&mut study.aliases);
        let mut dataset = study.select_genes(boundary(number - 1)..boundary(number));
        if number == 1 {
            dataset.aliases = aliases;
            dataset.skipped = std::mem::take(&mut study.skipped);
            dataset.notes = std::mem::take(&mut study.notes);
            dataset.warnings = std::mem::take(&mut study.warnings);
        }
        drop(study);
        let scores = match dataset.genes.is_empty() {
            true => Vec::new(),
            false => models.score(&dataset, &fitted.fit, observer)?,
        };
        Ok(Self { number, count, fitted, program_version: VERSION.to_owned(), dataset, scores })
    }
}
