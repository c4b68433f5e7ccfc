//! Studies with a known truth.
//!
//! The truth is deliberately not the model's prior, so that a calibration on it says something.

mod designs;
mod files;
mod recipe;
mod recovery;
mod series;
mod simulation;
#[cfg(test)]
mod tests;

pub use recipe::{Noise, Recipe, Shifts};
pub use recovery::Recovery;
pub use simulation::{Simulation, simulate};
