//! An experiment's series as a matrix, less their least-squares curves.

use cophase_core::span::extend;
use std::f64::consts::LN_2;

use cophase_core::data::Experiment;
use cophase_core::quantile::quantile;
use nalgebra::{DMatrix, DVector};

use crate::variance::{ResidualVariance, moderate};
use crate::{FEWEST_GENES_FOR_FACTORS, SampleNoise};

/// A sample is an outlier when its noise is this many times the median sample's, and surely above it.
const OUTLIER_NOISE: f64 = 1.6;
const OUTLIER_Z: f64 = 4.0;

/// The columns of a linear model: those that stay in it, and the two of the rhythm.
#[derive(Clone)]
pub struct Columns {
    pub kept: Vec<DVector<f64>>,
    pub wave: Vec<DVector<f64>>,
}

/// `M·S·M`, where `M` projects the basis out.
pub fn clear_of(basis: &DMatrix<f64>, covariance: &DMatrix<f64>) -> DMatrix<f64> {
    let half = covariance - basis * basis.tr_mul(covariance);
    &half - (&half * basis) * basis.transpose()
}

impl Columns {
    /// An orthonormal basis of the columns, and how many of its last columns are the rhythm's.
    pub fn basis(&self) -> (DMatrix<f64>, usize) {
        let kept = extend(DMatrix::zeros(self.kept[0].len(), 0), self.kept.iter().cloned());
        let rank = kept.ncols();
        let whole = extend(kept, self.wave.iter().cloned());
        let tested = whole.ncols() - rank;
        (whole, tested)
    }
}

/// How many series with noise of their own these standardised ones are worth. A panel may be worth one. Weighing its
/// samples by their noise would then weigh each value by its own residual, which makes any curve fit well.
fn independent_series(scaled: &DMatrix<f64>) -> f64 {
    let (samples, series) = (scaled.nrows() as f64, scaled.ncols() as f64);
    if scaled.ncols() >= FEWEST_GENES_FOR_FACTORS {
        return series;
    }
    // Signs, so that one wild sample does not make all series alike.
    let signs = scaled.map(f64::signum);
    let squared_correlations = (signs.transpose() * &signs / samples).norm_squared();
    let by_chance = series * (series - 1.0) / samples;
    series * series / (squared_correlations - by_chance).max(series)
}

/// Some series of an experiment, a column each, in multiples of its scale.
pub struct Residuals {
    pub columns: Columns,
    /// With fitted values in the gaps.
    pub values: DMatrix<f64>,
    pub levels: Vec<f64>,
    pub gaps: Vec<f64>,
    /// Of the columns.
    pub basis: DMatrix<f64>,
    pub residuals: DMatrix<f64>,
    /// Each series' moderated `σ²`.
    pub variances: Vec<f64>,
}

impl Residuals {
    /// At most `most` series are taken, evenly from the experiment's rows.
    pub fn new(experiment: &Experiment, scale: f64, columns: Columns, most: usize) -> Self {
        let (samples, all) = (experiment.times.len(), experiment.genes.len());
        let rows: Vec<usize> = (0..all.min(most)).map(|place| place * all / all.min(most)).collect();
        let read = |sample: usize, place: usize| f64::from(experiment.series(rows[place])[sample]) / scale;
        let levels = rows.iter().map(|&row| f64::from(experiment.means[row])).collect();
        Self::with_gaps(columns, DMatrix::from_fn(samples, rows.len(), read), levels)
    }

    /// A gap is NaN.
    pub fn with_gaps(columns: Columns, mut values: DMatrix<f64>, levels: Vec<f64>) -> Self {
        let samples = values.nrows();
        let missing: Vec<usize> = (0..values.len()).filter(|&at| !values[at].is_finite()).collect();
        let (basis, mut gaps) = (columns.basis().0, vec![0.0; levels.len()]);
        for &at in &missing {
            values[at] = 0.0;
            gaps[at / samples] += 1.0;
        }
        let fit = |values: &DMatrix<f64>| &basis * (basis.transpose() * values);
        for _ in 0..if missing.is_empty() { 0 } else { 4 } {
            let fitted = fit(&values);
            missing.iter().for_each(|&at| values[at] = fitted[at]);
        }
        Self::of_values(columns, values, levels, gaps)
    }

    /// The same series and columns, once `whiten` has had each.
    pub fn whitened(mut self, whiten: impl Fn(&mut [f64])) -> Self {
        let samples = self.values.nrows();
        self.values.as_mut_slice().chunks_mut(samples).for_each(&whiten);
        self.columns.kept.iter_mut().chain(&mut self.columns.wave).for_each(|it| whiten(it.as_mut_slice()));
        Self::of_values(self.columns, self.values, self.levels, self.gaps)
    }

    fn of_values(columns: Columns, values: DMatrix<f64>, levels: Vec<f64>, gaps: Vec<f64>) -> Self {
        let basis = columns.basis().0;
        let residuals = &values - &basis * (basis.transpose() * &values);
        let mut this = Self { columns, values, levels, gaps, basis, residuals, variances: Vec::new() };
        let squares = this.residuals.column_iter().map(|column| column.norm_squared());
        this.variances = this.moderated(squares, this.df()).0;
        this
    }

    /// An orthonormal basis of the rhythm's columns, clear of the others.
    pub fn wave_basis(&self) -> DMatrix<f64> {
        let tested = self.columns.basis().1;
        self.basis.columns(self.basis.ncols() - tested, tested).into_owned()
    }

    /// The residual degrees of freedom of a series with no gap.
    pub fn df(&self) -> usize {
        self.basis.nrows() - self.basis.ncols()
    }

    pub fn genes(&self) -> usize {
        self.levels.len()
    }

    /// Some of the series.
    pub fn of_genes(&self, genes: &[usize]) -> Self {
        let pick = |values: &[f64]| genes.iter().map(|&gene| values[gene]).collect();
        Self {
            columns: self.columns.clone(),
            values: self.values.select_columns(genes),
            levels: pick(&self.levels),
            gaps: pick(&self.gaps),
            basis: self.basis.clone(),
            residuals: self.residuals.select_columns(genes),
            variances: pick(&self.variances),
        }
    }

    /// Moderated variances and their prior's degrees of freedom, from each series' squares.
    pub fn moderated(&self, series: impl Iterator<Item = f64>, df: usize) -> (Vec<f64>, f64) {
        let one = |(squares, (&level, gaps)): (f64, (&f64, &f64))| {
            let df = (df as f64 - gaps).max(0.0);
            ResidualVariance { log: (squares.max(1e-12) / df.max(1.0)).ln(), df, level }
        };
        moderate(&series.zip(self.levels.iter().zip(&self.gaps)).map(one).collect::<Vec<_>>())
    }

    /// The residuals over these standard deviations. A series that is far larger than its own counts for less.
    fn standardised(&self, variances: &[f64]) -> DMatrix<f64> {
        let mut scaled = self.residuals.clone();
        for (mut column, variance) in scaled.column_iter_mut().zip(variances) {
            column /= (variance + column.norm_squared() / (10.0 * self.df().max(1) as f64)).sqrt();
        }
        scaled
    }

    /// The covariance between samples of the standardised residuals.
    pub fn covariance(&self, variances: &[f64]) -> DMatrix<f64> {
        let scaled = self.standardised(variances);
        &scaled * scaled.transpose() / self.genes().max(1) as f64
    }

    /// Each sample's root mean square residual, allowing for its leverage, over the median sample's; and whether
    /// that makes it an outlier.
    pub fn sample_noise(&self) -> Vec<SampleNoise> {
        let scaled = self.standardised(&self.variances);
        let variance = |sample: usize| {
            let free = 1.0 - self.basis.row(sample).norm_squared();
            (free > 0.05).then(|| scaled.row(sample).norm_squared() / free)
        };
        let variances: Vec<Option<f64>> = (0..scaled.nrows()).map(variance).collect();
        let median = quantile(&mut variances.iter().flatten().copied().collect::<Vec<_>>(), 0.5);
        let limit = OUTLIER_NOISE.max((OUTLIER_Z / (2.0 * independent_series(&scaled)).sqrt()).exp());
        let noise = |variance: Option<f64>| {
            variance.filter(|_| median > 0.0).map_or(1.0, |own| (own / median).sqrt())
        };
        variances
            .into_iter()
            .map(noise)
            .map(|noise| SampleNoise { noise, outlier: noise > limit, set_aside: false })
            .collect()
    }

    /// For counts: the squared coefficient of variation of the deepest fifth, where Poisson noise is least.
    pub fn dispersion(&self, variances: &[f64], scale: f64) -> f64 {
        let deep = quantile(&mut self.levels.clone(), 0.8);
        let of_deep = variances.iter().zip(&self.levels).filter(|&(_, &level)| level >= deep);
        let median = quantile(&mut of_deep.map(|(&variance, _)| variance).collect::<Vec<_>>(), 0.5);
        (median * (scale * LN_2).powi(2)).max(1e-4)
    }
}
