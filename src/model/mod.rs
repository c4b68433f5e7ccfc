//! The curve, its priors and its parameters. No sampling and no I/O.

mod angle;
mod curve;
mod learned;
mod settings;

pub use angle::Angle;
pub use curve::{Clock, TrendCurve};
pub use learned::LearnedPriors;
pub use settings::{Model, Settings};
