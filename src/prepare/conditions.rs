//! The condition of each experiment, and what makes conditions comparable.

use std::collections::BTreeSet;

use super::dataset::{Dataset, Experiment};
use super::matrix::median;
use crate::input::{Measurements, header_conditions, partition};
use crate::study::{Contrast, Plan, Study};
use crate::text::{listed, nearest, quoted};
use crate::{Error, Result};

/// The study, set to be read for a comparison. A tag comes before a column of the same name.
pub fn contrasted(study: &Study, by: Option<&str>) -> Study {
    let mut study = study.clone();
    for plan in &mut study.plans {
        plan.reading.contrast = match by {
            None => Some(Contrast::Headers),
            Some(name) if tag(plan, name).is_some() => None,
            Some(name) => Some(Contrast::Column(name.into())),
        };
    }
    study
}

fn tag<'a>(plan: &'a Plan, name: &str) -> Option<&'a String> {
    plan.tags
        .get(name)
        .or_else(|| plan.tags.iter().find(|(tag, _)| tag.eq_ignore_ascii_case(name)).map(|(_, label)| label))
}

/// Parts a table into its conditions. The condition is `None` where the experiment is one by itself.
pub fn split(
    plan: &Plan,
    table: Measurements,
    by: Option<&str>,
) -> Result<Vec<(Option<String>, Measurements)>> {
    let groups = match by {
        None => header_conditions(&table.samples),
        Some(name) => match tag(plan, name) {
            Some(label) => return Ok(vec![(Some(label.clone()), table)]),
            None => by_column(plan, &table, name)?,
        },
    };
    Ok(match &groups[..] {
        [] => vec![(None, table)],
        [(label, _)] => vec![(Some(label.clone()), table)],
        _ => {
            crate::text::limits::EXPERIMENTS.check(groups.len(), || &plan.name)?;
            groups.into_iter().map(|(label, samples)| (Some(label), table.with_samples(&samples))).collect()
        }
    })
}

fn by_column(plan: &Plan, table: &Measurements, name: &str) -> Result<Vec<(String, Vec<usize>)>> {
    let Some(labels) = table.samples.iter().map(|sample| sample.label(name)).collect::<Option<Vec<_>>>()
    else {
        let columns =
            table.samples.iter().take(1).flat_map(|sample| &sample.annotations).map(|(name, _)| &**name);
        let choices: Vec<_> = plan.tags.keys().map(String::as_str).chain(columns).collect();
        let help = match nearest(name, choices.iter().copied()) {
            Some(near) => format!("did you mean {}? The choices are {}", quoted(near), listed(&choices)),
            None if choices.is_empty() => "it has no tags and no sample sheet; without --by, each file or each condition in the headers is one".into(),
            None => format!("the choices are {}", listed(&choices)),
        };
        let cause = format!(
            "`by` (--by) names {}, but experiment {} has no such tag or column",
            quoted(name),
            quoted(&plan.name)
        );
        return Err(Error::input(cause).with_help(help));
    };
    let blank = table.samples.iter().zip(&labels).filter(|(_, label)| matches!(**label, "" | "NA"));
    let blank = listed(blank.map(|(sample, _)| &sample.header));
    if !blank.is_empty() {
        return Err(Error::input(format!(
            "{}: the column {} has no value for {blank}",
            plan.name,
            quoted(name)
        ))
        .with_help("give each sample its condition, or NA as its time to leave it out"));
    }
    Ok(partition(&labels).into_iter().map(|samples| (labels[samples[0]].to_string(), samples)).collect())
}

/// Refuses what cannot be compared.
pub fn check(dataset: &Dataset, by: Option<&str>) -> Result<()> {
    let experiments = &dataset.experiments;
    let conditions = partition(experiments.iter().map(|experiment| &experiment.condition));
    if let [_] = conditions[..] {
        let varies = |labels: &[String]| (2..=labels.len() / 4).contains(&partition(labels).len());
        let columns = experiments.iter().flat_map(|experiment| &experiment.annotations);
        let columns =
            columns.filter(|column| column.name != crate::input::REPLICATE && varies(&column.labels));
        let choices = listed(columns.map(|column| &column.name).collect::<BTreeSet<_>>());
        let source = by.map_or(String::new(), |name| format!(" in {}", quoted(name)));
        let cause = format!(
            "there is only one condition{source}, {}, and a comparison needs two",
            quoted(&experiments[0].condition)
        );
        return Err(Error::input(cause).with_help(match choices.is_empty() {
            true => "give a file for each condition, or a sample sheet and its column with --by; for one condition, use `cophase run`".into(),
            false => format!("name the column of conditions with --by: {choices}"),
        }));
    }
    let genes_of =
        |members: &Vec<usize>| members.iter().flat_map(|&e| &experiments[e].genes).copied().collect();
    let genes: Vec<BTreeSet<u32>> = conditions.iter().map(genes_of).collect();
    let mut coverage = vec![0_u32; dataset.genes.len()];
    genes.iter().flatten().for_each(|&gene| coverage[gene as usize] += 1);
    let Some(alone) = genes.iter().rposition(|own| own.iter().all(|&gene| coverage[gene as usize] == 1))
    else {
        return Ok(());
    };
    let [(name, gene), (other, other_gene)] = [alone, usize::from(alone == 0)].map(|index| {
        let experiment = &experiments[conditions[index][0]];
        (quoted(&experiment.condition), quoted(&dataset.genes[experiment.genes[0] as usize]))
    });
    Err(Error::input(format!(
        "the condition {name} has no gene in common with any other: it has names such as {gene}, and {other} such as {other_gene}"
    ))
    .with_help("`aliases` (--aliases) can match the names"))
}

/// Gives each normalised experiment the median, over the upper half by level of the genes that most of them share,
/// of a gene's average level less its own. Each was normalised alone, so their zeros differ.
pub fn set_level_offsets(dataset: &mut Dataset) {
    let is_normalised =
        |experiment: &&mut Experiment| experiment.preparation.get("normalise").is_some_and(|it| it == true);
    let experiments: Vec<_> = dataset.experiments.iter_mut().filter(is_normalised).collect();
    let mut totals = vec![(0_usize, 0.0_f64); dataset.genes.len()];
    for (&gene, &mean) in
        experiments.iter().flat_map(|experiment| experiment.genes.iter().zip(&experiment.means))
    {
        let (count, sum) = &mut totals[gene as usize];
        (*count, *sum) = (*count + 1, *sum + f64::from(mean));
    }
    for experiment in experiments {
        let most = experiment.genes.iter().map(|&gene| totals[gene as usize].0).max().unwrap_or(0);
        let rows = experiment.genes.iter().map(|&gene| totals[gene as usize]).zip(&experiment.means);
        let shared = rows.filter(|((count, _), _)| *count == most);
        let levels: Vec<_> = shared.map(|((count, sum), &own)| ((sum / count as f64) as f32, own)).collect();
        let middle = median(levels.iter().map(|level| level.0)).unwrap_or(0.0);
        let upper = levels.iter().filter(|level| f64::from(level.0) >= middle);
        experiment.level_offset = median(upper.map(|(average, own)| average - own)).unwrap_or(0.0) as f32;
    }
}
