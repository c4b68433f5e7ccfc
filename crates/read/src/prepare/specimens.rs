//! From a table's columns to its samples: copies count once, and the columns of one piece of tissue are merged.

use std::collections::{HashMap, HashSet};

use cophase_core::text::{Findings, Message, Remedy, counted, either, listed, quoted};
use cophase_core::{Error, Result, message};

use super::covariates::{annotations, find_column, require_labels};
use super::likeness::Likeness;
use crate::findings::{Note, Warning};
use crate::matrix::{Matrix, mean};
use crate::samples::{REPLICATE, Sample};
use crate::sheet::design_sheet::SPECIMEN;
use crate::study::{Plan, Replicates, Scale, Specimen};
use crate::tally::partition;
use crate::vocabulary::{is_library_accession, numbers_a_repeat};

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
    let naming = match &reading.specimen {
        Specimen::Apart => return Ok(()),
        Specimen::Column(name) => Some(by_key(samples, name)?),
        Specimen::Shown if is_designed => by_design(samples),
        // With no times to hold them apart, one BioSample or a likeness is too little to go by.
        Specimen::Shown if !has_course => shown
            .and_then(|name| by_column(samples, name))
            .or_else(|| by_library(samples))
            .or_else(|| by_lanes(samples)),
        Specimen::Shown => {
            let named =
                [shown.and_then(|name| by_column(samples, name)), by_accession(samples), by_lanes(samples)];
            let named =
                named.into_iter().flatten().find(|naming| groups(samples, naming).len() < samples.len());
            named.or_else(|| by_likeness(matrix, plan, scale))
        }
    };
    if let Some(naming) = naming {
        merge_named(matrix, &naming, scale, findings);
    }
    if reading.specimen == Specimen::Shown && plan.replicates == Replicates::Biological && has_course {
        warn_of_twins(matrix, plan, scale, findings);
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

fn by_key(samples: &[Sample], name: &str) -> Result<Naming> {
    let columns = annotations(samples);
    let column = find_column(&columns, name, "specimen")?;
    require_labels(column, samples.iter().map(|sample| &sample.header), "specimen")?;
    let naming = Naming {
        names: column.labels.clone(),
        reason: format!("they share a label of {}", quoted(&column.name)),
    };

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
    Some(Naming { names, reason: format!("they share a label of {}", quoted(name)) })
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

/// An SRA run table has a row for each run. Some submitters give a whole study one `BioSample`, so that column counts
/// only if each of its labels has one time.
fn by_accession(samples: &[Sample]) -> Option<Naming> {
    let is_of_one_time = |it: &Naming| partition(&it.names).len() == groups(samples, it).len();
    let tissues =
        by_column(samples, "BioSample").filter(|it| it.names.iter().all(|name| name.starts_with("SAM")));
    tissues.filter(is_of_one_time).or_else(|| by_library(samples))
}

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
fn by_likeness(matrix: &Matrix, plan: &Plan, scale: Scale) -> Option<Naming> {
    const MOST_WORDS: usize = 4;
    let samples = &matrix.samples;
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
    let twins =
        Likeness::new(matrix, scale).filter(|_| !candidates.is_empty())?.twins_of_some(&peers(samples, plan));
    candidates.into_iter().find(|naming| explains(naming, samples, &twins))
}

fn warn_of_twins(matrix: &Matrix, plan: &Plan, scale: Scale, findings: &mut Findings) {
    let (samples, Some(likeness)) = (&matrix.samples, Likeness::new(matrix, scale)) else { return };
    let twins = likeness.twins_of_some(&peers(samples, plan));
    let mut found = twins.iter().filter(|(_, twins)| !twins.is_empty());
    // A pair or two can be alike by chance.
    if 3 * found.clone().count() <= twins.len().max(6) {
        return;
    }
    let example = found.next().into_iter().flat_map(|(sample, twins)| [sample].into_iter().chain(twins));
    let explaining =
        |name: &&str| by_column(samples, name).is_some_and(|naming| explains(&naming, samples, &twins));
    let column = samples[0].annotations.iter().map(|cell| &*cell.column).find(explaining);
    let remedy = match column {
        Some(name) => message!(
            "They share a label of {}: if that names the animal, add {}; if a batch or a \
             condition, {} or {}",
            quoted(name),
            Remedy::set_text("specimen", name),
            Remedy::flag("adjust"),
            Remedy::command("diff", Some("--by"))
        ),
        None => either(
            message!(
                "If they are, name each one's animal in a column of a sample sheet, and give that to \
                 {}",
                Remedy::flag("specimen")
            ),
            message!("If they are, give each one's animal under {}", Remedy::flag("specimen")),
        ),
    };
    findings.add(
        Warning::TwinSamples,
        message!(
            "replicates such as {} are as alike as lanes or repeated measurements of one animal. \
             Counted as separate animals, those give false calls. {}",
            listed(example.map(|&column| &samples[column].header)),
            remedy
        ),
    );
}
