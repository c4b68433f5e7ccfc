//! Learning what all genes share, in the order that each part needs the last.
//!
//! 1. [`clocks`]: a first period, where it is not given.
//! 2. [`traits`]: each experiment's sampling, trend and noisy samples, from its residuals ([`samples`]).
//! 3. [`noise`]: the priors of `σ²` and of the shapes. Then the clocks again.
//! 4. The hidden factors, and the noise and phase shifts with those removed.
//! 5. [`sizes`]: the prior of a rhythm's size, and the background of the test.

mod clocks;
mod learner;
mod mixture;
mod noise;
mod samples;
mod sizes;
mod summit;
mod traits;
mod variance;

pub use clocks::period;
pub use learner::{Learned, learn};
pub use samples::{Columns, Residuals};
