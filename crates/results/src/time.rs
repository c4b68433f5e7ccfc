//! The tables and files of a cohort's times.

use std::collections::HashSet;
use std::f64::consts::TAU;

use cophase_analysis::time::{SampleTime, Timing};
use cophase_core::data::{Cohort, Member, Symbols};
use cophase_core::score::Interval;
use cophase_core::{Result, VERSION};
use serde_json::json;

use crate::folder::{NewFile, Part};
use crate::table::{Table, TableBuilder};
use crate::workbook::workbook;
use crate::{FORMAT_VERSION, names, pretty_json, tables};

fn limits(interval: Option<Interval>) -> [f32; 3] {
    interval.map_or([f32::NAN; 3], crate::tables::bounds)
}

/// It serves as a sample sheet, so it keeps the columns of the one that was read.
pub fn times(timing: &Timing) -> Table {
    let (cohort, study) = (&timing.cohort, &timing.cohort.study);
    let rows: Vec<(&Member, &SampleTime)> = cohort.members.iter().zip(&timing.samples).collect();
    let telling = telling_names(timing);
    let mut table = TableBuilder::new(&rows)
        .text("sample", |row| cohort.name(row.0))
        .interval(Cohort::FITTED_TIME, |row| limits(row.1.fitted))
        .interval("clock_strength", |row| limits(row.1.strength));
    if timing.samples.iter().any(|it| it.stated.is_some()) {
        table = table
            .number("time", |row| row.1.stated.unwrap_or(f64::NAN))
            .number("offset", |row| row.1.offset.unwrap_or(f64::NAN));
    }
    table = table
        .text("experiment", |row| &cohort.experiment(row.0).name)
        .text("condition", |row| &cohort.conditions[row.0.condition]);
    let is_ours = |name: &str| {
        ["sample", "time", "offset", "experiment", "condition", Cohort::COLUMNS]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(name))
            || name.starts_with(Cohort::FITTED_TIME)
            || name.starts_with("clock_")
    };
    let mut seen = HashSet::new();
    for name in study.experiments.iter().flat_map(|it| &it.annotations).map(|it| &it.name) {
        if !is_ours(name) && seen.insert(name) {
            table = table.text(name, |(member, _)| {
                let column = cohort.experiment(member).annotations.iter().find(|it| it.name == *name);
                column.map_or("", |it| &it.labels[member.column])
            });
        }
    }
    if study.experiments.iter().any(|it| !it.merged_columns.is_empty()) {
        table = table.text(Cohort::COLUMNS, |(member, _)| {
            let merged = cohort.experiment(member).merged_columns.get(member.column);
            merged.map_or("", String::as_str)
        });
    }
    table.text(Cohort::CLOCK_GENES, |_| &telling).finish()
}

/// With their aliases, so that a run finds them under either name.
fn telling_names(timing: &Timing) -> String {
    let study = &timing.cohort.study;
    let genes: Vec<&str> = timing.genes.iter().map(|it| study.genes[it.gene].as_str()).collect();
    let aliases =
        study.aliases.iter().filter(|(alias, gene)| alias != gene && genes.contains(&gene.as_str()));
    genes.iter().copied().chain(aliases.map(|(alias, _)| alias.as_str())).collect::<Vec<_>>().join("; ")
}

pub fn conditions(timing: &Timing) -> Table {
    TableBuilder::new(&timing.conditions)
        .text("condition", |it| &it.name)
        .count("samples", |it| it.samples)
        .count("timed", |it| it.timed)
        .interval("clock_strength", |it| limits(it.strength))
        .interval("offset", |it| limits(it.offset))
        .interval("shift", |it| limits(it.shift))
        .finish()
}

/// The template's own rhythms.
pub fn clock_genes(timing: &Timing) -> Table {
    let (study, template) = (&timing.cohort.study, &timing.template);
    let rows: Vec<_> = timing.genes.iter().zip(&template.genes).collect();
    TableBuilder::new(&rows)
        .text("gene", |row| &study.genes[row.0.gene])
        .text("clock_gene", |row| &row.1.names[0])
        .number("amplitude", |row| row.1.amplitude())
        .number("peak_time", |row| row.1.peak() * template.period / TAU)
        .finish()
        .with_symbols(&Symbols::new(study))
}

pub fn summary(timing: &Timing) -> Result<Vec<u8>> {
    let study = &timing.cohort.study;
    let experiments = study
        .experiments
        .iter()
        .map(|it| json!({ "name": it.name, "tags": it.tags, "preparation": it.preparation }));
    pretty_json(&json!({
        "format_version": FORMAT_VERSION,
        "program": "cophase",
        "version": VERSION,
        "kind": "times",
        "seed": timing.seed,
        "clock": if timing.is_built_in { "mammal" } else { "like" },
        "period": timing.template.period,
        "time_unit": timing.template.unit,
        "experiments": experiments.collect::<Vec<_>>(),
        "inputs": study.inputs,
        "counts": {
            "samples": timing.samples.len(),
            "timed": timing.timed(),
            "clock_genes": timing.genes.len(),
            "skipped": study.skipped.len(),
        },
        "notes": study.notes,
        "warnings": study.warnings,
    }))
}

pub fn files(timing: &Timing) -> Result<Vec<NewFile>> {
    let (times, conditions, genes) = (times(timing), conditions(timing), clock_genes(timing));
    let subjects = tables::subjects(&timing.subjects);
    let sheets = [("times", &times), ("conditions", &conditions), ("clock_genes", &genes)].into_iter();
    let sheets: Vec<_> = sheets.chain(subjects.iter().map(|table| ("subjects", table))).collect();
    let files = [
        Part::Times.file(names::TIMES, times.to_tsv()),
        Part::Analysis.file(names::CONDITIONS, conditions.to_tsv()),
        Part::Analysis.file(names::CLOCK_GENES, genes.to_tsv()),
        Part::Analysis.file(names::SKIPPED, tables::skipped(&timing.cohort.study).to_tsv()),
        Part::Analysis.file(names::SUMMARY, summary(timing)?),
        Part::Analysis.file(names::WORKBOOK, workbook(&sheets)?),
        Part::Analysis.file(names::TIMING, crate::layout::encode(timing)),
    ];
    Ok(files
        .into_iter()
        .chain(subjects.iter().map(|table| Part::Analysis.file(names::SUBJECTS, table.to_tsv())))
        .collect())
}
