//! The little that a comparison reads of the series and estimates of one condition's scores.

use cophase_core::model::TrendCurve;
use cophase_core::score::{GeneScore, RhythmEstimate};

/// It is far smaller than the scores, which can then wait on disk.
#[derive(Default)]
pub struct Digest {
    /// For each gene, the first view and the last. The paper's model has none.
    pub(super) estimates: Vec<Option<[RhythmEstimate; 2]>>,
    pub(super) trends: Trends,
}

/// A gene's fitted trend in one experiment.
#[derive(Clone, Copy)]
pub struct SeriesTrend {
    pub experiment: u32,
    pub trend: TrendCurve,
}

/// Those of all genes, one gene after another.
#[derive(Default)]
pub struct Trends {
    series: Vec<SeriesTrend>,
    ends: Vec<usize>,
}

impl Digest {
    pub fn of(scores: &[GeneScore]) -> Self {
        let mut digest = Self::default();
        digest.add(scores);
        digest
    }

    /// Takes in the condition's next genes.
    pub fn add(&mut self, scores: &[GeneScore]) {
        let views = |score: &GeneScore| Some([*score.estimates.first()?, *score.estimates.last()?]);
        self.estimates.extend(scores.iter().map(views));
        let Trends { series, ends } = &mut self.trends;
        for score in scores {
            series.extend(
                score.series.iter().map(|it| SeriesTrend { experiment: it.experiment, trend: it.trend }),
            );
            ends.push(series.len());
        }
    }
}

impl Trends {
    /// By the gene's index among the condition's own.
    pub fn of(&self, gene: usize) -> &[SeriesTrend] {
        let start = gene.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.series[start..self.ends[gene]]
    }
}
