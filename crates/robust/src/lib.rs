//! The robust model, which needs no chains: every integral is a closed form or a short sum.
//!
//! - [`series`] turns one series into the likelihood of its rhythm.
//! - [`gene`] joins a gene's series into its Bayes factor and its posterior.
//! - `learn` finds what all genes share: the clocks, the noise, the hidden factors and the sizes.
//! - [`fit`] presents that with its warnings, and [`score()`] gives each gene its statistics.

mod estimates;
mod fitting;
pub mod gene;
mod learn;
mod score;
pub mod series;
mod warnings;

pub use fitting::{fit, learn_at_clocks};
pub use score::{fit_wells, score, score_within};
