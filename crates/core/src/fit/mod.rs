//! What either model finds that all genes share, and the steps of finding it that both take.
//!
//! - A [`Fit`] holds each [`Chain`]'s [`ExperimentDraws`] of `μ`, `ψ`, `λ` and `ζ`.
//! - [`summarise`] turns the draws into an [`ExperimentFit`], with an [`Estimate`] of each parameter.
//! - [`sample_genes`] cuts a huge study down, and [`check_clock`] tells the user what looks wrong.

mod diagnostics;
mod gene_sample;
mod posterior;
mod warnings;

pub use diagnostics::summarise;
pub use gene_sample::sample_genes;
pub use posterior::{Chain, Estimate, ExperimentDraws, ExperimentFit, Fit};
pub use warnings::check_clock;
