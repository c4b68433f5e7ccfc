//! The shards of one analysis, joined.

use std::io;
use std::path::PathBuf;

use cophase_analysis::Analysis;
use cophase_analysis::evaluate::{HeldOutAgreement, HeldOutSeries};
use cophase_core::data::Symbols;
use cophase_core::score::GeneScore;
use cophase_core::{Error, Result};

use super::belonging::require_one_whole;
use super::outline::{Outliner, unreadable};
use super::score_file::ScoreFile;
use crate::files::{WholeScoreFiles, files_with};
use crate::folder::{Folder, Part, Stored, StreamedFile};
use crate::layout::write_analysis;
use crate::long_table::Stretches;
use crate::tables::GeneRow;
use crate::{names, tables};

/// An analysis whose whole scores are on disk.
pub struct MergedAnalysis {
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
        let header = stored.shard()?.header();
        opened.push((header.number, stored));
        headers.push((folder, header));
    }
    require_one_whole(&mut headers)?;
    opened.sort_by_key(|&(number, _)| number);
    Ok(opened.into_iter().map(|(_, stored)| stored).collect())
}

impl MergedAnalysis {
    /// Joins the shards in these folders, given in any order, and makes the calls. The scores take room on the disk
    /// of `output`.
    pub fn read(folders: &[PathBuf], output: &Folder) -> Result<Self> {
        let failed = |error| Error::io(output.root(), error);
        let (mut outliner, mut held_out) =
            (Outliner::new_in(output.root()).map_err(failed)?, HeldOutSeries::default());
        for stored in in_order(folders)? {
            let shard = stored.shard()?;
            held_out.add(&shard.scores);
            outliner.add(shard).map_err(failed)?;
        }
        let (outline, scores) = outliner.conclude()?;
        Ok(Self { held_out: held_out.agreement(&outline.dataset), outline, scores })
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
        let (outline, symbols) = (&self.outline, Symbols::new(&self.outline.dataset));
        let genes = Stretches::new(outline.ranked(), move |genes| {
            let scores = self.whole_scores(genes)?;
            let rows =
                genes.iter().zip(&scores).map(|(&gene, score)| GeneRow::of_score(outline, gene, score));
            let rows: Vec<_> = rows.collect();
            Ok(tables::gene_columns(&rows)
                .beside(tables::cycle_columns(outline, &rows))
                .with_symbols(&symbols))
        });
        let series = Stretches::new(outline.ranked(), |genes| {
            let scores = self.whole_scores(genes)?;
            Ok(tables::series_columns(
                outline,
                genes.iter().copied().zip(&scores),
                outline.dataset.has_own_periods(),
            ))
        });
        let store = Part::Analysis
            .streamed(names::ANALYSIS, |out| write_analysis(outline, &mut self.scores.bytes_from(0), out));
        files_with(outline, WholeScoreFiles { genes, series, store }, None)
    }

    fn whole_scores(&self, genes: &[usize]) -> io::Result<Vec<GeneScore>> {
        genes.iter().map(|&gene| self.scores.score(gene)).collect()
    }
}
