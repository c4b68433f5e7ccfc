//! Files to lines of text, however they were packed and encoded, and the wording that messages share.
//!
//! A [`NamedFile`] opens as a [`Source`] of bytes, which [`Lines`] decodes. A [`Place`] locates an error, and
//! [`Findings`] gather the notes and warnings.

mod gzip;
pub mod limits;
mod lines;
mod place;
mod source;
mod wording;

pub use lines::Lines;
pub use place::Place;
pub use source::{Checksum, NamedFile, Origin, Source};
pub use wording::{Findings, counted, likeness, listed, nearest, quoted, rounded};
