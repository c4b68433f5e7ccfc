//! The Markov chains: a file for each move, then starts and diagnostics.

mod posterior;

pub use posterior::{Chain, Estimate, ExperimentDraws, ExperimentFit, Fit};

use crate::model::Settings;
use crate::prepare::Dataset;
use crate::{Observer, Result};

/// Samples the joint posterior of the experiment parameters, on the current rayon pool.
pub fn fit(_dataset: &Dataset, _settings: &Settings, _observer: &dyn Observer) -> Result<Fit> {
    todo!()
}
