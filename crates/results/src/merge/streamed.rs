//! Joining shards into a results folder, one shard at a time.
//!
//! Most of a gene's score is its series, which the calls do not need. So whole scores wait in a [`ScoreFile`], and
//! the long tables are written a few genes at a time. The files are those of an analysis in memory.

use std::io::{self, Write};
use std::path::PathBuf;

use cophase_analysis::evaluate::{HeldOutAgreement, HeldOutSeries};
use cophase_analysis::samples::CANDIDATES;
use cophase_analysis::{Analysis, Sensitivity};
use cophase_core::data::{Dataset, Symbols};
use cophase_core::{Error, Result};

use super::in_memory::{no_shards, require_one_whole};
use super::score_file::ScoreFile;
use crate::files::short_files;
use crate::folder::{Folder, Part, Stored, StreamedFile};
use crate::layout::write_analysis;
use crate::long_table::write_in_batches;
use crate::shard::Shard;
use crate::table::Table;
use crate::workbook::MOST_ROWS;
use crate::{names, summary, tables};

/// An analysis whose whole scores are on disk.
pub struct StreamedMerge {
    /// Most of its scores lack their series and estimates.
    pub outline: Analysis,
    pub held_out: Option<HeldOutAgreement>,
    scores: ScoreFile,
}

/// The folders in the order of their genes, if they hold each piece of one analysis once.
fn in_order(folders: &[PathBuf]) -> Result<Vec<Stored>> {
    let (mut opened, mut headers) = (Vec::new(), Vec::new());
    for folder in folders {
        let stored = Stored::open(folder)?;
        let header = Shard { dataset: Dataset::default(), scores: Vec::new(), ..stored.shard()? };
        opened.push((header.number, stored));
        headers.push((folder, header));
    }
    require_one_whole(&mut headers)?;
    opened.sort_by_key(|&(number, _)| number);
    Ok(opened.into_iter().map(|(_, stored)| stored).collect())
}

fn unreadable(error: io::Error) -> Error {
    Error::io("the temporary file of the scores", error)
}

impl StreamedMerge {
    /// Joins the shards in these folders, given in any order, and makes the calls. The scores take room on the disk
    /// of `output`.
    pub fn read(folders: &[PathBuf], output: &Folder) -> Result<Self> {
        let failed = |error| Error::io(output.root(), error);
        let mut scores = ScoreFile::new_in(output.root()).map_err(failed)?;
        let (mut whole, mut sensitivities, mut held_out) =
            (None::<Shard>, Vec::new(), HeldOutSeries::default());
        for stored in in_order(folders)? {
            let mut shard = stored.shard()?;
            scores.append(&shard.scores).map_err(failed)?;
            held_out.add(&shard.scores);
            for score in &mut shard.scores {
                sensitivities.push(Sensitivity::of(score));
                score.estimates = Vec::new();
                // The summary counts the own periods of all series.
                if !shard.dataset.has_own_periods() {
                    score.series = Vec::new();
                }
            }
            match &mut whole {
                Some(whole) => whole.append(shard),
                None => whole = Some(shard),
            }
        }
        let whole = whole.ok_or_else(no_shards)?;
        let held_out = held_out.agreement(&whole.dataset);
        let mut outline = Analysis::call(whole.dataset, whole.fitted.fit, whole.scores);
        // The checks of the samples read the series of each experiment's best genes.
        let ranked = outline.ranked();
        for experiment in &outline.dataset.experiments {
            for &gene in ranked.iter().filter(|&&gene| experiment.row_of(gene).is_some()).take(CANDIDATES) {
                outline.scores[gene] = scores.score(gene).map_err(failed)?;
            }
        }
        Ok(Self { outline: outline.diagnosed(sensitivities), held_out, scores })
    }

    /// Gives these genes of the outline their whole scores again.
    pub fn restore(&mut self, genes: &[usize]) -> Result<()> {
        for &gene in genes {
            self.outline.scores[gene] = self.scores.score(gene).map_err(unreadable)?;
        }
        Ok(())
    }

    /// Every file but the report's.
    pub fn files(&self) -> Result<Vec<StreamedFile<'_>>> {
        let (ranked, symbols) = (self.outline.ranked(), Symbols::new(&self.outline.dataset));
        let genes = move |part: &Analysis| tables::genes(part).whole().with_symbols(&symbols);
        // One row more than a sheet holds tells the workbook that the table goes on.
        let best = self.part(&ranked[..ranked.len().min(MOST_ROWS + 1)]).map(|part| genes(&part));
        let short = short_files(&self.outline, &best.map_err(unreadable)?, None)?;
        let long = [
            Part::Analysis.file(names::SUMMARY, summary::of_analysis(&self.outline)?).into(),
            self.table_file(names::GENES, genes),
            self.table_file(names::SERIES, |part| tables::series(part).whole()),
            Part::Analysis.streamed(names::ANALYSIS, |out| {
                write_analysis(&self.outline, &mut self.scores.bytes_from(0), out)
            }),
        ];
        Ok(short.into_iter().map(Into::into).chain(long).collect())
    }

    fn table_file<'a>(
        &'a self,
        path: &str,
        table: impl Fn(&Analysis) -> Table + Send + Sync + 'a,
    ) -> StreamedFile<'a> {
        Part::Analysis.streamed(path, move |out| {
            let ranked = self.outline.ranked();
            out.write_all(&table(&self.part(&[])?).to_tsv())?;
            write_in_batches(0..ranked.len(), &|range| Ok(table(&self.part(&ranked[range])?)), out)
        })
    }

    /// Some genes, with their whole scores and with the calls and ranks that they have in the study.
    fn part(&self, genes: &[usize]) -> io::Result<Analysis> {
        let (whole, mut genes) = (&self.outline, genes.to_vec());
        genes.sort_unstable();
        Ok(Analysis {
            dataset: whole
                .dataset
                .select_series(&genes, &(0..whole.dataset.experiments.len()).collect::<Vec<_>>()),
            fit: whole.fit.clone(),
            scores: genes.iter().map(|&gene| self.scores.score(gene)).collect::<io::Result<_>>()?,
            calls: genes.iter().map(|&gene| whole.calls[gene]).collect(),
            warnings: Vec::new(),
            samples: Vec::new(),
            ..*whole
        })
    }
}
