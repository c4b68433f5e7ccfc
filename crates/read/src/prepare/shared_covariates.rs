//! The columns of `adjust` over all conditions at once, so that a batch or a sex has one effect in all of them.

use crate::samples::REPLICATE;
use cophase_core::data::{Annotation, Dataset, Experiment};
use cophase_core::text::{Findings, quoted};
use cophase_core::{Result, message};

use super::covariates::Samples;
use crate::tally::partition;
use cophase_core::span::Span;
use cophase_core::text::Warning;

/// Gives each experiment its part of every column that the experiments' own levels do not imply.
pub fn share(dataset: &mut Dataset, findings: &mut Findings) -> Result<()> {
    let experiments = &dataset.experiments;
    let mut names: Vec<&String> = Vec::new();
    for covariate in experiments.iter().flat_map(|experiment| experiment.covariates_and_levels().0) {
        names.extend((!names.contains(&&covariate.name)).then_some(&covariate.name));
    }
    if names.is_empty() {
        return Ok(());
    }
    let owners: Vec<usize> =
        experiments.iter().enumerate().flat_map(|(index, it)| vec![index; it.times.len()]).collect();
    let mut span = Span::of_constant(owners.len());
    for index in 1..experiments.len() {
        span.extend(&owners.iter().map(|&owner| f64::from(owner == index)).collect::<Vec<_>>());
    }
    let mut kept = Vec::new();
    for name in names {
        let columns = columns(experiments, name)?;
        if follows_the_conditions(experiments, name) {
            if name == REPLICATE {
                continue;
            }
            findings.add(
                Warning::ConfoundedWithConditions,
                message!(
                    "No label of {} occurs in two conditions, so its effect cannot be told from theirs, \
                     and stays in level_change.",
                    quoted(name)
                ),
            );
            continue;
        }
        kept.extend(columns.into_iter().filter(|column| span.extend(column)));
    }
    let mut start = 0;
    for experiment in &mut dataset.experiments {
        let samples = start..start + experiment.times.len();
        experiment.shared_covariates = kept.iter().map(|column| column[samples.clone()].to_vec()).collect();
        start = samples.end;
    }
    Ok(())
}

fn labels<'a>(experiment: &'a Experiment, name: &str) -> Option<&'a [String]> {
    let is_adjusted = experiment.covariates.iter().any(|covariate| covariate.name == name);
    experiment
        .annotations
        .iter()
        .find(|column| is_adjusted && column.name == name)
        .map(|column| &column.labels[..])
}

/// Over all samples of the study. They are zero in an experiment that does not adjust for this.
fn columns(experiments: &[Experiment], name: &str) -> Result<Vec<Vec<f64>>> {
    let having = || experiments.iter().filter_map(|experiment| Some((experiment, labels(experiment, name)?)));
    let annotation =
        Annotation { name: name.into(), labels: having().flat_map(|(_, labels)| labels.to_vec()).collect() };
    let names: Vec<String> = having().flat_map(|(experiment, _)| experiment.samples.clone()).collect();
    let times: Vec<f64> = having().flat_map(|(experiment, _)| experiment.times.clone()).collect();
    let spread = |column: Vec<f64>| {
        let mut values = column.into_iter();
        let has_value = experiments.iter().flat_map(|it| vec![labels(it, name).is_some(); it.times.len()]);
        has_value.map(|has| if has { values.next().unwrap_or(0.0) } else { 0.0 }).collect()
    };
    Ok(Samples { names: &names, times: &times, annotations: &[] }
        .columns(&annotation)?
        .0
        .into_iter()
        .map(spread)
        .collect())
}

/// Whether it is a category, of which each label lies in one condition.
fn follows_the_conditions(experiments: &[Experiment], name: &str) -> bool {
    let of_experiment = |it: &'_ Experiment| -> Vec<(String, String)> {
        labels(it, name)
            .unwrap_or_default()
            .iter()
            .map(|label| (label.clone(), it.condition.clone()))
            .collect()
    };
    let pairs: Vec<_> = experiments.iter().flat_map(of_experiment).collect();
    let (distinct, conditions) =
        (partition(pairs.iter().map(|it| &it.0)).len(), partition(pairs.iter().map(|it| &it.1)).len());
    let is_quantity =
        distinct > conditions && columns(experiments, name).is_ok_and(|columns| columns.len() == 1);
    conditions > 1 && !is_quantity && partition(&pairs).len() == distinct
}
