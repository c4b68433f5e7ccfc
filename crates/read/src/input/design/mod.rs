//! Which columns or rows are an experiment's samples, and what is known of each.
//!
//! A `Chooser` picks among `Candidate` columns, with times from their headers, a list or a `SampleSheet`. Where samples
//! run down the rows, `DesignColumns` and `TimeColumns` describe them, and a `Filter` keeps those that `where` names.
//! A table may bring a sheet of its own, `described`. `split` finds the conditions in names, and `possible` those in columns.

pub mod candidates;
pub mod chooser;
mod dates;
pub mod described;
pub mod design_columns;
pub mod design_sheet;
pub mod filter;
mod header_times;
pub mod possible;
pub mod replicates;
pub mod sheet;
pub mod sheet_names;
pub mod split;
pub mod time_columns;
