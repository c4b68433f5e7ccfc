//! Which columns or rows are an experiment's samples, and what is known of each.
//!
//! A `Chooser` picks among `Candidate` columns, with times from their headers, a list or a `SampleSheet`. Where samples
//! run down the rows, `DesignColumns` and `TimeColumns` describe them, and a `Filter` keeps those that `where` names.

pub mod candidates;
pub mod chooser;
mod dates;
pub mod design_columns;
pub mod filter;
pub mod replicates;
pub mod sheet;
mod sheet_names;
pub mod split;
pub mod time_columns;
