//! Can the samples be trusted? `docs/samples.md` has the method in words.
//!
//! [`check`] gives each sample a [`SampleCheck`]. `design` holds an experiment's linear model, `readings` places
//! each sample on the cycle by the other samples' curves, and `times` turns those places into a [`FittedTime`]
//! and a mark. `screen` finds the marks before any gene is scored. [`Components`] are for the report's pictures.

mod check;
mod components;
mod design;
mod readings;
mod screen;
mod times;
mod warnings;

pub use check::{CANDIDATES, SampleCheck, check};
pub use components::Components;
pub(crate) use readings::{Timetable, is_spread};
pub use screen::mislabelled;
pub use times::FittedTime;
pub use warnings::{check_times, swapped_pairs};
