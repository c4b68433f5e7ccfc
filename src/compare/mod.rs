//! Comparisons with known genes, with a baseline score and between subsets of a study.
//!
//! [`evaluate()`] judges each statistic on a [`GeneList`] of known genes, and gives an [`Evaluation`]. [`subsets()`] refits
//! groups of experiments, and gives a [`SubsetComparison`]. [`held_out_agreement`] asks whether each experiment
//! confirms the peak times of the others.

mod evaluate;
mod evaluation;
mod gene_list;
mod groups;
mod held_out;
mod lichtenberg;
mod reproducibility;
mod roc;
mod subset_comparison;
mod subsets;

pub use evaluate::evaluate;
pub use evaluation::{Evaluation, Method, Performance, RocPoint, Scope};
pub use gene_list::{GeneList, ListMatch};
pub use held_out::{HeldOutAgreement, HeldOutBin, held_out_agreement};
pub use subset_comparison::{GeneSet, Growth, Overlap, Region, Reproducibility, Subset, SubsetComparison};
pub use subsets::{check_subsets, subsets};
