//! Rhythms compared between conditions. `docs/diff-method.md` has the formulas together.
//!
//! A [`Setup`] parts a study into conditions. Each is analysed alone, for its clock, its curves and its periodic genes.
//! One `joint` model of them all then gives each gene's `estimates`: arrows and their contrasts, in two `views`.
//! `pair` makes a [`Difference`] of each contrast of two, `factorial` tests those of more, and `whole_clock` sets two
//! clocks side by side. `amplitudes` makes the curves agree with the classes. A [`Comparison`] holds the outcome.

mod amplitudes;
mod comparison;
mod covariance;
mod estimates;
mod factorial;
mod grid_prior;
mod joint;
mod pair;
mod rhythm;
mod setup;
mod side_by_side;
mod vectors;
mod views;
mod whole_clock;

#[cfg(test)]
mod tests;

pub use amplitudes::Amendment;
pub use comparison::{Comparison, Condition, GeneVerdict, Pair};
pub(crate) use estimates::Estimates;
pub use factorial::{Effect, Interaction};
pub(crate) use factorial::{Hypotheses, q_values_or_nan};
pub(crate) use joint::{Joint, Side, Stack};
pub use pair::{Class, Difference, PeriodChange};
pub(crate) use pair::{LOST_SHARE, SAME_SHARE, shift_interval};
pub use rhythm::Rhythm;
pub(crate) use rhythm::{Level, t_quantile};
pub use setup::{ClockRule, DiffSettings, Factor, Pairs, Setup};
pub use whole_clock::WholeClock;
