//! Rhythms compared between conditions. `docs/diff-method.md` has the formulas together.
//!
//! A [`Setup`] parts a study into conditions, and each is analysed alone. That leaves each gene's `Rhythm` in each
//! condition: an arrow with its error, in two `views`. `whole_clock` sets two conditions' clocks side by
//! side, `pair` gives each gene a [`Difference`] from the reference, and `overall` looks at all conditions at once.
//! Where subjects or covariates tie conditions together, `pairing` and `levels` find what their errors share.
//! `factorial` tests two factors, and `amplitudes` makes the curves agree with the classes.
//! A [`Comparison`] holds the outcome.

mod aligned;
mod amplitudes;
mod comparison;
mod cosinor;
mod covariance;
mod digest;
mod estimates;
mod factorial;
mod grid_prior;
mod levels;
mod overall;
mod pair;
mod pairing;
mod rhythm;
mod setup;
mod side_by_side;
mod views;
mod whole_clock;

#[cfg(test)]
mod tests;

pub use amplitudes::Amendment;
pub use comparison::{Comparison, Condition, Pair};
pub use digest::Digest;
pub use estimates::Estimates;
pub use factorial::{Effect, Interaction};
pub use overall::GeneVerdict;
pub use pair::{Class, Difference};
pub use rhythm::Rhythm;
pub use setup::{ClockRule, DiffSettings, Factor, Pairs, Setup};
pub use whole_clock::WholeClock;
