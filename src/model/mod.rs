//! The curve, its priors and its parameters. No sampling and no I/O.

mod angle;
mod curve;
mod design;
mod fdr;
mod histogram;
pub mod learned;
mod priors;
pub mod robust;
mod settings;

pub use angle::Angle;
pub use curve::{Clock, TrendCurve};
pub use design::{Beat, Design};
pub use fdr::{joint_q_values, q_values};
pub use histogram::Histogram;
pub use learned::{LearnedExperiment, LearnedPriors};
pub use priors::{PaperPriors, Priors};
pub use settings::{Model, Settings};
