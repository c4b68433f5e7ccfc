//! Bytes to series. A [`study`] says what to read, [`input`] finds each table's samples and times, and [`prepare`] makes
//! a `Dataset` of them. [`text`] opens the files, from a disk or from memory.

mod gene_sets;
pub mod input;
mod late_aliases;
pub mod prepare;
pub mod study;
pub mod text;

pub use gene_sets::GeneSets;
pub use late_aliases::late_aliases;
