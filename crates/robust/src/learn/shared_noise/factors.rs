//! Hidden factors: directions between samples along which many genes move at once.
//!
//! A factor's part in the residuals, `U`, is a principal component. Its part in the rhythm's two columns `C` cannot
//! be seen in any one gene. But across genes, the estimated arrows then lean on the loadings: `arrow ≈ Γ·loading`.
//! A robust regression finds `Γ`, in which real rhythms count as outliers. The factor is `U + C·Γ`, as in Wang, Zhao,
//! Hastie and Owen (2017).

use cophase_core::quantile::quantile;
use cophase_priors::Factor;
use cophase_priors::residuals::{Residuals, clear_of};
use nalgebra::{DMatrix, DVector};

use super::eigen::leading;

/// A component counts when it passes the largest that noise gives (Marchenko and Pastur 1967) by this factor.
const MARGIN: f64 = 1.5;
const MOST_FACTORS: usize = 15;
/// The residuals that a number of factors set by the user must leave.
const FEWEST_DF: usize = 2;

/// The leading principal components of residuals.
pub struct Components {
    /// Orthonormal.
    pub vectors: DMatrix<f64>,
    /// Each one's variance over that of the remaining dimensions.
    pub strengths: Vec<f64>,
    /// The covariance without them, likewise scaled, on its diagonal.
    rest: DVector<f64>,
}

/// What removing the components leaves of each series.
pub struct Removed {
    /// A column for each series.
    pub loadings: DMatrix<f64>,
    pub variances: Vec<f64>,
    pub prior_df: f64,
}

/// An experiment's factors, with what the decoys need to test them.
pub struct Factors {
    pub factors: Vec<Factor>,
    /// Each sample's variance once the factors are removed, about one.
    pub sample_variances: Vec<f64>,
    /// Each series' variance, likewise.
    pub variances: Vec<f64>,
    /// Of each series' rhythm, with the factors removed.
    pub(super) squared_z: Vec<f64>,
    /// With the samples weighted: the basis of the model's columns, the residuals, and their covariance.
    pub(super) basis: DMatrix<f64>,
    pub(super) residuals: DMatrix<f64>,
    pub(super) covariance: DMatrix<f64>,
}

impl Components {
    /// `covariance` has the rank `df`. `wanted` overrides the number.
    pub fn new(covariance: &DMatrix<f64>, df: usize, genes: usize, wanted: Option<usize>) -> Option<Self> {
        let (values, vectors) = leading(covariance, wanted.unwrap_or(MOST_FACTORS))?;
        let rest_from = |first: usize| covariance.trace() - values[..first].iter().sum::<f64>();
        let mean_from = |first: usize| (rest_from(first) / (df - first) as f64).max(1e-12);
        let edge = MARGIN * (1.0 + (df as f64 / genes as f64).sqrt()).powi(2);
        let count = match wanted {
            Some(wanted) => wanted.min(df.saturating_sub(FEWEST_DF)).min(genes / 4),
            None => {
                (0..MOST_FACTORS.min(df / 2)).take_while(|&at| values[at] > edge * mean_from(at + 1)).count()
            }
        };
        let (vectors, noise) = (vectors.columns(0, count).into_owned(), mean_from(count));
        let rest = clear_of(&vectors, covariance).diagonal() / noise;
        Some(Self { vectors, strengths: values[..count].iter().map(|value| value / noise).collect(), rest })
    }

    /// `squares` are those of the `residuals`, which have `df` dimensions.
    pub fn remove(
        &self,
        source: &Residuals,
        residuals: &DMatrix<f64>,
        squares: &[f64],
        df: usize,
    ) -> Removed {
        let (loadings, count) = (self.vectors.transpose() * residuals, self.strengths.len());
        let series = loadings.column_iter().zip(squares).map(|(loadings, squares)| {
            let relative: f64 =
                loadings.iter().zip(&self.strengths).map(|(one, strength)| one * one / strength).sum();
            (squares - loadings.norm_squared(), (relative / count.max(1) as f64 + 1e-9).ln())
        });
        let (variances, prior_df) = source.moderated(series, df - count);
        Removed { loadings, variances, prior_df }
    }
}

impl Removed {
    /// `Γ`, by iteratively reweighted least squares with Cauchy weights; and each series' squared z-score of what
    /// it leaves of `effects`, whose covariance is `σ²·(I + Γ·Γᵀ)`.
    pub fn regress(&self, effects: &DMatrix<f64>) -> (DMatrix<f64>, Vec<f64>) {
        const ROUNDS: usize = 8;
        let standardised = |matrix: &DMatrix<f64>| {
            let mut matrix = matrix.clone();
            matrix
                .column_iter_mut()
                .zip(&self.variances)
                .for_each(|(mut column, variance)| column /= variance.sqrt());
            matrix
        };
        let (x, z) = (standardised(&self.loadings), standardised(effects));
        let (count, tested, across) = (x.nrows(), z.nrows(), x.transpose());
        // One gene with huge loadings must not set the line.
        let leverage = |loadings: f64| 1.0 / (1.0 + loadings / (25.0 * count.max(1) as f64));
        let leverages: Vec<f64> = x.column_iter().map(|column| leverage(column.norm_squared())).collect();
        let (mut leaning, mut squared_z) = (DMatrix::zeros(tested, count), vec![0.0; x.ncols()]);
        let mut weighted = across.clone();
        for _ in 0..ROUNDS {
            let weights = DVector::from_fn(x.ncols(), |gene, _| {
                leverages[gene] / (1.0 + squared_z[gene] / (8.0 * tested as f64))
            });
            for (mut column, source) in weighted.column_iter_mut().zip(across.column_iter()) {
                column.cmpy(1.0, &source, &weights, 0.0);
            }
            if let Some(gram) = (&x * &weighted).cholesky() {
                leaning = gram.solve(&(&z * &weighted).transpose()).transpose();
            }
            let rest = &z - &leaning * &x;
            let widening = DMatrix::identity(tested, tested) + &leaning * leaning.transpose();
            let solved = widening.try_inverse().map_or(rest.clone(), |inverse| inverse * &rest);
            squared_z = rest.component_mul(&solved).row_sum().iter().copied().collect();
        }
        (leaning, squared_z)
    }
}

pub(super) fn squares(matrix: &DMatrix<f64>) -> Vec<f64> {
    matrix.column_iter().map(|column| column.norm_squared()).collect()
}

/// `None` when there is no factor.
pub fn find(source: &Residuals, wanted: Option<usize>) -> Option<Factors> {
    let (df, genes, samples) = (source.df(), source.genes(), source.basis.nrows());
    if df <= FEWEST_DF || genes == 0 {
        return None;
    }
    // Series are standardised by the noise that the factors leave, so they are found twice.
    let first = Components::new(&source.covariance(&source.variances), df, genes, wanted)?;
    if first.strengths.is_empty() {
        return None;
    }
    let plain = source
        .covariance(&first.remove(source, &source.residuals, &squares(&source.residuals), df).variances);

    // A noisy sample looks like a factor, and a factor like noisy samples: each is estimated given the other.
    let mut variances = DVector::repeat(samples, 1.0f64);
    let weigh = |variances: &DVector<f64>| {
        let weights = variances.map(|variance| variance.sqrt().recip());
        let (basis, tested) = source.columns.basis(&weights);
        let covariance = clear_of(&basis, &plain.component_mul(&(&weights * weights.transpose())));
        let components = Components::new(&covariance, samples - basis.ncols(), genes, wanted)?;
        Some((weights, basis, tested, covariance, components))
    };
    for _ in 0..3 {
        let (_, basis, _, _, components) = weigh(&variances)?;
        for (sample, variance) in variances.iter_mut().enumerate() {
            let free = 1.0 - basis.row(sample).norm_squared() - components.vectors.row(sample).norm_squared();
            *variance *= (components.rest[sample].max(0.0) + 0.1) / (free.max(0.0) + 0.1);
        }
        variances /= quantile(variances.clone().as_mut_slice(), 0.5);
    }
    let (weights, basis, tested, covariance, components) = weigh(&variances)?;
    let mut values = source.values.clone();
    values.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
    let (coordinates, first_tested) = (basis.transpose() * &values, basis.ncols() - tested);
    let residuals = values - &basis * &coordinates;
    let removed = components.remove(source, &residuals, &squares(&residuals), samples - basis.ncols());
    let (leaning, squared_z) = removed.regress(&coordinates.rows(first_tested, tested).into_owned());
    let scores = &components.vectors + basis.columns(first_tested, tested) * leaning;
    let factor = |(column, &strength): (usize, &f64)| {
        let scores = scores.column(column).component_div(&weights);
        let sign = scores[scores.iamax()].signum();
        Factor { scores: scores.iter().map(|score| score * sign).collect(), strength }
    };
    Some(Factors {
        factors: components.strengths.iter().enumerate().map(factor).collect(),
        sample_variances: variances.iter().copied().collect(),
        variances: removed.variances,
        squared_z,
        basis,
        residuals,
        covariance,
    })
}
