//! What each experiment of a finished analysis shows of some genes.

use std::f64::consts::TAU;

use cophase_core::data::{Experiment, Trend, distinct};
use nalgebra::{Complex, DMatrix, DVector};

use super::template::harmonics;
use crate::Analysis;
use crate::samples::{SampleCheck, Timetable};

/// A second harmonic needs this many places on the cycle, and this many samples to spare.
const FEWEST_PLACES: usize = 6;
const FEWEST_DF: usize = 4;

/// For each harmonic, the weight of its cosine and, as the imaginary part, of its sine.
pub type Arrows = [Complex<f64>; 2];

pub struct Course {
    /// Which of the analyses it belongs to.
    pub study: usize,
    /// For each gene that it covers, the level and the wave, on its own clock.
    pub genes: Vec<Option<(f64, Arrows)>>,
    /// How many of the arrows were fitted.
    pub harmonics: usize,
    /// A column for each gene, and a row for each sample or subject. Zero where nothing is known.
    pub residuals: DMatrix<f64>,
    pub subjects: DMatrix<f64>,
    pub df: f64,
}

impl Course {
    /// `genes` are the analysis's own. The curves are those that judge its samples' times.
    pub fn all(study: usize, analysis: &Analysis, genes: &[Option<usize>]) -> Vec<Self> {
        (0..analysis.dataset.experiments.len())
            .filter_map(|index| Self::new(study, analysis, index, genes))
            .collect()
    }

    fn new(study: usize, analysis: &Analysis, index: usize, genes: &[Option<usize>]) -> Option<Self> {
        let experiment = &analysis.dataset.experiments[index];
        let rows: Vec<Option<usize>> = genes.iter().map(|&gene| experiment.row_of(gene?)).collect();
        let value = |sample: usize, gene: usize| {
            rows[gene].map_or(f64::NAN, |row| experiment.series(row)[sample].into())
        };
        let values = DMatrix::from_fn(experiment.times.len(), genes.len(), value);
        let (design, harmonics) = design(analysis, index);
        let aside: Vec<bool> = analysis.samples[index].iter().map(SampleCheck::is_mislabelled).collect();
        let df = aside.iter().filter(|&&it| !it).count().checked_sub(design.ncols()).filter(|&df| df > 0)?;
        let timetable = Timetable { design, values };
        let curves = timetable.curves(&aside)?;
        let gene = |(gene, row): (usize, &Option<usize>)| {
            let term = |term: usize| curves.coefficients[(term, gene)];
            let arrow = |it: usize| {
                if it < harmonics { Complex::new(term(2 * it), term(2 * it + 1)) } else { 0.0.into() }
            };
            Some((f64::from(experiment.means[(*row)?]) + term(2 * harmonics), [0, 1].map(arrow)))
        };
        let fixed = 2 * harmonics + 1;
        let beside_waves =
            &timetable.values - timetable.design.columns(0, fixed) * curves.coefficients.rows(0, fixed);
        Some(Self {
            study,
            genes: rows.iter().enumerate().map(gene).collect(),
            harmonics,
            residuals: curves
                .residuals
                .map_with_location(|sample, _, it| if aside[sample] || it.is_nan() { 0.0 } else { it }),
            subjects: subject_levels(experiment, &beside_waves),
            df: df as f64,
        })
    }
}

/// The waves from the time zero, the level, a trend and the covariates; and the number of harmonics.
fn design(analysis: &Analysis, index: usize) -> (DMatrix<f64>, usize) {
    let (experiment, clock) = (&analysis.dataset.experiments[index], analysis.fit.experiments[index].clock());
    let times = DVector::from_column_slice(&experiment.times);
    let mut others = vec![times.map(|_| 1.0)];
    others.extend(
        (experiment.trend != Trend::None).then(|| times.add_scalar(-times.mean()) / experiment.span()),
    );
    others.extend(
        experiment.covariates.iter().flat_map(|it| &it.columns).map(|it| DVector::from_column_slice(it)),
    );
    let places = distinct(times.iter().map(|time| (24.0 * time / clock.period).round().rem_euclid(24.0)));
    let count =
        if places.len() >= FEWEST_PLACES && times.len() >= others.len() + 4 + FEWEST_DF { 2 } else { 1 };
    let fading = times.map(|time| (-clock.damping * (time - experiment.start())).exp());
    let wave = |term: usize| {
        times.zip_map(&fading, |time, height| harmonics(TAU * time / clock.period)[term] * height)
            / fading.mean()
    };
    (DMatrix::from_columns(&(0..2 * count).map(wave).chain(others).collect::<Vec<_>>()), count)
}

/// Only where the design has a level for each subject. Elsewhere those levels are in the residuals.
fn subject_levels(experiment: &Experiment, values: &DMatrix<f64>) -> DMatrix<f64> {
    let Some(subjects) = experiment.covariates_and_levels().1.and(experiment.subjects.as_ref()) else {
        return DMatrix::zeros(0, values.ncols());
    };
    let mut sums = DMatrix::zeros(subjects.names.len(), values.ncols());
    let mut counts = sums.clone();
    for (gene, values) in values.column_iter().enumerate() {
        for (value, &subject) in values.iter().zip(&subjects.of_sample).filter(|(value, _)| !value.is_nan()) {
            sums[(subject as usize, gene)] += value;
            counts[(subject as usize, gene)] += 1.0;
        }
    }
    sums.zip_map(&counts, |sum: f64, count: f64| sum / count.max(1.0))
}
