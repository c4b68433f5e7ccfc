//! The shards of a comparison, joined.

use std::io;
use std::path::PathBuf;

use cophase_analysis::diff::{Comparison, Setup};
use cophase_core::data::Symbols;
use cophase_core::score::GeneScore;
use cophase_core::{Error, Result};

use super::belonging::{ANOTHER_FIT, no_shards, require_one_whole, stranger};
use super::outline::{Outliner, unreadable};
use super::score_file::ScoreFile;
use crate::diff::tables::{self, Place};
use crate::diff::{files_with, write_comparison};
use crate::files::WholeScoreFiles;
use crate::folder::{Folder, Part, Stored, StreamedFile};
use crate::long_table::Stretches;
use crate::names;
use crate::shard::Shard;

/// A comparison whose whole scores are on disk.
pub struct MergedComparison {
    /// Most of its scores lack all their lists.
    pub outline: Comparison,
    /// Of each condition.
    scores: Vec<ScoreFile>,
}

/// The folders in the order of their genes, if they hold each piece of one comparison once.
fn in_order(folders: &[PathBuf]) -> Result<(Setup, Vec<Stored>)> {
    let (mut first_setup, mut opened, mut headers) = (None, Vec::new(), Vec::new());
    for folder in folders {
        let stored = Stored::open(folder)?;
        let shard = stored.comparison_shard()?;
        if *first_setup.get_or_insert_with(|| shard.setup.clone()) != shard.setup {
            return Err(stranger(folder, &folders[0], ANOTHER_FIT));
        }
        opened.push((shard.conditions[0].number, stored));
        headers.resize_with(shard.conditions.len(), Vec::new);
        for (headers, piece) in headers.iter_mut().zip(shard.conditions) {
            headers.push((folder, Shard::header(piece)));
        }
    }
    headers.iter_mut().try_for_each(|headers| require_one_whole(headers))?;
    opened.sort_by_key(|&(number, _)| number);
    Ok((first_setup.ok_or_else(no_shards)?, opened.into_iter().map(|(_, stored)| stored).collect()))
}

/// Once the calls are made, only the store needs a gene's P values and backgrounds.
fn forget_evidence(score: &mut GeneScore) {
    (score.p_values, score.permuted, score.simulated, score.null_evidence) = Default::default();
    score.second.iter_mut().for_each(|second| second.p_values = Default::default());
}

impl MergedComparison {
    /// Joins the shards in these folders, given in any order, and compares the conditions. The scores take room on the
    /// disk of `output`.
    pub fn read(folders: &[PathBuf], output: &Folder) -> Result<Self> {
        let failed = |error| Error::io(output.root(), error);
        let (setup, shards) = in_order(folders)?;
        let (mut study, mut outliners) = (None, Vec::new());
        for _ in &setup.conditions {
            outliners.push(Outliner::new_in(output.root()).map_err(failed)?);
        }
        for stored in shards {
            let shard = stored.comparison_shard()?;
            study = study.or(shard.study);
            for (outliner, piece) in outliners.iter_mut().zip(shard.conditions) {
                outliner.add(piece).map_err(failed)?;
            }
        }
        let conclude = |outliner: Outliner| {
            let (mut analysis, scores) = outliner.conclude()?;
            analysis.scores.iter_mut().for_each(forget_evidence);
            Ok((analysis, scores))
        };
        let (analyses, mut scores): (_, Vec<ScoreFile>) =
            outliners.into_iter().map(conclude).collect::<Result<_>>()?;
        let (outline, amendments) = Comparison::conclude(study.ok_or_else(no_shards)?, setup, analyses);
        for amendment in amendments {
            scores[amendment.condition]
                .amend(amendment.gene, |score| amendment.apply(score))
                .map_err(failed)?;
        }
        Ok(Self { outline, scores })
    }

    /// Shows `look` the outline, while these genes of the study have their series again in every condition.
    pub fn with_series<T>(
        &mut self,
        genes: &[usize],
        look: impl FnOnce(&Comparison) -> Result<T>,
    ) -> Result<T> {
        let mut lent = Vec::new();
        for (index, condition) in self.outline.conditions.iter_mut().enumerate() {
            for place in genes.iter().filter_map(|&gene| condition.places[gene]).map(|place| place as usize) {
                let series = &mut condition.analysis.scores[place].series;
                if series.is_empty() {
                    *series = self.scores[index].score(place).map_err(unreadable)?.series;
                    lent.push((index, place));
                }
            }
        }
        let seen = look(&self.outline);
        for (index, place) in lent {
            self.outline.conditions[index].analysis.scores[place].series = Default::default();
        }
        seen
    }

    /// Every file but the report's.
    pub fn files(&self) -> Result<Vec<StreamedFile<'_>>> {
        let (outline, symbols) = (&self.outline, Symbols::new(&self.outline.study));
        let genes = Stretches::new(tables::ranked_places(outline), move |rows| {
            let scores = self.whole_scores(rows.iter().map(|row| row.place))?;
            Ok(tables::gene_columns(outline, rows, &Vec::from_iter(&scores)).with_symbols(&symbols))
        });
        let series = Stretches::new(tables::all_places(outline), |places| {
            let scores = self.whole_scores(places.iter().copied())?;
            Ok(tables::series_columns(outline, places, &Vec::from_iter(&scores)))
        });
        let store = Part::Analysis.streamed(names::COMPARISON, |out| {
            write_comparison(outline, self.scores.iter().map(|scores| scores.bytes_from(0)), out)
        });
        files_with(outline, WholeScoreFiles { genes, series, store }, None)
    }

    fn whole_scores(&self, places: impl Iterator<Item = Place>) -> io::Result<Vec<GeneScore>> {
        places.map(|place| self.scores[place.condition()].score(place.gene())).collect()
    }
}
