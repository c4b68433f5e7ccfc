//! The vector arithmetic, written once over the lane type.
//!
//! A lane holds a gene. Nothing here mixes lanes, so a gene's numbers do not depend on its neighbours.
//! Every function is inlined into a [`vectorised!`] block, which compiles it for one instruction set.
//!
//! - [`V`] is a vector of lanes on an [`Isa`]. [`InstructionSet`] chooses one, and runs a [`Job`] on it.
//! - [`Direction`] is an angle in each lane, [`LogSum`] a sum of exponentials, and [`Streams`] random numbers.
//! - For the paper's model, a [`GramPass`] crosses a series' [`Point`]s with its [`Basis`] into a [`Gram`] matrix.
//!   [`TrendFactor`] integrates `a`, `b` and `c` out of that, which leaves a [`RhythmBlock`].
//! - [`AmplitudePrior`] integrates `A` out, for both models. [`LeastSquares`] serves the robust one.
//! - Both models take the paper's [`bic`] and each series' [`own_phase`] from here.
//!
//! Being generic, a kernel is compiled in the model that calls it. No other crate may call one.

mod amplitude;
pub mod bic;
mod free_levels;
mod gram;
mod gram_pass;
mod instruction_sets;
mod lanes;
mod least_squares;
mod math;
pub mod own_phase;
mod random;
mod reduce;
mod subject_filter;

#[cfg(test)]
mod tests;

pub use amplitude::{AmplitudePosterior, AmplitudePrior};
pub use free_levels::FreeLevels;
pub use gram::{Basis, Crossed, Gram, Point, RhythmRows};
pub use gram_pass::GramPass;

pub use instruction_sets::{InstructionSet, Isa, Job};
pub use lanes::{Mask, V};
pub use least_squares::{ColumnId, LeastSquares};
pub use math::{Direction, LogSum};
pub use random::Streams;
pub use reduce::{RhythmBlock, TrendFactor, trend_variances};
pub use subject_filter::{SubjectDesign, SubjectFilter};
