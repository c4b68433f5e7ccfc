//! Scoring genes under the robust model.
//!
//! A [`Scorer`] holds a fit, laid out for scoring. It [`weigh`](Scorer::weigh)s a block of real or background genes
//! in each view, and `describe` turns that into the numbers that the results keep.

mod curves;
mod describe;
mod own_clock;
mod pooled;
mod scorer;
mod scoring;
mod trace;
mod wells;

pub use scoring::{score, score_within};
pub use wells::fit_wells;
