//! A comparison in independent pieces: a fit, and shards that each hold a piece of every condition.

use cophase_analysis::Fit;
use cophase_analysis::Models;
use cophase_analysis::diff::{Comparison, Setup};
use cophase_core::data::Dataset;
use cophase_core::text::said_once;
use cophase_core::{Error, Observer, Result};

use crate::shard::{FittedStudy, Shard};

/// The fit of each condition, in the order of the setup.
#[derive(Clone, Debug)]
pub struct FittedComparison {
    pub setup: Setup,
    pub conditions: Vec<FittedStudy>,
}

#[derive(Clone, Debug)]
pub struct ComparisonShard {
    pub setup: Setup,
    /// The study without its series, in the first shard only.
    pub study: Option<Dataset>,
    pub conditions: Vec<Shard>,
}

impl FittedComparison {
    pub fn new(study: &Dataset, setup: Setup, fits: Vec<Fit>) -> Self {
        let fitted = |(condition, fit)| FittedStudy::new(fit, &setup.dataset_of(study, condition));
        Self { conditions: fits.into_iter().enumerate().map(fitted).collect(), setup }
    }

    pub fn of_comparison(comparison: Comparison) -> Self {
        let analyses = comparison.conditions.into_iter().map(|condition| condition.analysis);
        Self { setup: comparison.setup, conditions: analyses.map(FittedStudy::of_analysis).collect() }
    }

    /// The input's, the setup's and each fit's.
    pub fn warnings(&self, study: &Dataset) -> Vec<String> {
        let own = self.setup.conditions.iter().zip(&self.conditions);
        let own = said_once(&own.map(|(name, it)| (&**name, &it.fit.warnings[..])).collect::<Vec<_>>());
        study.warnings.iter().chain(&self.setup.warnings).cloned().chain(own).collect()
    }
}

impl ComparisonShard {
    /// Scores piece `number` of `count` of each condition's genes.
    pub fn score(
        study: Dataset,
        FittedComparison { setup, conditions }: FittedComparison,
        (number, count): (usize, usize),
        models: &dyn Models,
        observer: &dyn Observer,
    ) -> Result<Self> {
        if let Some(stranger) = study.experiments.iter().find(|it| !setup.conditions.contains(&it.condition))
        {
            return Err(Error::input(format!("the condition {} was not fitted", stranger.condition))
                .with_help("give `score` the same input as `fit`, or fit again"));
        }
        let datasets: Vec<Dataset> =
            (0..conditions.len()).map(|index| setup.dataset_of(&study, index)).collect();
        conditions
            .iter()
            .zip(&datasets)
            .try_for_each(|(fitted, dataset)| fitted.require_same_input(dataset))?;
        let study = Some(study.without_series()).filter(|_| number == 1);
        let score = |(dataset, fitted)| Shard::score(dataset, fitted, (number, count), models, observer);
        Ok(Self {
            setup,
            study,
            conditions: datasets.into_iter().zip(conditions).map(score).collect::<Result<_>>()?,
        })
    }
}
