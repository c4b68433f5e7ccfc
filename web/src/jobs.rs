//! The three steps from files to results.

use cophase_core::text::Doubt;
use std::sync::Arc;

use cophase::internals::Cohort;
use cophase::internals::{diff_files, results_files, times_files};
use cophase::{Clock, Observer, Result, TimeSettings};
use cophase_core::text::Finding;
use cophase_core::text::Warning;
use cophase_read::Aim;
use cophase_read::prepare::{Design, Prepared, cohort_of, prepare_despite, prepare_for};
use cophase_read::text::Files;
use cophase_report::wording::counted;
use serde::Serialize;

use crate::request::Request;

#[derive(Serialize)]
pub struct Survey {
    headers: Vec<String>,
    rows: Vec<Vec<String>>,
    /// Those that no check of the corrected table would repeat.
    warnings: Vec<Finding>,
    /// The column that most likely holds the conditions.
    suggested: Option<String>,
}

pub fn survey(request: &Request, files: &Arc<dyn Files>) -> Result<Survey> {
    let (study, aim) =
        (request.study(files)?, if request.time.is_some() { Aim::Cohort } else { Aim::OneCondition });
    let Design { headers, rows, findings, likely_conditions } = Design::of(&study, aim)?;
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
    Ok(Survey { headers, rows, warnings, suggested })
}

#[derive(Serialize)]
pub struct Checked {
    design: String,
    genes: usize,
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
    let design = if aim == Aim::Cohort {
        let Cohort { conditions, members, .. } = cohort_of(dataset, None)?;
        format!("{} in {}", counted(members.len(), "sample"), counted(conditions.len(), "condition"))
    } else {
        cophase_report::design::in_words(&dataset)
    };
    Ok(Checked { design, genes, notes: findings.notes, warnings: findings.warnings, sentences })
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
