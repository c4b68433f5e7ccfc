//! The stages of an analysis one by one, for benchmarks and fuzz targets. Any release may change all of this.

pub use crate::evidence::{Analysis, fit, q_values, score};
pub use crate::fit::Fit;
pub use crate::kernel::{InstructionSet, Isa, Job, V};
pub use crate::model::robust::SizeGrid;
pub use crate::prepare::{Dataset, Experiment, GeneIndex, prepare, prepare_conditions};
pub use crate::robust::gene::Quadrature;
pub use crate::robust::series::Likelihood;
pub use crate::sampler::{Moves, fit_with};
pub use crate::simulate::{Change, Layout, Noise, Recipe, Recovery, Shifts, Simulation, simulate};

use crate::study::PeriodRange;
use crate::{Result, Results, Settings, Silent};

/// [`run`](crate::run) on prepared data, such as [`Simulation::dataset`].
pub fn analyse(dataset: Dataset, settings: &Settings) -> Result<Results> {
    Analysis::run(dataset, settings, &Silent).map(Results::new)
}

/// What [`Simulation::recovery`] takes.
pub fn analysis(results: &Results) -> &Analysis {
    &results.analysis
}

/// The names that [`GeneIndex::find`] points into.
pub fn gene_names(dataset: &Dataset) -> &[String] {
    &dataset.genes
}

/// The prepared experiments, to change.
pub fn experiments_mut(dataset: &mut Dataset) -> &mut [Experiment] {
    &mut dataset.experiments
}

/// Multiplies every time and period by `factor`.
pub fn scale_times(dataset: &mut Dataset, factor: f64) {
    for experiment in &mut dataset.experiments {
        let PeriodRange { shortest, longest } = &mut experiment.period;
        experiment.times.iter_mut().chain([shortest, longest]).for_each(|time| *time *= factor);
    }
}

/// Holds every experiment at one period, with no damping.
pub fn fix_period(dataset: &mut Dataset, period: f64) {
    for experiment in &mut dataset.experiments {
        (experiment.period, experiment.damping) = (PeriodRange { shortest: period, longest: period }, false);
    }
}

/// The smallest effective sample size among the experiment parameters.
pub fn smallest_ess(fit: &Fit) -> f64 {
    fit.experiments.iter().filter_map(|experiment| experiment.worst_ess()).fold(f64::INFINITY, f64::min)
}
