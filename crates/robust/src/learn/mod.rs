//! Learning what all genes share. [`learn`] has the steps, in the order that each needs the last.
//!
//! | module | finds |
//! |---|---|
//! | `clocks` | each experiment's period, damping, shift and gain |
//! | `survey`, `sampling`, `adjusted` | its trend and noisy samples; whether its noise carries over; its hidden factors |
//! | `other_period`, `waves` | a stronger rhythm that was not asked for; the harmonics that the times can show, and their prior |
//! | `offsets` | what normalising left of the rhythms in every gene |
//! | `noise` | the priors of `σ²` and of the shapes |
//! | `sizes` | the prior of a rhythm's size, a `mixture`, and the background of the test |

mod adjusted;
mod clocks;
mod learner;
mod mixture;
mod noise;
mod offsets;
mod other_period;
mod sampling;
mod scatter;
mod sizes;
mod survey;
mod waves;

pub use clocks::{ClockState, period};
pub use learner::{Learned, learn};
