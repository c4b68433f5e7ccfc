//! Joining shards into a results folder with no report, one shard at a time.
//!
//! Most of a gene's score is its series, which the calls do not need. So whole scores wait in a [`ScoreFile`], and
//! the long tables are written a few genes at a time. The files are those of an analysis in memory.

use std::io::{self, Write};
use std::path::PathBuf;

use cophase_analysis::samples::CANDIDATES;
use cophase_analysis::{Analysis, Sensitivity};
use cophase_core::data::{Dataset, Symbols};
use cophase_core::{Error, Observer, Result};

use super::in_memory::{no_shards, require_one_whole};
use super::score_file::ScoreFile;
use crate::files::short_files;
use crate::folder::{EARLIER_RESULTS, Folder, NewFile, Part, Stored};
use crate::layout::write_analysis;
use crate::shard::Shard;
use crate::table::Table;
use crate::workbook::MOST_ROWS;
use crate::{names, summary, tables};

/// The genes whose rows are made at once.
const BATCH: usize = 2048;

/// An analysis whose whole scores are on disk.
pub struct StreamedMerge {
    /// Most of its scores lack their series and estimates. Once it is written, it has no scores.
    pub outline: Analysis,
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

impl StreamedMerge {
    /// Joins the shards in these folders, given in any order, and makes the calls. The scores take room on the disk
    /// of `output`.
    pub fn read(folders: &[PathBuf], output: &Folder) -> Result<Self> {
        let failed = |error| Error::io(output.root(), error);
        let mut scores = ScoreFile::new_in(output.root()).map_err(failed)?;
        let (mut whole, mut sensitivities) = (None::<Shard>, Vec::new());
        for stored in in_order(folders)? {
            let mut shard = stored.shard()?;
            scores.append(&shard.scores).map_err(failed)?;
            for score in &mut shard.scores {
                sensitivities.push(Sensitivity::of(score));
                (score.series, score.estimates) = (Vec::new(), Vec::new());
            }
            match &mut whole {
                Some(whole) => whole.append(shard),
                None => whole = Some(shard),
            }
        }
        let whole = whole.ok_or_else(no_shards)?;
        let mut outline = Analysis::call(whole.dataset, whole.fitted.fit, whole.scores);
        // The checks of the samples read the series of each experiment's best genes.
        let ranked = outline.ranked();
        for experiment in &outline.dataset.experiments {
            for &gene in ranked.iter().filter(|&&gene| experiment.row_of(gene).is_some()).take(CANDIDATES) {
                outline.scores[gene] = scores.score(gene).map_err(failed)?;
            }
        }
        Ok(Self { outline: outline.diagnosed(sensitivities), scores })
    }

    /// Writes the folder, all or nothing. Returns warnings.
    pub fn write(&mut self, folder: Folder, observer: &dyn Observer) -> Result<Vec<String>> {
        let summary = summary::of_analysis(&self.outline)?;
        // The workbook needs the room.
        self.outline.scores = Vec::new();
        let ranked = self.outline.ranked();
        // One row more than a sheet holds tells the workbook that the table goes on.
        let best = self.part(&ranked[..ranked.len().min(MOST_ROWS + 1)]);
        let symbols = Symbols::new(&self.outline.dataset);
        let genes = |part: &Analysis| tables::genes(part).with_symbols(&symbols);
        let best = best.map(|part| genes(&part)).map_err(|error| Error::io(folder.root(), error))?;
        let short = short_files(&self.outline, &best, None)?;
        drop(best);
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        let long = [
            Part::Analysis.streamed(names::SUMMARY, |out| out.write_all(&summary)),
            Part::Analysis.streamed(names::GENES, |out| self.write_table(&ranked, genes, out)),
            Part::Analysis.streamed(names::SERIES, |out| self.write_table(&ranked, tables::series, out)),
            Part::Analysis.streamed(names::ANALYSIS, |out| {
                write_analysis(&self.outline, &mut self.scores.bytes_from(0), out)
            }),
        ];
        folder.commit_streamed(
            &EARLIER_RESULTS,
            &short.iter().map(NewFile::streamed).chain(long).collect::<Vec<_>>(),
        )
    }

    fn write_table(
        &self,
        ranked: &[usize],
        table: impl Fn(&Analysis) -> Table,
        out: &mut impl Write,
    ) -> io::Result<()> {
        out.write_all(&table(&self.part(&[])?).to_tsv())?;
        ranked.chunks(BATCH).try_for_each(|genes| out.write_all(&table(&self.part(genes)?).to_rows()))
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
