//! The condition of each experiment, and what makes conditions comparable.

use std::collections::BTreeSet;

use cophase_core::data::{Dataset, Experiment, distinct};
use cophase_core::quantile::median;
use cophase_core::text::{Findings, Remedy, in_terminal, listed, nearest, quoted};
use cophase_core::{Error, Result, message};

use crate::describe::conditions::{conditions_in_headers, strip_times};
use crate::given::Aim;
use crate::headers::are_conditions;
use crate::reader::Measurements;
use crate::samples::{Cell, Provenance, REPLICATE, Sample, cell_in, label_in};
use crate::sheet::design_sheet::{CONDITION, offer, say_so};
use crate::study::{Plan, Study};
use crate::tally::partition;
use crate::vocabulary::folded;
use cophase_core::text::Note;

/// The study, with the columns that a comparison is by. A tag comes before a column of the same name.
pub fn contrasted(study: &Study, aim: Aim) -> Study {
    let mut study = study.clone();
    let Some(by) = aim.compared() else { return study };
    for plan in &mut study.plans {
        if tag(plan, by).is_none() {
            // Until the table is read, a comma may be part of one column's name.
            let names = [by].into_iter().chain(by.split(',').map(str::trim).filter(|_| by.contains(',')));
            plan.reading.by = names.filter(|name| tag(plan, name).is_none()).map(String::from).collect();
        }
    }
    study
}

fn tag<'a>(plan: &'a Plan, name: &str) -> Option<&'a String> {
    plan.tags
        .get(name)
        .or_else(|| plan.tags.iter().find(|(tag, _)| tag.eq_ignore_ascii_case(name)).map(|(_, label)| label))
}

/// The samples of one table that belong to one condition.
pub struct Piece {
    /// `None` where the experiment is a condition by itself.
    pub condition: Option<String>,
    /// For several factors, each one's name and level.
    pub levels: Vec<(String, String)>,
    pub table: Measurements,
}

/// A level for each factor, and the samples that have them.
type Group = (Vec<String>, Vec<usize>);

/// Parts a table into its conditions. Without `by` they are those of a design, or of the headers, or else, where the study
/// has no other table, of a column `condition`.
pub fn split(
    plan: &Plan,
    mut table: Measurements,
    by: Option<&str>,
    is_only_table: bool,
    findings: &mut Findings,
) -> Result<Vec<Piece>> {
    let mut groups = if by.is_none() && !table.samples.is_designed {
        by_headers(&table.samples.rows, findings)
    } else {
        Vec::new()
    };
    let has_column = table
        .samples
        .rows
        .iter()
        .any(|sample| sample.label(CONDITION).is_some_and(|label| !label.is_empty()));
    let by = by.or((groups.is_empty() && has_column && (table.samples.is_designed || is_only_table))
        .then_some(CONDITION));
    let factors = by.map_or(Ok(Vec::new()), |by| factors(plan, &table, by))?;
    if !factors.is_empty() {
        factors.iter().for_each(|column| strip_times(&mut table.samples.rows, column));
        groups = by_factors(plan, &table, &factors)?;
    }
    if let [column] = factors[..] {
        super::along::offer(column, groups.iter().map(|group| (&*group.0[0], group.1.len())), findings)?;
    }
    groups.sort_by_key(|group| group.1.iter().map(|&sample| table.samples.rows[sample].sheet_row).min());
    share_baseline(&mut groups, &table.samples.rows);
    let joint = joint(&groups.iter().map(|group| &group.0[..]).collect::<Vec<_>>());
    let named_in =
        factors.first().and_then(|column| cell_in(&table.samples.rows.first()?.annotations, column));
    let from = named_in.map_or(Provenance::Name, |cell| cell.from);
    mark_shared_samples(&groups, &mut table.samples.rows, from, findings);
    let piece = |labels: &[String], table| {
        let levels =
            factors.iter().map(|name| name.to_string()).zip(labels.to_vec()).filter(|_| factors.len() > 1);
        Piece { condition: Some(labels.join(joint)), levels: levels.collect(), table }
    };
    Ok(match &groups[..] {
        [] => vec![Piece { condition: None, levels: Vec::new(), table }],
        [(labels, _)] => vec![piece(labels, table)],
        _ => {
            crate::text::limits::EXPERIMENTS.check(groups.len(), || &plan.name)?;
            groups.iter().map(|(labels, samples)| piece(labels, table.of_samples(samples))).collect()
        }
    })
}

/// What joins the levels of factors so that no two conditions get one name, as `a_b` with `c` and `a` with `b_c` would.
pub(super) fn joint<T: AsRef<str>>(conditions: &[&[T]]) -> &'static str {
    let levels = |own: &&[T]| own.iter().map(|level| level.as_ref().to_owned()).collect::<Vec<_>>();
    let all: BTreeSet<_> = conditions.iter().map(levels).collect();
    let is_safe =
        |joint: &&str| all.iter().map(|own| own.join(joint)).collect::<BTreeSet<_>>().len() == all.len();
    ["_", ",", " and "].into_iter().find(is_safe).unwrap_or(" × ")
}

fn by_headers(samples: &[Sample], findings: &mut Findings) -> Vec<Group> {
    let (found, _) = conditions_in_headers(samples);
    let groups = found.compared();
    if !are_conditions(groups) {
        return Vec::new();
    }
    let lacks_replicates = |group: &crate::headers::Group| {
        distinct(group.samples.iter().map(|&sample| samples[sample].time.comparable())).len()
            == group.samples.len()
    };
    if groups.len() > found.groups.len() && groups.iter().all(lacks_replicates) {
        findings.add(
            Note::NamedConditions,
            message!(
                "{} were read as conditions of one sample a time; if their numbers count replicates, \
                 {}",
                listed(groups.iter().map(|group| &group.name)),
                say_so()
            ),
        );
    }
    groups.iter().map(|group| (vec![group.name.clone()], group.samples.clone())).collect()
}

/// The names in `by`.
fn factors<'a>(plan: &Plan, table: &Measurements, by: &'a str) -> Result<Vec<&'a str>> {
    let is_one_name =
        tag(plan, by).is_some() || table.samples.rows.iter().all(|sample| sample.label(by).is_some());
    let names: Vec<&str> = if is_one_name { vec![by] } else { by.split(',').map(str::trim).collect() };
    match partition(names.iter().map(|name| folded(name))).len() == names.len() {
        true => Ok(names),
        false => {
            Err(Error::input(message!("{} is {}, which names a factor twice", Remedy::key("by"), quoted(by))))
        }
    }
}

/// A sample is in each condition that a row of the sheet gives it.
fn by_factors(plan: &Plan, table: &Measurements, factors: &[&str]) -> Result<Vec<Group>> {
    factors
        .iter()
        .filter(|name| tag(plan, name).is_none())
        .try_for_each(|name| require_column(plan, table, name))?;
    let mut memberships: Vec<(Vec<String>, usize)> = Vec::new();
    for (index, sample) in table.samples.rows.iter().enumerate() {
        let first = memberships.len();
        for row in [&sample.annotations].into_iter().chain(&sample.other_rows) {
            let level = |name: &&str| tag(plan, name).map(String::as_str).or_else(|| label_in(row, name));
            let levels = factors
                .iter()
                .map(|name| level(name).filter(|it| !matches!(*it, "" | "NA")).map(String::from));
            let levels = levels.collect::<Option<Vec<String>>>();
            let is_new = |levels: &Vec<String>| memberships[first..].iter().all(|(known, _)| known != levels);
            memberships.extend(levels.filter(is_new).map(|levels| (levels, index)));
        }
    }
    let group = |places: Vec<usize>| {
        (memberships[places[0]].0.clone(), places.iter().map(|&at| memberships[at].1).collect())
    };
    Ok(partition(memberships.iter().map(|(levels, _)| levels)).into_iter().map(group).collect())
}

/// Samples that were all taken before any arm's, as untreated ones at time 0 are, begin the course of each arm.
/// Of several factors, the arms are those that differ from the baseline in one.
fn share_baseline(groups: &mut Vec<Group>, samples: &[Sample]) {
    let times = |group: &Group| distinct(group.1.iter().map(|&sample| samples[sample].time.comparable()));
    let is_arm_of = |arm: &Group, baseline: &Group| {
        let differing = arm.0.iter().zip(&baseline.0).filter(|(a, b)| a != b).count();
        differing == 1 && times(arm).len() > 1
    };
    while let Some(index) = groups.iter().position(|baseline| {
        let [start] = times(baseline)[..] else { return false };
        let arms: Vec<&Group> = groups.iter().filter(|arm| is_arm_of(arm, baseline)).collect();
        arms.len() > 1 && arms.iter().all(|arm| times(arm)[0] > start)
    }) {
        let baseline = groups.remove(index);
        for arm in groups.iter_mut().filter(|arm| is_arm_of(arm, &baseline)) {
            arm.1.splice(..0, baseline.1.iter().copied());
        }
    }
}

fn mark_shared_samples(groups: &[Group], samples: &mut [Sample], from: Provenance, findings: &mut Findings) {
    let mut counts = vec![0; samples.len()];
    groups.iter().flat_map(|group| &group.1).for_each(|&sample| counts[sample] += 1);
    let sharing = groups.iter().filter(|group| group.1.iter().any(|&sample| counts[sample] > 1));
    let shared = listed(
        samples.iter().zip(&counts).filter(|(_, count)| **count > 1).map(|(sample, _)| &sample.header),
    );
    if !shared.is_empty() {
        let conditions = listed(sharing.map(|group| group.0.join("_")));
        findings.add(
            Note::SharedBaseline,
            message!(
                "{} count in each of the conditions {}, as a baseline that they share",
                shared,
                conditions
            ),
        );
        for (sample, &count) in samples.iter_mut().zip(&counts) {
            let label = if count > 1 { "yes" } else { "no" }.into();
            sample.annotations.push(Cell { column: Experiment::SHARED_BASELINE.into(), label, from });
        }
    }
}

fn require_column(plan: &Plan, table: &Measurements, name: &str) -> Result<()> {
    let Some(labels) = table.samples.rows.iter().map(|sample| sample.label(name)).collect::<Option<Vec<_>>>()
    else {
        let columns = table
            .samples
            .rows
            .iter()
            .take(1)
            .flat_map(|sample| &sample.annotations)
            .map(|cell| &*cell.column);
        let choices: Vec<_> = plan.tags.keys().map(String::as_str).chain(columns).collect();
        let help = match nearest(name, choices.iter().copied()) {
            Some(near) => message!("did you mean {}? The choices are {}", quoted(near), listed(&choices)),
            None if choices.is_empty() => message!(
                "it has no tags and no sample sheet; without {}, each file or each condition in the \
                 headers is one",
                Remedy::flag("by")
            ),
            None => message!("the choices are {}", listed(&choices)),
        };
        let cause = message!(
            "{} names {}, but experiment {} has no such tag or column",
            Remedy::key("by"),
            quoted(name),
            quoted(&plan.name)
        );
        return Err(Error::input(cause).with_help(help));
    };
    let blank = table.samples.rows.iter().zip(&labels).filter(|(_, label)| matches!(**label, "" | "NA"));
    let blank = listed(blank.map(|(sample, _)| &sample.header));
    if !blank.is_empty() {
        return Err(Error::input(format!(
            "{}: the column {} has no value for {blank}",
            plan.name,
            quoted(name)
        ))
        .with_help("give each sample its condition, or NA as its time to leave it out"));
    }
    super::covariates::refuse_slips(name, &labels)
}

/// Refuses what cannot be compared.
pub fn check(dataset: &Dataset, by: Option<&str>) -> Result<()> {
    let experiments = &dataset.experiments;
    let conditions = partition(experiments.iter().map(|experiment| &experiment.condition));
    if let [_] = conditions[..] {
        let varies = |labels: &[String]| (2..=labels.len() / 4).contains(&partition(labels).len());
        let columns = experiments.iter().flat_map(|experiment| &experiment.annotations);
        let columns = columns.filter(|column| column.name != REPLICATE && varies(&column.labels));
        let choices = listed(columns.map(|column| &column.name).collect::<BTreeSet<_>>());
        let source = by.map_or(String::new(), |name| format!(" in {}", quoted(name)));
        let cause = format!(
            "there is only one condition{source}, {}, and a comparison needs two",
            quoted(&experiments[0].condition)
        );
        return Err(Error::input(cause).with_help(match choices.is_empty() {
            true => message!(
                "give a file for each condition, or a sample sheet and its column with {}{}. {}",
                Remedy::flag("by"),
                in_terminal("; for one condition, use `cophase run`"),
                offer()
            ),
            false => message!("name the column of conditions with {}: {}", Remedy::flag("by"), choices),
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
    .with_help(message!("{} can match the names", Remedy::key("aliases"))))
}

/// Gives each normalised experiment the median, over the upper half by level of the genes that most of them share,
/// of a gene's average level less its own. Each was normalised alone, so their zeros differ.
pub fn set_level_offsets(dataset: &mut Dataset) {
    let is_normalised = |experiment: &&mut Experiment| experiment.preparation.is_normalised();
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
