//! The study file, as validated settings.

mod design;
mod priors;

pub use design::{PeriodRange, TimeUnit, Trend};
pub use priors::PriorOverrides;
