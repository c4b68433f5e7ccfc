//! The top of a table. A `Head` has its headers, and the first rows, by which each column's `Content` is judged.
//!
//! A `Candidate` is a column that may be a sample. Where samples run down the rows, `TimeColumns` hold their times, and a
//! `Filter` keeps the rows that `where` names.

pub mod candidates;
mod dates;
pub mod filter;
pub mod grouped;
pub mod head;
mod header_rows;
mod kinetic;
mod sections;
pub mod time_columns;
