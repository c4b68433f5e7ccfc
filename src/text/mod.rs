//! Files to lines of text, however they were packed and encoded, and the wording that messages share.

pub mod limits;
mod lines;
mod source;
mod wording;

pub use lines::Lines;
pub use source::{Checksum, NamedFile, Source};
pub use wording::{Findings, counted, likeness, listed, nearest, quoted, rounded};
