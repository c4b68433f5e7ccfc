//! From a table's columns to its samples: copies count once, and the columns of one piece of tissue are merged.

use super::specimen_column::Sheet;
use crate::samples::{Cell, Provenance};
use cophase_core::text::Doubt;
use std::collections::{HashMap, HashSet};

use cophase_core::text::{Findings, Message, Remedy, counted, either, listed, quoted};
use cophase_core::{Error, Result, message};

use super::covariates::{annotations, find_column, require_labels};
use super::likeness::Likeness;
use crate::matrix::{Matrix, mean};
use crate::samples::{REPLICATE, Sample};
use crate::sheet::design_sheet::SPECIMEN;
use crate::study::{Plan, Replicates, Scale, Specimen};
use crate::tally::partition;
use crate::vocabulary::{is_library_accession, numbers_a_repeat};
use cophase_core::text::{Note, Warning};

/// Columns with fewer distinct values than this can be equal by chance.
const FEWEST_VALUES_OF_A_COPY: usize = 10;

/// Leaves out each column that repeats an earlier one, value for value.
pub fn drop_copies(matrix: &mut Matrix, findings: &mut Findings) {
    let bits = |column: usize| matrix.column(column).map(f32::to_bits);
    let is_varied = |column: usize| {
        let mut seen = HashSet::new();
        bits(column).any(|value| seen.insert(value) && seen.len() >= FEWEST_VALUES_OF_A_COPY)
    };
    let mut digests = vec![0_u64; matrix.width()];
    for row in matrix.rows() {
        for (digest, value) in digests.iter_mut().zip(row) {
            *digest =
                (digest.rotate_left(5) ^ u64::from(value.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }
    let (mut first_with, mut kept, mut copies) = (HashMap::new(), Vec::new(), Vec::new());
    for (column, digest) in digests.into_iter().enumerate() {
        let first = *first_with.entry(digest).or_insert(column);
        match first != column && is_varied(column) && bits(first).eq(bits(column)) {
            true => {
                copies.push([column, first].map(|column| quoted(&matrix.samples[column].header)).join(" is "))
            }
            false => kept.push(vec![column]),
        }
    }
    if !copies.is_empty() {
        const MOST_NAMED: usize = 12;
        let more = if copies.len() > MOST_NAMED { ", and so on" } else { "" };
        findings.add(
            Warning::CopiedColumns,
            message!(
                "left out {} with the very values of an earlier one, so that each counts once: {}{}",
                counted(copies.len(), "column"),
                copies[..copies.len().min(MOST_NAMED)].join(", "),
                more
            ),
        );
        matrix.regroup_columns(&kept);
    }
}

/// The specimen of each column, and in words how that is known.
struct Naming {
    names: Vec<String>,
    reason: String,
}

/// Makes one sample of the columns that share a time and a specimen: counts are summed, and other values averaged.
/// `shown` is a column that the table itself marks as the specimens'.
pub fn merge(
    matrix: &mut Matrix,
    plan: &Plan,
    shown: Option<&str>,
    is_designed: bool,
    has_course: bool,
    scale: Scale,
    findings: &mut Findings,
) -> Result<()> {
    let (samples, reading) = (&matrix.samples, &plan.reading);
    let likeness = Likeness::new(matrix, scale);
    let sheet = Sheet { samples, reading, likeness: likeness.as_ref() };
    let named = |naming: Naming| Naming { names: sheet.kept_apart(naming.names), ..naming };
    let merges = |naming: &Naming| groups(samples, naming).len() < samples.len();
    let naming = match &reading.specimen {
        Specimen::Apart => return Ok(()),
        Specimen::Column(name) => Some(named(by_key(samples, name)?)),
        Specimen::Shown if is_designed => by_design(samples).map(named),
        Specimen::Shown => {
            let by_values = || {
                let in_sheet =
                    sheet.specimens().map(|(column, names)| Naming { names, reason: sharing(&column) });
                in_sheet.or_else(|| by_likeness(samples, plan, likeness.as_ref()?))
            };
            let plain =
                [shown.and_then(|name| by_column(samples, name)), by_library(samples), by_lanes(samples)];
            // With no times to hold them apart, a likeness is too little to go by.
            plain.into_iter().flatten().map(named).find(merges).or_else(|| has_course.then(by_values)?)
        }
    };
    if let Some(naming) = naming {
        merge_named(matrix, &naming, scale, findings);
    }
    let is_stated =
        is_designed && matrix.samples.iter().all(|it| it.label(SPECIMEN).is_some_and(|it| !it.is_empty()));
    if reading.specimen == Specimen::Shown
        && !is_stated
        && plan.replicates == Replicates::Biological
        && has_course
    {
        settle_twins(matrix, plan, scale, findings);
    }
    Ok(())
}

fn time_of(sample: &Sample) -> u64 {
    sample.time.comparable().to_bits()
}

fn groups(samples: &[Sample], naming: &Naming) -> Vec<Vec<usize>> {
    partition(samples.iter().map(time_of).zip(&naming.names))
}

fn merge_named(matrix: &mut Matrix, naming: &Naming, scale: Scale, findings: &mut Findings) {
    let (groups, columns) = (groups(&matrix.samples, naming), matrix.width());
    let Some(example) = groups.iter().find(|group| group.len() > 1) else { return };
    findings.add(
        Note::MergedSpecimens,
        message!(
            "{} columns were {} into {}, as {}: {} are one. {} names another column, or none",
            columns,
            if scale == Scale::Counts { "summed" } else { "averaged" },
            Message::count(groups.len(), "sample"),
            naming.reason,
            listed(example.iter().map(|&column| &matrix.samples[column].header)),
            Remedy::key("specimen")
        ),
    );
    let is_distinct = naming.names.iter().collect::<HashSet<_>>().len() == groups.len();
    let name = |group: &Vec<usize>| match (&naming.names[group[0]], &matrix.samples[group[0]]) {
        (_, sample) if group.len() == 1 => sample.header.clone(),
        (name, _) if is_distinct => name.clone(),
        (name, sample) => format!("{name}_{}", sample.time.value),
    };
    let names: Vec<String> = groups.iter().map(name).collect();
    match scale {
        Scale::Counts => {
            matrix.regroup_columns_by(&groups, |values| values.iter().map(|&count| f64::from(count)).sum())
        }
        _ => matrix.regroup_columns_by(&groups, |values| mean(values.iter().copied())),
    }
    let renamed = matrix.samples.iter_mut().zip(names);
    matrix.merged_columns =
        renamed.map(|(sample, name)| std::mem::replace(&mut sample.header, name)).collect();
}

fn sharing(column: &str) -> String {
    format!("they share a label of {}", quoted(column))
}

fn by_key(samples: &[Sample], name: &str) -> Result<Naming> {
    let columns = annotations(samples);
    let column = find_column(&columns, name, "specimen")?;
    require_labels(column, samples.iter().map(|sample| &sample.header), "specimen")?;
    let naming = Naming { names: column.labels.clone(), reason: sharing(&column.name) };

    if samples.len() > 1 && naming.names.iter().all(|label| *label == naming.names[0]) {
        return Err(Error::input(message!(
            "{} names {}, which is the same in every sample",
            Remedy::key("specimen"),
            quoted(name)
        ))
        .with_help(message!(
            "name the column that tells the animals apart; {} averages all samples of a time",
            Remedy::set("replicates", "technical")
        )));
    }
    Ok(naming)
}

fn by_column(samples: &[Sample], name: &str) -> Option<Naming> {
    let label = |sample: &Sample| sample.label(name).filter(|label| !label.is_empty()).map(String::from);
    let names = samples.iter().map(label).collect::<Option<_>>()?;
    Some(Naming { names, reason: sharing(name) })
}

/// A column with no specimen in its design is one by itself.
fn by_design(samples: &[Sample]) -> Option<Naming> {
    let name = |sample: &Sample| {
        Some(sample.label(SPECIMEN)?)
            .map(|label| if label.is_empty() { sample.columns.concat() } else { label.into() })
    };
    Some(Naming {
        names: samples.iter().map(name).collect::<Option<_>>()?,
        reason: "the sheet gives them one specimen".into(),
    })
}

/// An SRA run table has a row for each run.
fn by_library(samples: &[Sample]) -> Option<Naming> {
    by_column(samples, "Experiment").filter(|it| it.names.iter().all(|name| is_library_accession(name)))
}

fn by_lanes(samples: &[Sample]) -> Option<Naming> {
    let is_break = |c: char| !c.is_alphanumeric();
    let stem = |sample: &Sample| {
        let pieces = sample.header.split_inclusive(is_break);
        let kept: String =
            pieces.filter(|piece| !numbers_a_repeat(piece.trim_end_matches(is_break))).collect();
        (kept != sample.header).then(|| kept.trim_end_matches(is_break).to_owned())
    };
    let stems: Vec<Option<String>> = samples.iter().map(stem).collect();
    // Equal headers with no lane in them are replicates.
    let name =
        |(column, stem): (usize, &Option<String>)| stem.clone().unwrap_or_else(|| format!("column {column}"));
    let reason = "their names differ only in a lane or a repeated measurement".into();
    stems
        .iter()
        .any(Option::is_some)
        .then(|| Naming { names: stems.iter().enumerate().map(name).collect(), reason })
}

/// The samples that share a time, and a label in each column of `adjust`.
fn peers(samples: &[Sample], plan: &Plan) -> Vec<Vec<usize>> {
    let key = |sample| {
        let labels: Vec<_> = plan.reading.adjust.iter().map(|name| Sample::label(sample, name)).collect();
        (time_of(sample), labels)
    };
    partition(samples.iter().map(key))
}

/// Whether most of these samples have, for their twins, just the others of their name.
fn explains(naming: &Naming, samples: &[Sample], twins: &[(usize, Vec<usize>)]) -> bool {
    let groups = groups(samples, naming);
    let agrees = |(sample, twins): &&(usize, Vec<usize>)| {
        let is_theirs =
            |group: &Vec<usize>| group.contains(sample) && twins.iter().all(|twin| group.contains(twin));
        !twins.is_empty() && groups.iter().any(|group| group.len() == twins.len() + 1 && is_theirs(group))
    };
    2 * twins.iter().filter(agrees).count() > twins.len()
}

/// A part of the headers that may name the animal, as `A` does in `CT0_1_A`, if the values bear that out.
fn by_likeness(samples: &[Sample], plan: &Plan, likeness: &Likeness) -> Option<Naming> {
    const MOST_WORDS: usize = 4;
    let words = samples.iter().map(|sample| Some(sample.label(REPLICATE)?.split('_').collect::<Vec<_>>()));
    let words = words.collect::<Option<Vec<_>>>()?;
    let without = |left_out: usize| {
        let kept = |words: &Vec<&str>| {
            let kept = words.iter().enumerate().filter(|&(place, _)| place != left_out);
            kept.map(|(_, word)| *word).collect::<Vec<_>>().join("_")
        };
        let reason = "their names agree in part, and their values far more than other replicates'".into();
        Naming { names: words.iter().map(kept).collect(), reason }
    };
    let times = partition(samples.iter().map(time_of)).len();
    let leaves_replicates =
        |naming: &Naming| (times + 1..samples.len()).contains(&groups(samples, naming).len());
    let candidates: Vec<Naming> = (0..=MOST_WORDS).rev().map(without).filter(leaves_replicates).collect();
    let twins = candidates.first().map(|_| likeness.twins_of_some(&peers(samples, plan)))?;
    candidates.into_iter().find(|naming| explains(naming, samples, &twins))
}

/// Merges replicates that differ only as the lanes of one library do. Others that are nearly as alike are a doubt.
fn settle_twins(matrix: &mut Matrix, plan: &Plan, scale: Scale, findings: &mut Findings) {
    let (samples, Some(likeness)) = (&matrix.samples, Likeness::new(matrix, scale)) else { return };
    let peers = peers(samples, plan);
    let twins = likeness.twins_of_some(&peers);
    let found: Vec<_> = twins.iter().filter(|(_, twins)| !twins.is_empty()).collect();
    // A pair or two can be alike by chance.
    if 3 * found.len() <= twins.len().max(6) {
        return;
    }
    if found.iter().all(|(sample, twins)| likeness.differ_by_counting(*sample, twins[0]))
        && matrix.merged_columns.is_empty()
    {
        let mut names = vec![String::new(); samples.len()];
        for peers in &peers {
            for (place, &sample) in peers.iter().enumerate() {
                let twin =
                    peers[..place].iter().find(|&&earlier| likeness.differ_by_counting(earlier, sample));
                names[sample] =
                    twin.map_or_else(|| samples[sample].columns.concat(), |&twin| names[twin].clone());
            }
        }
        let reason = "their counts differ no more than the lanes of one library do".into();
        return merge_named(matrix, &Naming { names, reason }, scale, findings);
    }
    // Samples that share a batch or a condition are alike too, and those are judged with the sheet's columns.
    let is_explained = |cell: &Cell| {
        cell.from != Provenance::Name
            && by_column(samples, &cell.column)
                .is_some_and(|it| explains(&it, samples, &twins) && partition(&it.names).len() < peers.len())
    };
    if !samples[0].annotations.iter().any(is_explained) {
        let example = [&found[0].0].into_iter().chain(&found[0].1).map(|&column| &samples[column].header);
        findings.doubt(Doubt::Twins,
            message!("replicates such as {} are as alike as repeated measurements of one animal, and would give false calls", listed(example)),
            message!(
                "{}; if each is an animal of its own, add {}",
                either(message!("name each one's animal in a column of a sample sheet, and give that to {}", Remedy::flag("specimen")), message!("give each one's animal under {}", Remedy::flag("specimen"))),
                Remedy::set("specimen", "none")
            ),
        );
    }
}
