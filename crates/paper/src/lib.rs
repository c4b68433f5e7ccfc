//! The model of Fan, Pyne and Liu (2010), as `--model paper` runs it.
//!
//! [`fit`] runs the Markov chains of the `sampler`, under the paper's `priors`. [`score()`] then gives each gene a
//! short chain of its own.

mod priors;
mod sampler;
mod score;

pub use sampler::{Moves, fit, fit_with};
pub use score::{score, score_within};
