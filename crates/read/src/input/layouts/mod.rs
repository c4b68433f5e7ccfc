//! The ways in which one table holds its values: `wide`, `transposed` or `long`. `orientation` tells which.
//!
//! `Proteomics` picks the samples and names of a wide table that a known program wrote, and a `Plate` the wells
//! of a long one.

pub mod first_column;
pub mod gene_column;
pub mod long;
pub mod orientation;
mod plate;
pub mod proteomics;
pub mod transposed;
pub mod wide;
