//! Finds the genes that cycle by fitting one Bayesian model to many time courses at once.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod error;
mod progress;

mod text;

mod study;

mod input;

mod prepare;

mod model;

mod kernel;

mod sampler;

mod evidence;

mod simulate;

mod compare;

mod results;

mod report;

mod cli;

pub use cli::run_command;
pub use error::{Error, Result};
pub use progress::{Observer, Progress, Silent, Stage};

/// The version of this release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
