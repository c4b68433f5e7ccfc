//! The files that a comparison, its fit and its shards become.

use cophase_analysis::diff::Comparison;
use cophase_core::Result;
use cophase_core::data::Dataset;
use rayon::prelude::*;

use super::shard::{ComparisonShard, FittedComparison};
use super::{summary, tables};
use crate::files::WholeScoreFiles;
use crate::folder::{NewFile, Part, StreamedFile};
use crate::layout::{encode, stored_file};
use crate::long_table::LongTable;
use crate::table::Table;
use crate::workbook::workbook;
use crate::{names, tables as of_run};

pub fn comparison_files<'a>(
    comparison: &'a Comparison,
    gene_sets: Option<&Table>,
) -> Result<Vec<StreamedFile<'a>>> {
    let (genes, series) =
        rayon::join(|| tables::genes(comparison).stretches(), || tables::series(comparison).stretches());
    let store = stored_file(names::COMPARISON, comparison);
    files_with(comparison, WholeScoreFiles { genes, series, store }, gene_sets)
}

pub fn files_with<'a>(
    comparison: &'a Comparison,
    whole: WholeScoreFiles<'a>,
    gene_sets: Option<&Table>,
) -> Result<Vec<StreamedFile<'a>>> {
    let short = |path: &str, table: Table| {
        let file = Part::Analysis.file(path, table.to_tsv()).into();
        Some(Ok((table, file)))
    };
    let long = |path: &str, table: LongTable<'a>| Some(table.stretches().into_sheet_and_file(path));
    type Sheet<'j, 'a> =
        (&'static str, Box<dyn FnOnce(&str) -> Option<Result<(Table, StreamedFile<'a>)>> + Send + 'j>);
    let sheets: [Sheet; 11] = [
        (names::CONDITIONS, Box::new(|path| short(path, tables::conditions(comparison)))),
        (names::BY_CONDITION, Box::new(|path| long(path, tables::by_condition(comparison)))),
        (names::DIFFERENCES, Box::new(|path| long(path, tables::differences(comparison)))),
        (names::RHYTHMS, Box::new(|path| long(path, tables::rhythms(comparison)))),
        (names::GENES, Box::new(|path| Some(whole.genes.into_sheet_and_file(path)))),
        (names::EXPERIMENTS, Box::new(|path| short(path, tables::experiments(comparison)))),
        (names::SKIPPED, Box::new(|path| short(path, of_run::skipped(&comparison.study)))),
        (names::SAMPLES, Box::new(|path| short(path, tables::samples(comparison)))),
        (names::SUBJECTS, Box::new(|path| short(path, of_run::subjects(&comparison.subjects())?))),
        (names::WELLS, Box::new(|path| short(path, tables::wells(comparison)?))),
        (names::INTERACTIONS, Box::new(|path| long(path, tables::interactions(comparison)?))),
    ];
    let (made, tables): (Vec<_>, Vec<_>) =
        sheets.into_par_iter().filter_map(|(path, make)| make(path)).collect::<Result<_>>()?;
    let sheets = tables.iter().map(|file| file.path.trim_end_matches(".tsv")).zip(&made);
    let legend = tables::legend(comparison);
    let sheets: Vec<_> =
        sheets.chain(gene_sets.map(|table| ("gene_sets", table))).chain([("legend", &legend)]).collect();
    let (workbook, summary) = rayon::join(|| workbook(&sheets), || summary::of_comparison(comparison));
    let others = [
        whole.store,
        Part::Analysis.file(names::WORKBOOK, workbook?).into(),
        whole.series.into_file(names::SERIES),
        Part::Analysis.file(names::SUMMARY, summary?).into(),
    ];
    Ok(others.into_iter().chain(tables).collect())
}

pub fn fit_files(study: &Dataset, fitted: &FittedComparison, with_draws: bool) -> Result<Vec<NewFile>> {
    let fits = || fitted.conditions.iter().map(|condition| &condition.fit);
    let experiments = tables::experiments_of(fitted.setup.conditions.iter().map(String::as_str).zip(fits()));
    let mut files = vec![
        Part::Analysis.file(names::EXPERIMENTS, experiments.to_tsv()),
        Part::Analysis.file(names::SUMMARY, summary::of_fit(study, fitted)?),
        Part::Analysis.file(names::COMPARISON_FIT, encode(fitted)),
    ];
    if with_draws && fitted.conditions.iter().any(|it| !it.fit.chains.is_empty()) {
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
