//! Experiments with a file for each sample.
//!
//! `folder` finds each `SampleFile`, `formats` reads its `Column` of values, and `join` makes one table of them.

pub mod folder;
pub mod formats;
pub mod join;
