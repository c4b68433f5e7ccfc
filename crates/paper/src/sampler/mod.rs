//! The Markov chains of `--model paper` (Fan, Pyne and Liu, 2010, section 2.4 and the appendix).
//!
//! | type | holds |
//! |---|---|
//! | [`Observed`] | one experiment's values for a block of genes, a gene in each lane |
//! | [`Series`] | their parameters: the trend `a`, `b`, `c`, `d`, the amplitude `A` and the variance `σ²` |
//! | [`Genes`] | a block's phases `φ`, with a `Series` for each experiment |
//! | `Population` | every block, across the threads |
//! | `ChainState` | a population, with each experiment's frequency `μ`, shift `ψ`, damping `λ` and noise scale `ζ` |
//! | [`SweepContext`] | all that the moves of a gene hold still |
//!
//! [`fit`] finds a `start`, and then repeats the `moves` for as long as its `Plan` says.

mod block;
mod chain;
mod context;
mod fitting;
mod moves;
mod plan;
mod population;
mod prior;
mod start;
mod sweep;

#[cfg(test)]
mod exactness;

pub use block::{Genes, Observed, Series};
pub use context::{Moves, Rhythm, Scratch, SweepContext};
pub use fitting::{fit, fit_with};
pub use moves::WrappedCauchy;
pub use prior::AmplitudeLaw;
