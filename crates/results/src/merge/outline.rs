//! One analysis from its shards, with the series and estimates of its scores on disk.

use std::io;
use std::path::Path;

use cophase_analysis::samples::CANDIDATES;
use cophase_analysis::{Analysis, Sensitivity};
use cophase_core::{Error, Result};

use super::belonging::no_shards;
use super::score_file::ScoreFile;
use crate::shard::Shard;

/// The shards that have been read so far.
pub struct Outliner {
    whole: Option<Shard>,
    sensitivities: Vec<Sensitivity>,
    scores: ScoreFile,
}

pub fn unreadable(error: io::Error) -> Error {
    Error::io("the temporary file of the scores", error)
}

impl Outliner {
    /// The scores take room on the disk of this folder.
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        Ok(Self { whole: None, sensitivities: Vec::new(), scores: ScoreFile::new_in(folder)? })
    }

    /// Takes the next shard in the order of the genes.
    pub fn add(&mut self, mut shard: Shard) -> io::Result<()> {
        self.scores.append(&shard.scores)?;
        for score in &mut shard.scores {
            self.sensitivities.push(Sensitivity::of(score));
            score.estimates = Default::default();
            // The summary counts the own periods of all series.
            if !shard.dataset.has_own_periods() {
                score.series = Default::default();
            }
        }
        match &mut self.whole {
            Some(whole) => append(whole, shard),
            None => self.whole = Some(shard),
        }
        Ok(())
    }

    /// Makes the calls and checks the samples.
    pub fn conclude(self) -> Result<(Analysis, ScoreFile)> {
        let whole = self.whole.ok_or_else(no_shards)?;
        let mut outline = Analysis::call(whole.dataset, whole.fitted.fit, whole.scores);
        // The checks of the samples read the series of each experiment's best genes.
        let ranked = outline.ranked();
        for experiment in &outline.dataset.experiments {
            for &gene in ranked.iter().filter(|&&gene| experiment.row_of(gene).is_some()).take(CANDIDATES) {
                outline.scores[gene] = self.scores.score(gene).map_err(unreadable)?;
            }
        }
        Ok((outline.diagnosed(self.sensitivities), self.scores))
    }
}

fn append(whole: &mut Shard, next: Shard) {
    let offset = whole.dataset.genes.len() as u32;
    whole.dataset.genes.extend(next.dataset.genes);
    for (whole, piece) in whole.dataset.experiments.iter_mut().zip(next.dataset.experiments) {
        whole.genes.extend(piece.genes.iter().map(|gene| gene + offset));
        whole.values.extend(piece.values);
        whole.means.extend(piece.means);
    }
    whole.scores.extend(next.scores);
}
