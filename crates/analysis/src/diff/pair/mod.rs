//! Two conditions compared, gene by gene.
//!
//! In each view, a `Prior` over what becomes of rhythms is learned from all genes. Its odds of a difference are
//! the test statistic, `null` turns them into P values, and its posterior gives the probability of each [`Class`].
//! `changes` estimates sizes without the prior. `verdicts` joins all this into a [`Difference`].

mod changes;
mod class;
mod nodes;
mod null;
mod observation;
mod prior;
mod verdicts;

pub use changes::shift_interval;
pub use class::{Class, LOST_SHARE, SAME_SHARE};
pub use verdicts::{Difference, PeriodChange, compare};
