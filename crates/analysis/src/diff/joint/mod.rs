//! One linear mixed model of all conditions. It gives each gene its arrows and its levels, with their joint covariance.
//!
//! - The `model` has the columns. Those of harvests, subjects, slow noise and trends are random, and fall into `groups`
//!   whose variances are ratios to the gene's `σ²`.
//! - A `block` of genes solves its `equations` side by side, one gene in each of the `lanes`.
//! - `learn` finds each gene's ratios, and how noisy it is in each experiment, under priors that all genes share.
//! - `hidden` finds the factors of the adjusted view, and the `sandwich` the error of a sum over genes.

mod block;
mod equations;
mod groups;
mod hidden;
mod lanes;
mod learn;
mod model;
mod sandwich;
mod stack;
#[cfg(test)]
mod tests;

pub use learn::{GeneFit, Joint};
pub use model::Side;
pub use stack::Stack;
