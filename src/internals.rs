//! The stages of an analysis one by one, for benchmarks and fuzz targets. Any release may change all of this.

pub use cophase_analysis::{Analysis, Fit, Models};
pub use cophase_core::data::{Cohort, Dataset, Experiment, GeneIndex};
pub use cophase_core::model::q_values;
pub use cophase_core::text::Wording;
pub use cophase_models::BothModels;
pub use cophase_read::prepare::{prepare, prepare_conditions};
pub use cophase_read::study::Keys;
pub use cophase_read::text::{Files, MemoryFiles, NamedFile};
pub use cophase_simulate::{Change, Layout, Noise, Recipe, Recovery, Shifts, Simulation, simulate};

use cophase_core::data::PeriodRange;

use crate::api::Saved;
use crate::{DiffResults, Result, Results, Settings, Silent, Study, Times};

/// Every file that [`Results::save`] writes, by its path, with no use of a disk.
pub fn results_files(results: &Results) -> Result<Vec<(String, Vec<u8>)>> {
    results.in_memory()
}

/// The same for [`DiffResults::save`].
pub fn diff_files(results: &DiffResults) -> Result<Vec<(String, Vec<u8>)>> {
    results.in_memory()
}

/// The same for [`Times::save`].
pub fn times_files(times: &Times) -> Result<Vec<(String, Vec<u8>)>> {
    times.in_memory()
}

/// The results in the bytes of a folder's `analysis.bin`, for where there is no disk.
pub fn results_of(stored: &[u8]) -> Option<Results> {
    cophase_results::analysis_of(stored).map(Results::new)
}

/// A study file that needs no period.
pub fn study_of_any_period(path: &std::path::Path) -> Result<Study> {
    Study::load_with(&cophase_read::text::Disk::files(), path, Keys::default().with_any_period())
}

/// [`run`](crate::run) on prepared data, such as [`Simulation::dataset`].
pub fn analyse(dataset: Dataset, settings: &Settings) -> Result<Results> {
    Analysis::run(dataset, settings, &BothModels, &Silent).map(Results::new)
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
