//! What an experiment's residuals say of its samples, by plain linear algebra across genes.
//!
//! `Residuals` are what least squares leaves of each series, with a rhythm allowed. From their covariance
//! between samples come the [`sampling`], each sample's noise, and the hidden [`factors`]. Decoy rhythms then
//! measure how far the model with those factors can be trusted.

mod decoys;
mod eigen;
pub mod factors;
pub mod sampling;

pub use decoys::misfit;
