//! Groups of experiments, each analysed alone. [`subsets`] refits them, and gives a [`SubsetComparison`].

mod outcome;
mod refit;
mod reproducibility;

pub use outcome::{GeneSet, Growth, Overlap, Region, Reproducibility, Subset, SubsetComparison};
pub use refit::{check_subsets, subsets};
