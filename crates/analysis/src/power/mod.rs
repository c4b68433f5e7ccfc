//! What a planned design would find. `docs/power.md` has the method in words.
//!
//! A [`Pilot`] holds each gene's noise, and from `sizes` the chances of each size of its rhythm, or of its change.
//! A [`Plan`] is a list of times, whose precision `information` gives. `f_test` turns a size and a precision into
//! the chance of a call, and `forecast` sums that over genes, at the P value that the false discovery rate allows.

mod f_test;
mod forecast;
mod information;
mod pilot;
mod plan;
mod sizes;

pub use forecast::{Forecast, forecast};
pub use pilot::Pilot;
pub use plan::Plan;
