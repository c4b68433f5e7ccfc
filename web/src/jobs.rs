//! The three steps from files to results.

use std::sync::Arc;

use cophase::internals::Cohort;
use cophase::internals::{diff_files, results_files, times_files};
use cophase::{Clock, Observer, Result, TimeSettings};
use cophase_read::Aim;
use cophase_read::check::FILES_LOOK_LIKE_CONDITIONS;
use cophase_read::prepare::{Design, prepare, prepare_cohort, prepare_conditions};
use cophase_read::text::Files;
use cophase_report::wording::counted;
use serde::Serialize;

use crate::request::Request;

#[derive(Serialize)]
pub struct Survey {
    headers: Vec<String>,
    rows: Vec<Vec<String>>,
    warnings: Vec<String>,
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
        _ => prepare(&study).is_ok_and(|it| {
            it.warnings.iter().any(|warning| warning.starts_with(FILES_LOOK_LIKE_CONDITIONS))
        }),
    };
    let suggested = likely_conditions.or_else(|| look_like_conditions().then(|| "table".into()));
    Ok(Survey { headers, rows, warnings: findings.warnings, suggested })
}

#[derive(Serialize)]
pub struct Checked {
    design: String,
    genes: usize,
    notes: Vec<String>,
    warnings: Vec<String>,
}

pub fn check(request: &Request, files: &Arc<dyn Files>) -> Result<Checked> {
    request.settings()?;
    request.gene_sets(files)?;
    let study = request.study(files)?;
    if let Some(time) = &request.time {
        time.like(files)?;
        let Cohort { study, conditions, members } = prepare_cohort(&study, None)?;
        let design =
            format!("{} in {}", counted(members.len(), "sample"), counted(conditions.len(), "condition"));
        return Ok(Checked {
            design,
            genes: study.genes.len(),
            notes: study.notes,
            warnings: study.warnings,
        });
    }
    let dataset = match &request.comparison {
        Some(choices) => prepare_conditions(&study, choices.by.as_deref())?,
        None => prepare(&study)?,
    };
    let design = cophase_report::design::in_words(&dataset);
    Ok(Checked { design, genes: dataset.genes.len(), notes: dataset.notes, warnings: dataset.warnings })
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
