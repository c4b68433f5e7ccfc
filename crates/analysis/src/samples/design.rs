//! The linear model that an experiment's samples are judged by.

use cophase_core::data::Experiment;
use cophase_core::model::Clock;
use cophase_priors::{Columns, ExperimentProfile, Residuals, SampleNoise, Terms};
use nalgebra::{DMatrix, DVector};

use crate::Fit;

/// A rhythm that is the weaker of an experiment's two is no judge of its samples' times.
pub fn tells_time(fit: &Fit, experiment: usize) -> bool {
    fit.model.profile(experiment).is_none_or(|profile| profile.other_period.is_none())
}

/// The level, the covariates, the trend and the wave. Hidden factors stay out: one of them can be a swapped pair.
pub struct Design(Columns);

impl Design {
    pub fn new(experiment: &Experiment, profile: Option<&ExperimentProfile>, clock: &Clock) -> Self {
        let design = cophase_priors::Design::new(experiment, Terms::of(experiment, profile), clock, 0.0);
        Self(design.columns_with_overtones())
    }

    pub fn keep(&mut self, columns: impl IntoIterator<Item = DVector<f64>>) {
        self.0.kept.extend(columns);
    }

    /// The rows whose rhythms have the largest moderated F, among at most `most`.
    pub fn clearest_rows(&self, experiment: &Experiment, most: usize, wanted: usize) -> Vec<usize> {
        let series = Residuals::new(experiment, 1.0, self.0.clone(), most);
        let effects = series.wave_basis().tr_mul(&series.values);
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
