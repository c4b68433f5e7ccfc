//! The linear model that an experiment's samples are judged by.

use nalgebra::{DMatrix, DVector};

use crate::model::Clock;
use crate::model::robust::SampleNoise;
use crate::prepare::Experiment;
use crate::robust::series::{elapsed, wave};
use crate::robust::{Columns, Residuals};
use crate::study::Trend;

/// The level, the covariates, the trend and the rhythm. Hidden factors stay out: one of them can be a swapped pair.
pub struct Design(Columns);

impl Design {
    pub fn new(experiment: &Experiment, clock: &Clock) -> Self {
        let samples = experiment.times.len();
        let covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
        let mut kept = vec![DVector::repeat(samples, 1.0)];
        kept.extend(covariates.map(|column| DVector::from_column_slice(column)));
        if experiment.trend != Trend::None {
            kept.push(DVector::from_iterator(samples, elapsed(experiment)) / experiment.span());
        }
        let wave = wave(clock, 0.0, elapsed(experiment)).map(|column| DVector::from_vec(column).cast());
        Self(Columns { kept, wave: wave.into() })
    }

    /// A row for each sample. The rhythm's two columns come first.
    pub fn matrix(&self) -> DMatrix<f64> {
        DMatrix::from_columns(&[&self.0.wave[..], &self.0.kept].concat())
    }

    /// Each sample's noise as the robust model measures it, for a fit that did not.
    pub fn sample_noise(&self, experiment: &Experiment) -> Vec<SampleNoise> {
        const MOST_SERIES: usize = 5000;
        Residuals::new(experiment, 1.0, self.0.clone(), MOST_SERIES).sample_noise()
    }
}
