//! Each experiment's period, damping, phase shift and gain, with every gene's own parameters integrated out.
//!
//! A [`ClockState`] holds them. A [`Search`] moves one experiment at a time, by the likelihood of its series given
//! the other experiments', which [`WorkingGenes`] supply in closed form.

mod genes;
mod jackknife;
mod search;
mod state;
mod working;

pub use genes::WorkingGenes;
pub use search::Search;
pub use state::{ClockState, clocks, period};
