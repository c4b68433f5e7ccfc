//! The vector arithmetic, written once over the lane type.
//!
//! A lane holds a gene. Nothing here mixes lanes, so a gene's numbers do not depend on its neighbours.
//! Every function is inlined into a [`vectorised!`] block, which compiles it for one instruction set.

mod amplitude;
mod dispatch;
mod filter;
mod gram;
mod gram_pass;
mod histogram;
mod isa;
mod lanes;
mod least_squares;
mod math;
mod random;
mod reduce;
#[cfg(any(test, target_arch = "aarch64"))]
mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(test)]
mod tests;

pub use amplitude::AmplitudePrior;
pub use dispatch::{InstructionSet, Job};
pub use filter::{Noise, Point, Whitened};
pub use gram::{Basis, Crossed, Gram, RhythmRows};
pub use gram_pass::GramPass;
pub use isa::Isa;
pub(crate) use isa::vectorised;
pub use lanes::{Mask, V};
pub use least_squares::{ColumnId, LeastSquares};
pub use math::{Direction, LogSum};
pub use random::{Streams, stream_key};
pub use reduce::{RhythmBlock, TrendFactor};
