//! The moves of the paper's appendix, a file for each.
//!
//! | file | moves | integrates out | in the paper |
//! |---|---|---|---|
//! | `group` | every `ψ` against every `φ` | | A.3, the group move |
//! | `phase` | `φ` | `a`, `b`, `c`, `A` | A.3, the first MIPS |
//! | `release` | `d` | `a`, `b`, `c`, `A` | A.3, the second MIPS |
//! | `clock`, `clock_likelihood` | `λ`, `μ`, `ψ` | `a`, `b`, `c`, `A` | A.3, the third MIPS |
//! | `coefficients` | `A`, then `a`, `b`, `c` | | A.2 |
//! | `variance` | `σ²` | | A.2 |
//!
//! A MIPS (Metropolised independence group sampler) proposes one parameter, and redraws those tied to it. Here
//! those are integrated out instead, which accepts as often as a MIPS that drew them from their exact conditional.

mod clock;
mod clock_likelihood;
mod coefficients;
mod group;
mod phase;
mod release;
mod truncated;
mod variance;

pub use clock::{Curvature, NormalApproximation, Step, leap, stepped};
pub use clock_likelihood::ClockSums;
pub use group::{log_shift_prior, move_group};
pub use phase::WrappedCauchy;
