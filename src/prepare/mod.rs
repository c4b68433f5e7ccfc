//! Tables to series: scales, normalisation, names and gaps.

mod dataset;

pub use dataset::{Dataset, Experiment, InputChecksum, Skipped};
