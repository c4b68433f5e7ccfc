//! Bytes to series, in five steps: [`detect`], `parse`, `describe`, [`check`] and [`prepare`].
//!
//! A [`study`] says what to read, and [`read`] takes one of its tables through the steps. They meet in one table of
//! [`samples`]. Below them, [`text`] opens the files, `grid` cuts them into rows, `table` finds the header, `sheet`
//! holds a sample sheet, and `headers` reads what names say.

pub mod check;
mod describe;
pub mod detect;
mod gene_sets;
mod given;
mod grid;
mod headers;
mod late_aliases;
mod lists;
mod matrix;
mod parse;
pub mod prepare;
mod reader;
pub mod samples;
mod sheet;
pub mod study;
mod table;
mod tally;
pub mod text;
mod time;
mod vocabulary;

pub use gene_sets::GeneSets;
pub use given::Aim;
pub use late_aliases::late_aliases;
pub use lists::read_gene_list;
pub use reader::{Contents, Measurements, read};
pub use sheet::pasted::{Pasted, read_pasted};
pub use tally::partition;
pub use time::{Time, Unit};
