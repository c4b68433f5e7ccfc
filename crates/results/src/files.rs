//! The files that each kind of result becomes.

use cophase_analysis::Analysis;
use cophase_core::Result;
use cophase_core::data::Dataset;
use rayon::prelude::*;

use crate::folder::{NewFile, Part, StreamedFile};
use crate::layout::{encode, stored_file};
use crate::long_table::Stretches;
use crate::samples::sample_table;
use crate::shard::{FittedStudy, Shard};
use crate::table::Table;
use crate::workbook::workbook;
use crate::{names, summary, tables};

pub fn analysis_files<'a>(
    analysis: &'a Analysis,
    gene_sets: Option<&Table>,
) -> Result<Vec<StreamedFile<'a>>> {
    let (genes, series) = (tables::genes(analysis).stretches(), tables::series(analysis).stretches());
    files_with(
        analysis,
        WholeScoreFiles { genes, series, store: stored_file(names::ANALYSIS, analysis) },
        gene_sets,
    )
}

/// What needs the genes' whole scores, wherever those are kept.
pub struct WholeScoreFiles<'a> {
    pub genes: Stretches<'a>,
    pub series: Stretches<'a>,
    /// One thread writes all of it, so it goes first.
    pub store: StreamedFile<'a>,
}

pub fn files_with<'a>(
    analysis: &Analysis,
    whole: WholeScoreFiles<'a>,
    gene_sets: Option<&Table>,
) -> Result<Vec<StreamedFile<'a>>> {
    let (sheet, genes) = whole.genes.into_sheet_and_file(names::GENES)?;
    let long = [whole.store, whole.series.into_file(names::SERIES), genes];
    let summary = Part::Analysis.file(names::SUMMARY, summary::of_analysis(analysis)?);
    let short = short_files(analysis, &sheet, gene_sets)?.into_iter().chain([summary]);
    Ok(long.into_iter().chain(short.map(Into::into)).collect())
}

type Job<'a> = (&'a str, &'a (dyn Fn() -> Result<Vec<u8>> + Sync));

fn make_files(jobs: &[Job]) -> Result<Vec<NewFile>> {
    jobs.par_iter().map(|&(path, make)| Ok(Part::Analysis.file(path, make()?))).collect()
}

/// The files that need no gene's score, and of `genes` only the workbook's rows.
fn short_files(analysis: &Analysis, genes: &Table, gene_sets: Option<&Table>) -> Result<Vec<NewFile>> {
    let experiments = tables::experiments(&analysis.fit);
    let skipped = tables::skipped(&analysis.dataset);
    let samples = sample_table([analysis]);
    let sheets =
        [("genes", genes), ("experiments", &experiments), ("skipped", &skipped), ("samples", &samples)];
    let subjects = tables::subjects(&cophase_analysis::subjects::clocks(analysis));
    let more =
        [("subjects", subjects.as_ref()), ("gene_sets", gene_sets)].map(|(name, table)| Some((name, table?)));
    let sheets: Vec<_> = sheets.into_iter().chain(more.into_iter().flatten()).collect();
    let jobs: [Job; 5] = [
        (names::WORKBOOK, &|| workbook(&sheets)),
        (names::SAMPLES, &|| Ok(samples.to_tsv())),
        (names::EXPERIMENTS, &|| Ok(experiments.to_tsv())),
        (names::SKIPPED, &|| Ok(skipped.to_tsv())),
        (names::DRAWS, &|| Ok(tables::draws(&analysis.fit).to_tsv())),
    ];
    // The robust model has no chains.
    let mut files = make_files(&jobs[..jobs.len() - usize::from(analysis.fit.chains.is_empty())])?;
    files.extend(subjects.as_ref().map(|table| Part::Analysis.file(names::SUBJECTS, table.to_tsv())));
    Ok(files)
}

pub fn fit_files(dataset: &Dataset, fitted: &FittedStudy, with_draws: bool) -> Result<Vec<NewFile>> {
    let mut files = vec![
        Part::Analysis.file(names::EXPERIMENTS, tables::experiments(&fitted.fit).to_tsv()),
        Part::Analysis.file(names::SUMMARY, summary::of_fit(dataset, &fitted.fit)?),
        Part::Analysis.file(names::FIT, encode(fitted)),
    ];
    if with_draws && !fitted.fit.chains.is_empty() {
        files.push(Part::Analysis.file(names::DRAWS, tables::draws(&fitted.fit).to_tsv()));
    }
    Ok(files)
}

pub fn shard_files(shard: &Shard) -> Result<Vec<NewFile>> {
    Ok(vec![
        Part::Analysis.file(names::SUMMARY, summary::of_shard(shard)?),
        Part::Analysis.file(names::SHARD, encode(shard)),
    ])
}
