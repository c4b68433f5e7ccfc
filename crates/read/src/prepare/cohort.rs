//! A study whose times are to be told: which of its samples share a condition, a batch and a subject.

use std::collections::HashMap;
use std::hash::Hash;

use cophase_core::Result;
use cophase_core::data::{Cohort, Dataset, Experiment, Member};

use super::assemble::prepare_for;
use super::covariates::{find_column, require_labels};
use crate::given::Aim;
use crate::headers::conditions_beside_times;
use crate::sheet::design_sheet::CONDITION;
use crate::study::Study;
use crate::vocabulary::folded;

/// Reads a study whose samples need no times, and whose periods are not used.
///
/// `by` names the tag or the column of the conditions, or several with commas. Without it they are those of a column
/// `condition`, or of the headers, or else the experiments.
pub fn prepare_cohort(study: &Study, by: Option<&str>) -> Result<Cohort> {
    cohort_of(prepare_for(study, Aim::Cohort)?.dataset, by)
}

/// The same, of a study that was prepared as a cohort.
pub fn cohort_of(dataset: Dataset, by: Option<&str>) -> Result<Cohort> {
    let (mut conditions, mut batches, mut subjects) =
        (Numbering::default(), Numbering::default(), Numbering::default());
    let mut members = Vec::new();
    for (index, experiment) in dataset.experiments.iter().enumerate() {
        let adjusted = experiment.preparation.adjust.iter();
        let categories =
            adjusted.filter_map(|name| find_column(&experiment.annotations, name, "adjust").ok());
        let categories: Vec<_> =
            categories.filter(|it| experiment.covariates.iter().all(|own| own.name != it.name)).collect();
        for (column, name) in condition_names(experiment, by)?.into_iter().enumerate() {
            let condition = conditions.of(name);
            let levels: Vec<&String> = categories.iter().map(|it| &it.labels[column]).collect();
            let subject = experiment.subjects.as_ref().map(|it| it.name_of(column)).ok_or(members.len());
            let (batch, subject) = (batches.of((index, condition, levels)), subjects.of(subject));
            members.push(Member { experiment: index, column, condition, batch, subject });
        }
    }
    let mut conditions: Vec<(String, usize)> = conditions.0.into_iter().collect();
    conditions.sort_by_key(|(_, number)| *number);
    Ok(Cohort { conditions: conditions.into_iter().map(|(name, _)| name).collect(), members, study: dataset })
}

/// Counts things as they first come.
struct Numbering<T>(HashMap<T, usize>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Hash + Eq> Numbering<T> {
    fn of(&mut self, thing: T) -> usize {
        let next = self.0.len();
        *self.0.entry(thing).or_insert(next)
    }
}

fn condition_names(experiment: &Experiment, by: Option<&str>) -> Result<Vec<String>> {
    let all = |name: &String| vec![name.clone(); experiment.samples.len()];
    let without_times =
        |labels: &[String]| conditions_beside_times(&labels.iter().map(String::as_str).collect::<Vec<_>>());
    let Some(by) = by else {
        let column = find_column(&experiment.annotations, CONDITION, "by").ok();
        let column = column.filter(|it| require_labels(it, &experiment.samples, "by").is_ok());
        let names = column.map(|it| it.labels.clone()).or_else(|| without_times(&experiment.samples));
        return Ok(names
            .filter(|names| !names.contains(&String::new()))
            .unwrap_or_else(|| all(&experiment.name)));
    };
    let labels = |name: &str| -> Result<Vec<String>> {
        if let Some((_, label)) = experiment.tags.iter().find(|(tag, _)| folded(tag) == folded(name)) {
            return Ok(all(label));
        }
        let column = find_column(&experiment.annotations, name, "by")?;
        require_labels(column, &experiment.samples, "by")?;
        Ok(without_times(&column.labels).unwrap_or_else(|| column.labels.clone()))
    };
    let factors = labels(by)
        .map(|only| vec![only])
        .or_else(|_| by.split(',').map(|name| labels(name.trim())).collect())?;
    let levels: Vec<Vec<&str>> =
        (0..experiment.samples.len()).map(|at| factors.iter().map(|it| &*it[at]).collect()).collect();
    let joint = super::conditions::joint(&levels.iter().map(Vec::as_slice).collect::<Vec<_>>());
    Ok(levels.iter().map(|own| own.join(joint)).collect())
}
