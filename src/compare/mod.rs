//! Comparisons with known genes, with a baseline score and between subsets of a study.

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
