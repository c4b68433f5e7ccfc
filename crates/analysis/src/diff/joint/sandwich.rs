//! The error of a sum over many genes, whose errors go together: the sandwich of Liang and Zeger (1986).

use std::collections::BTreeMap;

use cophase_core::span::extend;
use nalgebra::{DMatrix, DVector};

use super::learn::Joint;
use super::model::Part;
use crate::diff::covariance::Complex;

/// A gene, with a weight for its arrow in each of two conditions.
pub type Weighted = (usize, [Complex; 2]);

impl Part<'_> {
    /// What each sample's least-squares residuals add to the sum, and how many coefficients were fitted.
    fn influences(&self, pair: [usize; 2], genes: &[Weighted]) -> Option<(DVector<f64>, usize)> {
        let (samples, column) = (self.experiment.times.len(), DVector::from_vec);
        let (mut arrows, mut sums) = (Vec::new(), Vec::new());
        for (condition, [_, x, y]) in self.curves() {
            let (side, mut own) =
                (pair.iter().position(|&it| it == condition)?, vec![Complex::ZERO; samples]);
            for (row, weight) in genes.iter().filter_map(|it| Some((self.row_of(it.0)?, it.1[side]))) {
                let values = own.iter_mut().zip(self.experiment.series(row)).filter(|it| it.1.is_finite());
                values.for_each(|(sum, &value)| *sum += weight * f64::from(value));
            }
            arrows.extend([x, y].map(column));
            sums.extend(
                [own.iter().map(|it| it.re).collect(), own.iter().map(|it| it.im).collect()].map(column),
            );
        }
        let kept =
            self.design.columns().kept.into_iter().chain(self.curves().map(|(_, [level, ..])| column(level)));
        let kept = extend(DMatrix::zeros(samples, 0), kept);
        let [arrows, sums] =
            [arrows, sums].map(|it| DMatrix::from_columns(&it)).map(|it| &it - &kept * kept.tr_mul(&it));
        let weights = &arrows * arrows.tr_mul(&arrows).try_inverse()?;
        let residuals = &sums - &arrows * weights.tr_mul(&sums);
        let experiments = self.side.analysis.dataset.experiments.len() as f64;
        Some((weights.component_mul(&residuals).column_sum() / experiments, kept.ncols() + arrows.ncols()))
    }
}

impl Joint<'_> {
    /// The variance of `Σ Re(conj(weight)·arrow)`, and its degrees of freedom. The clusters are the subjects, or else
    /// the samples or the harvests, whichever gives more. What a cluster adds to both conditions cancels.
    pub fn variance_of_sum(&self, pair: [usize; 2], genes: &[Weighted]) -> (f64, usize) {
        let (mut clusters, mut df) = ([BTreeMap::new(), BTreeMap::new()], 0);
        for (index, part) in self.parts.iter().enumerate() {
            let Some((influences, fitted)) = part.influences(pair, genes) else { continue };
            let (experiment, samples) = (part.experiment, influences.len());
            let harvests = experiment.times.chunk_by(|a, b| a == b).count();
            let counts = match experiment.repeated_subjects() {
                Some(subjects) => [[subjects.names.len(), part.shares.len()]; 2],
                None => [[samples, fitted], [harvests, 3]],
            };
            df += counts[0][0].saturating_sub(counts[0][1]);
            for (sample, influence) in influences.iter().enumerate() {
                let subject = experiment.subjects.as_ref().map(|it| (it.name_of(sample), 0, 0));
                let harvest = ("", 0, experiment.times[sample].to_bits());
                let names = [
                    subject.unwrap_or(("", index, sample as u64)),
                    experiment.repeated_subjects().and(subject).unwrap_or(harvest),
                ];
                for ((sums, name), [all, used]) in clusters.iter_mut().zip(names).zip(counts) {
                    *sums.entry(name).or_insert(0.0) +=
                        influence * (all as f64 / all.saturating_sub(used).max(1) as f64).sqrt();
                }
            }
        }
        (clusters.iter().map(|sums| sums.values().map(|sum| sum * sum).sum()).fold(0.0, f64::max), df)
    }
}
