//! A comparison of conditions in a results folder: its tables, files, lists and shards.

mod export;
mod files;
mod layout;
mod shard;
mod summary;
pub mod tables;

pub use export::{class_lists, gene_list};
pub(crate) use files::files_with;
pub use files::{comparison_files, fit_files, shard_files};
pub(crate) use layout::{Whole, write_comparison};
pub use shard::{ComparisonShard, FittedComparison};
pub use summary::of_comparison as summary;

use cophase_analysis::diff::Comparison;

/// The comparison's own warnings, and one if the tables have to spell names differently.
pub fn warnings(comparison: &Comparison) -> Vec<String> {
    comparison.warnings.iter().cloned().chain(super::about_formulas(&comparison.study)).collect()
}
