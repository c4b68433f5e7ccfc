//! The mislabelled samples, found from a first fit alone, so that a second can do without them.

use cophase_core::data::{Dataset, Experiment, Trend};

use cophase_priors::release_columns;
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::design::{Design, tells_time};
use super::readings::Timetable;
use super::times;
use crate::Fit;

const MOST_SERIES: usize = 20_000;
/// Several times as many as tell the time, since each sample is judged by the genes that are clearest without it.
const CANDIDATES: usize = 1000;

/// Each one's experiment, and its place there. Experiments with `trust_times` have none.
pub fn mislabelled(dataset: &Dataset, fit: &Fit) -> Vec<[usize; 2]> {
    let study_samples = dataset.experiments.iter().map(|experiment| experiment.times.len()).sum();
    let of_experiment = |(index, experiment): (usize, &Experiment)| {
        let clock = fit.experiments[index].clock();
        let profile = fit.model.profile(index);
        let mut design = Design::new(experiment, profile, &clock);
        if profile.map_or(experiment.trend, |it| it.trend) == Trend::BlockRelease {
            design.keep(release_columns(experiment, &dataset.priors));
        }
        let rows = design.clearest_rows(experiment, MOST_SERIES, CANDIDATES);
        let value = |sample: usize, place: usize| f64::from(experiment.series(rows[place])[sample]);
        let values = DMatrix::from_fn(experiment.times.len(), rows.len(), value);
        let timetable = Timetable { design: design.matrix(), values };
        let fitted = times::fit(&timetable, &experiment.times, clock.period, study_samples, None);
        let marked = fitted.into_iter().enumerate().filter(|(_, it)| it.is_some_and(|it| it.mislabelled));
        marked.map(move |(sample, _)| [index, sample])
    };
    let doubted = dataset
        .experiments
        .par_iter()
        .enumerate()
        .filter(|(index, it)| !it.trust_times && !it.preparation.traces && tells_time(fit, *index));
    doubted.flat_map_iter(of_experiment).collect()
}
