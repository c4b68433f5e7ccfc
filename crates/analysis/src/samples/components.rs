//! The principal components of an experiment's samples.

use cophase_core::data::Experiment;
use nalgebra::DMatrix;

/// The first two components of the centred log2 values.
pub struct Components {
    /// For each sample.
    pub scores: Vec<(f64, f64)>,
    /// Of the variance.
    pub shares: [f64; 2],
}

impl Components {
    /// They are of the genes that vary most, as in DESeq2's `plotPCA`.
    pub const GENES: usize = 500;

    /// `None` with fewer than two genes.
    pub fn new(experiment: &Experiment) -> Option<Self> {
        let value = |value: &f32| if value.is_nan() { 0.0 } else { f64::from(*value) };
        let values = |row: usize| experiment.series(row).iter().map(value);
        let squares: Vec<f64> =
            (0..experiment.genes.len()).map(|row| values(row).map(|y| y * y).sum()).collect();
        let mut rows: Vec<usize> = (0..squares.len()).collect();
        if rows.len() > Self::GENES {
            rows.select_nth_unstable_by(Self::GENES, |&a, &b| squares[b].total_cmp(&squares[a]));
            rows.truncate(Self::GENES);
        }
        let samples = experiment.times.len();
        let matrix = DMatrix::from_iterator(samples, rows.len(), rows.iter().flat_map(|&row| values(row)));
        let total = matrix.norm_squared();
        if rows.len().min(samples) < 2 || !total.is_normal() {
            return None;
        }
        let svd = matrix.try_svd(true, false, 1e-10, 100 * Self::GENES)?;
        let (vectors, lengths) = (svd.u?, svd.singular_values);
        let scaled = |component: usize| {
            let vector = vectors.column(component);
            vector * lengths[component] * vector[vector.iamax()].signum()
        };
        let (first, second) = (scaled(0), scaled(1));
        Some(Self {
            scores: first.iter().copied().zip(second.iter().copied()).collect(),
            shares: [0, 1].map(|component| lengths[component].powi(2) / total),
        })
    }
}
