//! The stages of an analysis one by one, for benchmarks and fuzz targets. Any release may change all of this.

pub use crate::evidence::{Analysis, score};
pub use crate::prepare::{Dataset, prepare};
pub use crate::sampler::{Fit, fit};
pub use crate::simulate::{Noise, Recipe, Recovery, Shifts, Simulation, simulate};

use crate::{Result, Results, Settings, Silent};

/// [`run`](crate::run) on prepared data, such as [`Simulation::dataset`].
pub fn analyse(dataset: Dataset, settings: &Settings) -> Result<Results> {
    Analysis::run(dataset, settings, &Silent).map(Results::new)
}

/// What [`Simulation::recovery`] takes.
pub fn analysis(results: &Results) -> &Analysis {
    &results.analysis
}
