//! Files to lines of text, however they were packed and encoded.
//!
//! A [`NamedFile`] opens as a [`Source`] of bytes, which [`Lines`] decodes. It lies among some
//! [`Files`]: those of the [`Disk`], or [`MemoryFiles`].

mod files;
mod gzip;
pub mod limits;
mod lines;
mod named_file;
mod source;

pub use files::{Disk, Entry, Files, MemoryFiles};
pub use lines::Lines;
pub use named_file::{NamedFile, Origin};
pub use source::{Checksum, Source};
