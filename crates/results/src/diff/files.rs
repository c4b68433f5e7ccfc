//! The files that a comparison, its fit and its shards become.

use cophase_analysis::diff::Comparison;
use cophase_core::Result;
use cophase_core::data::Dataset;
use rayon::prelude::*;

use super::shard::{ComparisonShard, FittedComparison};
use super::{summary, tables};
use crate::folder::{NewFile, Part};
use crate::layout::encode;
use crate::table::Table;
use crate::workbook::workbook;
use crate::{names, tables as of_run};

pub fn comparison_files(comparison: &Comparison, gene_sets: Option<&Table>) -> Result<Vec<NewFile>> {
    type Sheet = (&'static str, fn(&Comparison) -> Table);
    const SHEETS: [Sheet; 7] = [
        (names::CONDITIONS, tables::conditions),
        (names::DIFFERENCES, tables::differences),
        (names::RHYTHMS, tables::rhythms),
        (names::GENES, tables::genes),
        (names::EXPERIMENTS, tables::experiments),
        (names::SKIPPED, |comparison| of_run::skipped(&comparison.study)),
        (names::SAMPLES, tables::samples),
    ];
    let mut made: Vec<(&str, Table)> =
        SHEETS.par_iter().map(|&(path, make)| (path, make(comparison))).collect();
    made.extend(tables::interactions(comparison).map(|table| (names::INTERACTIONS, table)));
    let sheets = made.iter().map(|(path, table)| (path.trim_end_matches(".tsv"), table));
    let sheets: Vec<_> = sheets.chain(gene_sets.map(|table| ("gene_sets", table))).collect();
    type Job<'a> = (&'a str, &'a (dyn Fn() -> Result<Vec<u8>> + Sync));
    let jobs: [Job; 4] = [
        (names::WORKBOOK, &|| workbook(&sheets)),
        (names::SERIES, &|| Ok(tables::series(comparison).to_tsv())),
        (names::SUMMARY, &|| summary::of_comparison(comparison)),
        (names::COMPARISON, &|| Ok(encode(comparison))),
    ];
    let others = jobs.par_iter().map(|&(path, make)| Ok(Part::Analysis.file(path, make()?)));
    others
        .chain(made.par_iter().map(|(path, table)| Ok(Part::Analysis.file(*path, table.to_tsv()))))
        .collect()
}

pub fn fit_files(study: &Dataset, fitted: &FittedComparison, with_draws: bool) -> Result<Vec<NewFile>> {
    let fits = || fitted.conditions.iter().map(|condition| &condition.fit);
    let experiments = tables::experiments_of(fitted.setup.conditions.iter().map(String::as_str).zip(fits()));
    let mut files = vec![
        Part::Analysis.file(names::EXPERIMENTS, experiments.to_tsv()),
        Part::Analysis.file(names::SUMMARY, summary::of_fit(study, fitted)?),
        Part::Analysis.file(names::COMPARISON_FIT, encode(fitted)),
    ];
    if with_draws {
        let draws = fits().map(of_run::draws).reduce(Table::above).unwrap_or_default();
        files.push(Part::Analysis.file(names::DRAWS, draws.to_tsv()));
    }
    Ok(files)
}

pub fn shard_files(shard: &ComparisonShard) -> Result<Vec<NewFile>> {
    Ok(vec![
        Part::Analysis.file(names::SUMMARY, summary::of_shard(shard)?),
        Part::Analysis.file(names::COMPARISON_SHARD, encode(shard)),
    ])
}
