//! What every part of cophase speaks of: the prepared [`data`], the [`model`]'s curve, a [`fit`] and a gene's [`score`].
//!
//! An edit here compiles everything again, so nothing belongs here that one crate alone needs.

pub mod data;
pub mod error;
pub mod fit;
pub mod model;
pub mod parallel;
pub mod progress;
pub mod quantile;
mod random;
pub mod score;
pub mod span;
pub mod text;

pub use error::{Error, Result};
pub use progress::{Observer, Progress, Silent, Stage};
pub use random::stream_key;

/// The version of this release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
