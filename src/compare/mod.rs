//! Comparisons with known genes, with a baseline score and between subsets of a study.

mod evaluation;
mod held_out;
mod subset_comparison;

pub use evaluation::{Evaluation, ListMatch, Method, Performance, RocPoint, Scope};
pub use held_out::{HeldOutAgreement, HeldOutBin, HeldOutExperiment, held_out_agreement};
pub use subset_comparison::{GeneSet, Growth, Overlap, Region, Reproducibility, Subset, SubsetComparison};

use crate::evidence::Analysis;
use crate::prepare::Dataset;
use crate::{Observer, Result};

/// Gene names as a user gave them, before they are looked up.
#[derive(Clone, Debug)]
pub struct GeneList {
    /// What messages and figures call the list.
    pub name: String,
    pub genes: Vec<String>,
}

/// Measures how well each statistic finds the `known` genes.
pub fn evaluate(
    _analysis: &Analysis,
    _known: &GeneList,
    _negatives: Option<&GeneList>,
    _observer: &dyn Observer,
) -> Result<Evaluation> {
    todo!()
}

/// Finds what would stop [`subsets`], before the combined analysis is paid for.
pub fn check_subsets(_dataset: &Dataset, _tag: &str, _lists: &[GeneList]) -> Result<()> {
    todo!()
}

/// Refits the experiments of each value of `tag`, with the settings of `combined`, and compares the calls.
pub fn subsets(
    _combined: &Analysis,
    _tag: &str,
    _lists: &[GeneList],
    _observer: &dyn Observer,
) -> Result<SubsetComparison> {
    todo!()
}
