//! Studies with a known truth.
//!
//! [`simulate`] turns a [`Recipe`] into a [`Simulation`]: the truth, and values as files or as a dataset. The recipe's
//! [`Layout`] gives the times, and decides between log2 `series` of cultures and `counts` of animals. [`Recovery`]
//! holds an analysis against the truth.
//!
//! The truth is deliberately not the model's prior, so that a calibration on it says something.

mod conditions;
mod counts;
mod designs;
mod factors;
mod files;
mod harvests;
mod recipe;
mod recovery;
mod series;
mod simulation;
mod subjects;
#[cfg(test)]
mod tests;
mod truth;

pub use conditions::Change;
pub use designs::Layout;
pub use recipe::{ClockGene, Noise, Recipe, Shifts, Subjects};
pub use recovery::Recovery;
pub use simulation::simulate;
pub use truth::Simulation;
