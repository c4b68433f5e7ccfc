//! A study of wells, dishes, animals or people that were each followed for days, as groups to compare.
//!
//! The wells are the rows of a table, the files, or the subjects. Each group becomes an experiment that holds its
//! wells, and whose series are their means.

use std::collections::{BTreeMap, HashSet};

use cophase_core::data::{Annotation, Dataset, Experiment, Preparation, Sampling, Well};
use cophase_core::text::{Findings, Note, Remedy, listed};
use cophase_core::{Error, Result, message};

use super::covariates::{Samples, find_column, require_labels};
use super::{along, conditions, shared_covariates, traces};
use crate::given::Aim;
use crate::matrix::mean;
use crate::sheet::plate_layout::PlateLayout;
use crate::study::{Plan, distinct_names, safe_name};
use crate::tally::partition;
use crate::vocabulary::names_control;

/// A subject has a clock of its own from so many cycles, with so many samples in each; and so few outcomes.
const FEWEST_CYCLES: f64 = 2.5;
const FEWEST_A_CYCLE: f64 = 8.0;
const MOST_OUTCOMES: usize = 30;
/// The times in a cycle of a group's mean trace.
const MEAN_TIMES: f64 = 12.0;
/// What wells measure, where the table does not say.
const OUTCOME: &str = "signal";

/// What is known of an experiment beside its series.
pub type Source<'a> = (&'a Plan, Option<PlateLayout>);

struct Found {
    well: Well,
    experiment: usize,
    /// What the layout or the sheet says of it, by column.
    cells: Vec<(String, String)>,
}

fn well(experiment: &Experiment, name: &str, row: usize, samples: &[usize]) -> Well {
    let level = experiment.means[row] + experiment.level_offset;
    Well {
        name: name.into(),
        gene: experiment.genes[row],
        times: samples.iter().map(|&at| experiment.times[at]).collect(),
        values: samples.iter().map(|&at| experiment.series(row)[at] + level).collect(),
        covariates: experiment
            .shared_covariates
            .iter()
            .map(|it| mean(samples.iter().map(|&at| it[at] as f32)))
            .collect(),
        far: 0.0,
    }
}

/// Each subject's samples, if most subjects were followed for long enough.
fn followed(experiment: &Experiment) -> Option<Vec<Vec<usize>>> {
    let mut subjects = partition(&experiment.subjects.as_ref()?.of_sample);
    let all = subjects.len();
    let cycles = |own: &[usize]| {
        (experiment.times[own[own.len() - 1]] - experiment.times[own[0]]) / experiment.period.middle()
    };
    let long = subjects
        .iter()
        .filter(|own| cycles(own) >= FEWEST_CYCLES && own.len() as f64 >= FEWEST_A_CYCLE * cycles(own))
        .count();
    subjects.retain(|own| cycles(own) >= 1.0 && own.len() as f64 >= FEWEST_A_CYCLE);
    (2 * long > all).then_some(subjects)
}

fn of_subjects(dataset: &mut Dataset, aim: Aim, findings: &mut Findings) -> Result<Vec<Found>> {
    let subjects: Option<Vec<_>> = dataset.experiments.iter().map(followed).collect();
    let Some(subjects) = subjects.filter(|_| dataset.genes.len() <= MOST_OUTCOMES) else {
        return Ok(Vec::new());
    };
    if let Aim::Along(_) = aim {
        dataset.experiments.iter_mut().for_each(|it| it.condition.clear());
    }
    shared_covariates::share(dataset, findings)?;
    let (mut found, mut brief) = (Vec::new(), Vec::new());
    for (index, (experiment, subjects)) in dataset.experiments.iter().zip(subjects).enumerate() {
        let Some(named) = &experiment.subjects else { continue };
        brief.extend(
            named.names.iter().filter(|&name| subjects.iter().all(|own| named.name_of(own[0]) != name)),
        );
        for samples in subjects {
            let cells = || {
                experiment
                    .annotations
                    .iter()
                    .map(|it| (it.name.clone(), it.labels[samples[0]].clone()))
                    .collect()
            };
            let of_row = |row| Found {
                well: well(experiment, named.name_of(samples[0]), row, &samples),
                experiment: index,
                cells: cells(),
            };
            found.extend((0..experiment.genes.len()).map(of_row));
        }
    }
    if !brief.is_empty() {
        findings.add(
            Note::Wells,
            message!("left out for being followed too briefly to have a clock: {}", listed(brief)),
        );
    }
    Ok(found)
}

/// Where rows are wells, all measure one outcome, which becomes the study's one gene.
fn of_rows(dataset: &mut Dataset, sources: &[Source], aim: Aim) -> Vec<Found> {
    let Dataset { experiments, genes, .. } = dataset;
    let are_files = experiments.iter().all(|it| it.genes.len() == 1);
    let are_wells = |(it, source): (&Experiment, &Source)| {
        let names = it.genes.iter().map(|&gene| genes[gene as usize].as_str());
        let is_marked = source.1.is_some() || !it.preparation.labels.is_empty() || traces::are_places(names);
        it.preparation.traces && it.subjects.is_none() && (are_files || is_marked || experiments.len() == 1)
    };
    if !experiments.iter().zip(sources).all(are_wells) {
        return Vec::new();
    }
    let of_files = traces::labels(experiments.iter().map(|it| it.name.as_str()).filter(|_| are_files));
    let mut found = Vec::new();
    for (index, (experiment, (_, layout))) in experiments.iter().zip(sources).enumerate() {
        let (samples, labels) = (Vec::from_iter(0..experiment.times.len()), &experiment.preparation.labels);
        let has_groups = partition(labels.values()).len() > 1;
        for (row, &gene) in experiment.genes.iter().enumerate() {
            let name = if are_files { &experiment.name } else { &genes[gene as usize] };
            let own = layout
                .iter()
                .flat_map(|it| it.columns.iter().cloned().zip(it.labels(name).unwrap_or_default().to_vec()));
            let mut cells: Vec<_> = own.chain(experiment.tags.clone()).collect();
            let label = labels.get(name).filter(|_| has_groups).or(of_files.get(name)).or((experiments
                .len()
                == 1
                && labels.is_empty())
            .then_some(name));
            cells.extend(
                label.filter(|_| aim.compared().is_none()).map(|label| (String::new(), label.clone())),
            );
            found.push(Found {
                well: Well { gene: 0, ..well(experiment, name, row, &samples) },
                experiment: index,
                cells,
            });
        }
    }
    *genes = vec![if are_files { genes[0].clone() } else { OUTCOME.into() }];
    dataset.aliases.clear();
    found
}

/// Gives each well the columns of its plate, and of those that `adjust` names in a layout.
fn add_covariates(
    found: &mut [Found],
    sources: &[Source],
    columns: &[Annotation],
    names: &[String],
) -> Result<()> {
    let plates =
        (1..sources.len()).map(|plate| found.iter().map(|it| f64::from(it.experiment == plate)).collect());
    let mut all: Vec<Vec<f64>> = plates.filter(|_| found.len() > sources.len()).collect();
    for name in sources[0].0.reading.adjust.iter().filter(|_| sources[0].1.is_some()) {
        all.extend(
            Samples { names, times: &[], annotations: &[] }.columns(find_column(columns, name, "adjust")?)?.0,
        );
    }
    found
        .iter_mut()
        .enumerate()
        .for_each(|(at, it)| it.well.covariates.extend(all.iter().map(|column| column[at])));
    Ok(())
}

/// Returns whether the study is one of wells. It then has an experiment for each group.
pub fn gather(dataset: &mut Dataset, sources: &[Source], aim: Aim, findings: &mut Findings) -> Result<bool> {
    let mut found = of_subjects(dataset, aim, findings)?;
    let are_rows = found.is_empty();
    if are_rows {
        found = of_rows(dataset, sources, aim);
    }
    let Some(first) = found.first() else { return Ok(false) };
    let column = |name: &String| {
        let label = |it: &Found| {
            it.cells.iter().find(|cell| cell.0 == *name).map(|cell| cell.1.clone()).unwrap_or_default()
        };
        Annotation { name: name.clone(), labels: found.iter().map(label).collect() }
    };
    let columns: Vec<Annotation> = first.cells.iter().map(|cell| column(&cell.0)).collect();
    let names: Vec<String> = found.iter().map(|it| it.well.name.clone()).collect();
    if are_rows {
        add_covariates(&mut found, sources, &columns, &names)?;
    }
    let mut groups = Vec::new();
    if let Aim::Along(name) = aim {
        let numbers = along::numbers(find_column(&columns, name, "along")?, &names)?;
        for [own, other] in along::ends(name, numbers.clone())? {
            let wells = found
                .iter()
                .zip(&numbers)
                .map(|(it, number)| Well { far: (number - own) / (other - own), ..it.well.clone() });
            let mut end = of_group(&dataset.experiments[0], format!("{name} {own}"), wells.collect());
            end.preparation.along = Some(name.into());
            groups.push(end);
        }
    } else {
        let by: Vec<&str> = match aim.compared().filter(|_| sources[0].1.is_some()) {
            Some(by) => by.split(',').map(str::trim).collect(),
            None => columns.iter().map(|it| it.name.as_str()).filter(|name| name.is_empty()).collect(),
        };
        let factors: Vec<&Annotation> =
            by.iter().map(|name| find_column(&columns, name, "by")).collect::<Result<_>>()?;
        factors.iter().try_for_each(|column| require_labels(column, &names, "by"))?;
        let levels = |at: usize| match &factors[..] {
            [] => vec![dataset.experiments[found[at].experiment].condition.as_str()],
            _ => factors.iter().map(|column| column.labels[at].as_str()).collect(),
        };
        let levels: Vec<Vec<&str>> = (0..found.len()).map(levels).collect();
        let joint = conditions::joint(&levels.iter().map(Vec::as_slice).collect::<Vec<_>>());
        for members in partition(&levels) {
            let (levels, wells) =
                (&levels[members[0]], members.iter().map(|&at| found[at].well.clone()).collect());
            let mut group =
                of_group(&dataset.experiments[found[members[0]].experiment], levels.join(joint), wells);
            group.tags.extend(
                by.iter()
                    .zip(levels)
                    .filter(|_| by.len() > 1)
                    .map(|(name, level)| (name.to_string(), level.to_string())),
            );
            groups.push(group);
        }
    }
    if groups.len() < 2
        || are_rows && groups.len() == found.len() && traces::are_places(names.iter().map(String::as_str))
    {
        return Err(Error::input(format!("nothing parts the wells into groups: {}", listed(&names))).with_help(message!(
            "name them as WT_1 and WT_2; or give {} a sheet with the columns well and group, and name the second with {}",
            Remedy::key("samples"),
            Remedy::key("by")
        )));
    }
    // Labels of wells come in no order that means anything, and the first group is the reference.
    groups.sort_by_key(|it| !are_rows || !names_control(&it.condition));
    crate::text::limits::EXPERIMENTS.check(groups.len(), || "the study")?;
    distinct_names(groups.iter_mut().map(|it| &mut it.name), HashSet::new());
    dataset.experiments = groups;
    Ok(true)
}

/// The group's experiment, which is prepared `like` another.
fn of_group(like: &Experiment, condition: String, wells: Vec<Well>) -> Experiment {
    let (step, near) = (like.period.middle() / MEAN_TIMES, || wells.iter().filter(|well| well.far <= 0.5));
    let mut bins: BTreeMap<i64, Vec<f32>> = BTreeMap::new();
    near()
        .flat_map(|well| &well.times)
        .for_each(|&time| bins.entry((time / step).floor() as i64).or_default().push(time as f32));
    let times: Vec<f64> = bins.values().map(|times| mean(times.iter().copied())).collect();
    let (mut genes, mut values, mut means) =
        (Vec::from_iter(near().map(|well| well.gene)), Vec::new(), Vec::new());
    genes.sort_unstable();
    genes.dedup();
    for &gene in &genes {
        let (mut centred, mut levels) =
            (BTreeMap::from_iter(bins.keys().map(|&bin| (bin, Vec::new()))), Vec::new());
        for well in near().filter(|well| well.gene == gene) {
            let level = mean(well.values.iter().copied()) as f32;
            levels.push(level);
            well.times.iter().zip(&well.values).for_each(|(time, value)| {
                centred.entry((time / step).floor() as i64).or_default().push(value - level)
            });
        }
        values.extend(centred.into_values().map(|bin| mean(bin.into_iter()) as f32));
        means.push(mean(levels.into_iter()) as f32);
    }
    let Experiment { period, trend, damping, trend_given, damping_given, .. } = *like;
    Experiment {
        name: safe_name(&condition),
        tags: like.tags.clone(),
        samples: times.iter().map(|time| format!("mean at {time:.2}")).collect(),
        preparation: Preparation { traces: true, labels: BTreeMap::new(), ..like.preparation.clone() },
        sampling: Some(Sampling::Serial),
        harmonics: Some(1),
        period,
        trend,
        damping,
        trend_given,
        damping_given,
        times,
        genes,
        values,
        means,
        condition,
        wells,
        ..Experiment::default()
    }
}
