//! Each sample's noise and fitted time.

use cophase_core::data::{Dataset, Experiment};
use cophase_core::model::TrendCurve;
use cophase_core::score::GeneScore;
use cophase_priors::SampleNoise;
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::design::{Design, tells_time};
use super::readings::Timetable;
use super::times::{self, FittedTime};
use crate::Fit;

/// The genes that tell the time are sought among this many of the best. It is far more than the calls of a weak
/// study, as one swapped pair can cost nearly all of those.
pub const CANDIDATES: usize = 4000;

/// The verdicts on one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleCheck {
    /// As in [`SampleNoise`].
    pub noise: f64,
    pub outlier: bool,
    /// `None` where the genes cannot tell the time.
    pub fitted: Option<FittedTime>,
}

impl SampleCheck {
    pub fn is_mislabelled(&self) -> bool {
        self.fitted.is_some_and(|fitted| fitted.mislabelled)
    }
}

/// For each experiment, a check of each sample. `ranked` has the genes, best first.
///
/// Of `scores`, it reads only the series of the first [`CANDIDATES`] genes that each experiment covers.
pub fn check(dataset: &Dataset, fit: &Fit, scores: &[GeneScore], ranked: &[usize]) -> Vec<Vec<SampleCheck>> {
    let study_samples = dataset.experiments.iter().map(|experiment| experiment.times.len()).sum();
    let of_experiment = |(index, experiment): (usize, &Experiment)| {
        let clock = fit.experiments[index].clock();
        let design = Design::new(experiment, fit.model.profile(index), &clock);
        let noise = match fit.model.robust() {
            Some(priors) => priors.experiments[index].samples.clone(),
            None => design.sample_noise(experiment),
        };
        let candidates = ranked.iter().filter_map(|&gene| {
            let series = scores[gene].series.iter().find(|series| series.experiment as usize == index)?;
            Some((experiment.row_of(gene)?, series.trend))
        });
        let values = without_release(experiment, &candidates.take(CANDIDATES).collect::<Vec<_>>());
        let timetable = Timetable { design: design.matrix(), values };
        let aside: Vec<bool> = noise.iter().map(|sample| sample.set_aside).collect();
        // The robust model has weighed the marks itself, unless it was told to trust the times.
        let settled = Some(&aside[..]).filter(|_| fit.model.robust().is_some() && !experiment.trust_times);
        let fitted = match tells_time(fit, index) && !experiment.preparation.traces {
            true => times::fit(&timetable, &experiment.times, clock.period, study_samples, settled),
            false => vec![None; aside.len()],
        };
        let join = |(SampleNoise { noise, outlier, .. }, fitted)| SampleCheck { noise, outlier, fitted };
        noise.into_iter().zip(fitted).map(join).collect()
    };
    dataset.experiments.par_iter().enumerate().map(of_experiment).collect()
}

/// These rows, a column each, less their block-release terms, which are not linear and so have no place in the design.
fn without_release(experiment: &Experiment, rows: &[(usize, TrendCurve)]) -> DMatrix<f64> {
    let values = rows.iter().flat_map(|&(row, trend)| {
        let release = TrendCurve { intercept: 0.0, slope: 0.0, ..trend };
        let samples = experiment.series(row).iter().zip(&experiment.times);
        samples.map(move |(&value, time)| f64::from(value) - release.at(time - experiment.start()))
    });
    DMatrix::from_iterator(experiment.times.len(), rows.len(), values)
}
