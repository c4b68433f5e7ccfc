//! Rhythms compared between conditions. `docs/diff-method.md` has the formulas together.
//!
//! A [`Setup`] parts a study into conditions, and each is analysed alone. That leaves each gene's `Rhythm` in each
//! condition: an arrow with its error, in two `views`. `whole_clock` sets two conditions' clocks side by
//! side, `pair` gives each gene a [`Difference`] from the reference, and `overall` looks at all conditions at once.
//! A [`Comparison`] holds the outcome.

mod comparison;
mod cosinor;
mod covariance;
mod estimates;
mod overall;
mod pair;
mod rhythm;
mod setup;
mod views;
mod whole_clock;

#[cfg(test)]
mod tests;

pub use comparison::{Comparison, Condition};
pub use estimates::Estimates;
pub use overall::GeneVerdict;
pub use pair::{Class, Difference};
pub use rhythm::Rhythm;
pub use setup::{ClockRule, DiffSettings, Setup, about};
pub use whole_clock::WholeClock;
