//! Each gene's statistics, the backgrounds that they are judged against, and the calls.

mod analysis;
mod scores;

pub use analysis::{Analysis, GeneCall, Thresholds};
pub use scores::{BAND_KNOTS, BackgroundScore, GeneScore, Interval, SeriesScore};

use crate::prepare::Dataset;
use crate::sampler::Fit;
use crate::{Observer, Result};

/// Scores every gene of `dataset`, in its order. A gene's score depends on the fit and on its own name and
/// values alone, so any split of the genes gives the same scores.
pub fn score(_dataset: &Dataset, _fit: &Fit, _observer: &dyn Observer) -> Result<Vec<GeneScore>> {
    todo!()
}

/// The statistics of a gene in some of the experiments, and of the same series permuted.
#[derive(Clone, Copy, Debug)]
pub struct PartialScore {
    pub real: BackgroundScore,
    pub permuted: BackgroundScore,
}

/// Scores the genes from some experiments only, without refitting. A gene that they do not cover is `None`.
pub fn score_within(
    _dataset: &Dataset,
    _fit: &Fit,
    _experiments: &[usize],
    _observer: &dyn Observer,
) -> Result<Vec<Option<PartialScore>>> {
    todo!()
}

/// The study with each series shuffled over its observed times: the data behind each `permuted[0]`.
pub fn permuted(_dataset: &Dataset, _seed: u64) -> Dataset {
    todo!()
}
