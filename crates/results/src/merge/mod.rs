//! Joining shards into a results folder, one shard at a time.
//!
//! Most of a gene's score is its series, which the calls do not need. So whole scores wait in a `ScoreFile`, memory
//! holds an `outline`, and the long tables are written a few genes at a time. The files are those of one run.

mod analysis;
mod belonging;
mod comparison;
mod outline;
mod score_file;

pub use analysis::MergedAnalysis;
pub use comparison::MergedComparison;
