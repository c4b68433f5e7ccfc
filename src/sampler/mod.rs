//! The Markov chains: a file for each move, then starts, learning and diagnostics.
//!
//! Both models share every move. The robust one adds moves of its own for sizes, correlation and outliers.

pub mod block;
pub mod prior_lanes;
pub mod sweep;
pub mod tasks;

mod clock_evidence;
mod clock_move;
mod group_move;
mod noise_move;
mod outlier_move;
pub mod phase_move;
mod trend_move;
pub mod truncated;

mod chain;
mod population;

mod learn;
mod scan;
mod start;
mod training;

mod diagnostics;
mod fitting;
mod plan;
mod posterior;
pub mod warnings;

#[cfg(test)]
mod exactness;

pub use fitting::{fit, fit_with, sample_genes, summarise};
pub use posterior::{Chain, Estimate, ExperimentDraws, ExperimentFit, Fit, FittedModel};
pub use sweep::Moves;
