//! The linear model that an experiment's samples are judged by.

use cophase_core::data::{Experiment, Trend};
use cophase_core::model::Clock;
use cophase_priors::{Columns, Residuals, SampleNoise, elapsed, wave};
use nalgebra::{DMatrix, DVector};

/// The level, the covariates, the trend and the rhythm. Hidden factors stay out: one of them can be a swapped pair.
pub struct Design(Columns);

impl Design {
    pub fn new(experiment: &Experiment, trend: Trend, clock: &Clock) -> Self {
        let samples = experiment.times.len();
        let covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
        let mut kept = vec![DVector::repeat(samples, 1.0)];
        kept.extend(covariates.map(|column| DVector::from_column_slice(column)));
        if trend != Trend::None {
            kept.push(DVector::from_iterator(samples, elapsed(experiment)) / experiment.span());
        }
        let wave = wave(clock, 0.0, elapsed(experiment)).map(|column| DVector::from_vec(column).cast());
        Self(Columns { kept, wave: wave.into() })
    }

    pub fn keep(&mut self, columns: impl IntoIterator<Item = DVector<f64>>) {
        self.0.kept.extend(columns);
    }

    /// The rows whose rhythms have the largest moderated F, among at most `most`.
    pub fn clearest_rows(&self, experiment: &Experiment, most: usize, wanted: usize) -> Vec<usize> {
        let series = Residuals::new(experiment, 1.0, self.0.clone(), most);
        let (basis, tested) = self.0.basis(&DVector::repeat(experiment.times.len(), 1.0));
        let effects = basis.columns(basis.ncols() - tested, tested).transpose() * &series.values;
        let clarity: Vec<f64> = effects
            .column_iter()
            .zip(&series.variances)
            .map(|(it, variance)| it.norm_squared() / variance)
            .collect();
        let mut places: Vec<usize> = (0..series.genes()).collect();
        places.sort_by(|&a, &b| clarity[b].total_cmp(&clarity[a]));
        places.iter().take(wanted).map(|place| place * experiment.genes.len() / series.genes()).collect()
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
