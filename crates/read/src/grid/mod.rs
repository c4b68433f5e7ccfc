//! A file as rows of cells, whether it is text or a workbook.
//!
//! `open::with_grid` lends a `Grid`, which gives one `Row` at a time. `Numbers` turns its cells into values.

mod archive;
mod compound;
mod delimited;
pub mod numbers;
pub mod open;
pub mod row;
mod workbook;
