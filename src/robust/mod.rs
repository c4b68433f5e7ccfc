//! The robust model, which needs no chains: every integral is a closed form or a short sum.
//!
//! - [`series`] turns one series into the likelihood of its rhythm.
//! - [`gene`] joins a gene's series into its Bayes factor and its posterior.
//! - [`learn`] finds what all genes share: the clocks, the noise, the hidden factors and the sizes.
//! - [`fit`] presents that as a [`Fit`](crate::fit::Fit), with its warnings.

mod fitting;
pub mod gene;
mod learn;
pub mod series;
mod warnings;

#[cfg(test)]
mod tests;

pub use fitting::{fit, refit_at_clocks};
pub use learn::{Columns, Residuals};
