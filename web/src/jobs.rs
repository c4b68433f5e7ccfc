//! The three steps from files to results.

use cophase_core::text::Doubt;
use std::sync::Arc;

use cophase::internals::Cohort;
use cophase::internals::{diff_files, results_files, times_files};
use cophase::{Clock, Observer, Result, Study, TimeSettings};
use cophase_core::text::Finding;
use cophase_core::text::Warning;
use cophase_read::prepare::{Design, Prepared, cohort_of, prepare_despite, prepare_for};
use cophase_read::text::Files;
use cophase_read::{Aim, Pasted, partition, read_pasted};
use cophase_report::wording::counted;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::request::Request;

#[derive(Serialize)]
pub struct Survey {
    headers: Vec<String>,
    rows: Vec<Vec<String>>,
    /// Those that no check of the corrected table would repeat.
    warnings: Vec<Finding>,
    /// The column that most likely holds the conditions.
    suggested: Option<String>,
    origins: Vec<String>,
    /// Why a sample sheet gave no time.
    refusal: Option<Value>,
    plate: Option<Plate>,
}

/// A study of traces, whose wells are described by their labels or by a layout, and not by a table of samples.
#[derive(Serialize)]
struct Plate {
    /// Whether the labels part the wells into groups of replicates.
    has_groups: bool,
    layout: Vec<String>,
}

/// Fewer times than this make no trace, which spares the usual study a second reading.
const FEWEST_READINGS: usize = 20;

fn plate(study: &Study, rows: &[Vec<String>], layout: Vec<String>) -> Option<Plate> {
    let prepared = |aim| prepare_despite(study, aim, Doubt::ALL).ok().map(|it| it.dataset);
    (partition(rows.iter().map(|row| &row[1])).len() >= FEWEST_READINGS).then_some(())?;
    prepared(Aim::OneCondition)?
        .experiments
        .iter()
        .all(|it| it.preparation.traces && it.subjects.is_none())
        .then_some(())?;
    let groups = prepared(Aim::Comparison { by: None }).map(|it| it.experiments).unwrap_or_default();
    Some(Plate { has_groups: groups.iter().any(|it| it.wells.len() > 1), layout })
}

#[derive(Deserialize)]
pub struct Paste {
    text: String,
    samples: Vec<(String, String)>,
    row: usize,
    column: String,
}

pub fn paste(request: &Request, _: &Arc<dyn Files>) -> Result<Pasted> {
    let read = |it: &Paste| read_pasted(&it.text, &it.samples, it.row, &it.column);
    request.paste.as_ref().map_or(Ok(Pasted::default()), read)
}

pub fn survey(request: &Request, files: &Arc<dyn Files>) -> Result<Survey> {
    let (study, aim) =
        (request.study(files)?, if request.time.is_some() { Aim::Cohort } else { Aim::OneCondition });
    let Design { headers, rows, findings, likely_conditions, origins, layout } = Design::of(&study, aim)?;
    let is_untimed = aim != Aim::Cohort && rows.iter().all(|row| row[1].is_empty());
    let refusal =
        is_untimed.then(|| prepare_for(&study, aim).err()).flatten().map(|error| json!(error.pieces()));
    let plate = (aim != Aim::Cohort).then(|| plate(&study, &rows, layout)).flatten();
    let look_like_conditions = || match study.plans.len() {
        // Only a column of conditions parts one table into several.
        1 => headers.iter().any(|header| header == "table"),
        _ if aim == Aim::Cohort => true,
        _ => prepare_despite(&study, aim, Doubt::ALL)
            .is_ok_and(|it| it.findings.warnings.iter().any(|it| it.is(Doubt::Experiments))),
    };
    let suggested = likely_conditions.or_else(|| look_like_conditions().then(|| "table".into()));
    let mut warnings = findings.warnings;
    warnings
        .retain(|it| it.is(Doubt::Names) || it.is(Warning::UntimedColumns) || it.is(Warning::AbsentSamples));
    Ok(Survey { headers, rows, warnings, suggested, origins, refusal, plate })
}

#[derive(Serialize)]
pub struct Checked {
    design: String,
    genes: usize,
    conditions: Vec<String>,
    notes: Vec<Finding>,
    warnings: Vec<Finding>,
    /// The warnings as the results will repeat them.
    sentences: Vec<String>,
}

pub fn check(request: &Request, files: &Arc<dyn Files>) -> Result<Checked> {
    request.settings()?;
    request.gene_sets(files)?;
    let study = request.study(files)?;
    let aim = match (&request.time, &request.comparison) {
        (Some(time), _) => time.like(files).map(|_| Aim::Cohort)?,
        (None, Some(choices)) => Aim::comparing(choices.by.as_deref(), choices.along.as_deref())?,
        (None, None) => Aim::OneCondition,
    };
    let Prepared { dataset, findings } = prepare_for(&study, aim)?;
    let (genes, sentences) = (dataset.genes.len(), dataset.warnings.clone());
    let conditions = dataset.experiments.iter().map(|it| it.condition.clone()).collect();
    let design = if aim == Aim::Cohort {
        let Cohort { conditions, members, .. } = cohort_of(dataset, None)?;
        format!("{} in {}", counted(members.len(), "sample"), counted(conditions.len(), "condition"))
    } else {
        cophase_report::design::in_words(&dataset)
    };
    Ok(Checked { design, genes, conditions, notes: findings.notes, warnings: findings.warnings, sentences })
}

type Folder = Vec<(String, Vec<u8>)>;

/// The results folder, and its warnings. Sets that cannot be tested do not cost the user the fit.
pub fn analyse(
    request: &Request,
    files: &Arc<dyn Files>,
    observer: &dyn Observer,
) -> Result<(Folder, Vec<String>)> {
    let (study, settings, sets) = (request.study(files)?, request.settings()?, request.gene_sets(files)?);
    let of_sets = |tested: Option<Result<Vec<String>>>| match tested {
        Some(Err(error)) => {
            vec![format!("the gene sets were not tested: {error}. {}", error.help().unwrap_or_default())]
        }
        other => other.and_then(Result::ok).unwrap_or_default(),
    };
    let writing = || crate::report_progress("drawing the report", 0.0, 0.0);
    if let Some(time) = &request.time {
        let (like, mut settings) = (time.like(files)?, TimeSettings::default());
        settings.like = like.as_ref().map_or(Clock::Mammal, Clock::Of);
        let times = cophase::time(&study, &settings, observer)?;
        writing();
        return Ok((times_files(&times)?, times.warnings()));
    }
    if let Some(choices) = &request.comparison {
        let mut results = cophase::diff(&study, &settings, choices, observer)?;
        let warnings = of_sets(sets.map(|sets| results.enrich(&sets)));
        writing();
        return Ok((diff_files(&results)?, [results.warnings(), warnings].concat()));
    }
    let mut results = cophase::run(&study, &settings, observer)?;
    let warnings = of_sets(sets.map(|sets| results.enrich(&sets)));
    writing();
    Ok((results_files(&results)?, [results.warnings(), warnings].concat()))
}
