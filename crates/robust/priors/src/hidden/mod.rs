//! Hidden [`factors`], from the covariance of residuals between samples. Decoy rhythms then measure how far a model with
//! those factors can be trusted.

mod decoys;
mod eigen;
pub mod factors;

pub use decoys::{MOST_DECOYS, misfit};
