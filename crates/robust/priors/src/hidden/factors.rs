//! Hidden factors: directions between samples along which many genes move at once.
//!
//! A factor's part in the residuals, `U`, is a principal component. Its part in the rhythm's two columns `C` cannot
//! be seen in any one gene. But across genes, the estimated arrows then lean on the loadings: `arrow ≈ Γ·loading`.
//! A robust regression finds `Γ`, in which real rhythms count as outliers. The factor is `U + C·Γ`, as in Wang, Zhao,
//! Hastie and Owen (2017).
//!
//! A gene's loadings are normal, with variances that are multiples of its own `σ²`. So a factor costs no degree of
//! freedom, and a weak one does little either way.

use crate::Factor;
use crate::residuals::Residuals;
use cophase_core::span::extend;
use nalgebra::{DMatrix, DVector};

use super::eigen::leading;

/// A component is a factor when it passes the largest that noise gives (Marchenko and Pastur 1967) by half. Once there
/// is one, the slighter ones that pass it at all are allowed for too.
const MARGIN: f64 = 1.5;
/// A factor that the user asks for may be no stronger than noise, and would then need too steep a line.
const LEAST_STRENGTH: f64 = 1.1;
const MOST_FACTORS: usize = 15;
/// The residuals that a number of factors set by the user must leave.
const FEWEST_DF: usize = 2;

/// The leading principal components of residuals.
pub struct Components {
    /// Orthonormal.
    pub vectors: DMatrix<f64>,
    /// Each one's variance over that of the remaining dimensions.
    pub strengths: Vec<f64>,
    /// How many of them are too slight to name.
    slight: usize,
}

/// What removing the components leaves of each series.
pub struct Removed {
    /// A column for each series, in each component's own standard deviations.
    pub loadings: DMatrix<f64>,
    pub variances: Vec<f64>,
    pub prior_df: f64,
}

/// An experiment's factors, with what the decoys need to test them.
pub struct Factors {
    pub factors: Vec<Factor>,
    /// How many of the last are too slight to name.
    pub slight: usize,
    /// Each series' variance once the factors are allowed for.
    pub variances: Vec<f64>,
    /// Of each series' rhythm, with the factors removed.
    pub(super) squared_z: Vec<f64>,
    /// Of the residuals.
    pub(super) covariance: DMatrix<f64>,
    /// Each factor's `|Γ|²`.
    leanings: Vec<f64>,
    vectors: DMatrix<f64>,
}

impl Components {
    /// `covariance` has the rank `df`. `wanted` overrides the number.
    pub fn new(covariance: &DMatrix<f64>, df: usize, genes: usize, wanted: Option<usize>) -> Option<Self> {
        let (values, vectors) = leading(covariance, wanted.unwrap_or(MOST_FACTORS))?;
        let rest_from = |first: usize| covariance.trace() - values[..first].iter().sum::<f64>();
        let mean_from = |first: usize| (rest_from(first) / (df - first) as f64).max(1e-12);
        let edge = (1.0 + (df as f64 / genes as f64).sqrt()).powi(2);
        let passing = |margin: f64, most: usize| {
            (0..MOST_FACTORS.min(most))
                .take_while(|&at| values[at] > margin * edge * mean_from(at + 1))
                .count()
        };
        let [named, count] = match wanted {
            Some(wanted) => [wanted.min(df.saturating_sub(FEWEST_DF)).min(genes / 4); 2],
            None => match passing(MARGIN, df / 2) {
                0 => [0; 2],
                named => [named, passing(1.0, 2 * df / 3)],
            },
        };
        let strength = |value: &f64| (value / mean_from(count)).max(LEAST_STRENGTH);
        let strengths = values[..count].iter().map(strength).collect();
        Some(Self { vectors: vectors.columns(0, count).into_owned(), strengths, slight: count - named })
    }

    /// `squares` are those of the `residuals`, which have `df` dimensions.
    pub fn remove(
        &self,
        source: &Residuals,
        residuals: &DMatrix<f64>,
        squares: &[f64],
        df: usize,
    ) -> Removed {
        let (mut loadings, mut left) = (self.vectors.transpose() * residuals, squares.to_vec());
        for (mut loadings, left) in loadings.column_iter_mut().zip(&mut left) {
            for (loading, strength) in loadings.iter_mut().zip(&self.strengths) {
                *left -= *loading * *loading * (1.0 - 1.0 / strength);
                *loading /= strength.sqrt();
            }
        }
        let (variances, prior_df) = source.moderated(left.into_iter(), df);
        Removed { loadings, variances, prior_df }
    }
}

impl Removed {
    /// How the `effects` lean on the loadings, by iteratively reweighted least squares with Cauchy weights; and
    /// what that leaves of them, in each series' standard deviation.
    pub fn regress(&self, effects: &DMatrix<f64>) -> [DMatrix<f64>; 2] {
        const ROUNDS: usize = 6;
        let standardised = |matrix: &DMatrix<f64>| {
            let mut matrix = matrix.clone();
            for (mut column, variance) in matrix.column_iter_mut().zip(&self.variances) {
                column /= variance.sqrt();
            }
            matrix
        };
        let (x, z) = (standardised(&self.loadings), standardised(effects));
        let (count, tested, across) = (x.nrows(), z.nrows(), x.transpose());
        let (mut leaning, mut rest) = (DMatrix::zeros(tested, count), DMatrix::zeros(tested, x.ncols()));
        let mut weighted = across.clone();
        for _ in 0..ROUNDS {
            let weights = DVector::from_fn(x.ncols(), |gene, _| {
                1.0 / (1.0 + rest.column(gene).norm_squared() / (4.0 * tested as f64))
            });
            for (mut column, source) in weighted.column_iter_mut().zip(across.column_iter()) {
                column.cmpy(1.0, &source, &weights, 0.0);
            }
            if let Some(gram) = (&x * &weighted).cholesky() {
                leaning = gram.solve(&(&z * &weighted).transpose()).transpose();
            }
            rest = &z - &leaning * &x;
        }
        [leaning, rest]
    }
}

impl Factors {
    /// The chance that noise gives any factor so large a share in a plane, among `df` dimensions outside it. Each
    /// factor has a part of the chance that goes with its variance.
    fn chance(&self, shares: impl Iterator<Item = f64>, df: usize) -> f64 {
        let total: f64 = self.factors.iter().map(|factor| factor.strength - 1.0).sum();
        let chance = |(share, factor): (f64, &Factor)| {
            (1.0 - share).max(0.0).powf(0.5 * df as f64) * total / (factor.strength - 1.0)
        };
        shares.zip(&self.factors).map(chance).fold(1.0, f64::min)
    }

    /// The P values of "no factor follows the cosine", and of the same for a `pair` of columns among the residuals.
    pub fn alignment(&self, source: &Residuals, pair: impl Iterator<Item = DVector<f64>>) -> [f64; 2] {
        let whole = extend(source.basis.clone(), pair);
        [
            self.chance(self.leanings.iter().map(|it| it / (1.0 + it)), source.df()),
            self.chance(squares(&whole.tr_mul(&self.vectors)).into_iter(), whole.nrows() - whole.ncols()),
        ]
    }
}

pub(super) fn squares(matrix: &DMatrix<f64>) -> Vec<f64> {
    matrix.column_iter().map(|column| column.norm_squared()).collect()
}

/// The first `tested` columns of the wave are cosines and sines. `None` when there is no factor.
pub fn find(source: &Residuals, tested: usize, wanted: Option<usize>) -> Option<Factors> {
    let (df, genes, whole) = (source.df(), source.genes(), squares(&source.residuals));
    if df <= FEWEST_DF || genes == 0 {
        return None;
    }
    let once = |variances: &[f64]| {
        let covariance = source.covariance(variances);
        let components =
            Components::new(&covariance, df, genes, wanted).filter(|it| !it.strengths.is_empty())?;
        Some((components.remove(source, &source.residuals, &whole, df), components, covariance))
    };
    // Series are standardised by the noise that the factors leave, so they are found twice.
    let (removed, components, covariance) = once(&once(&source.variances)?.0.variances)?;
    let plane = source.wave_basis();
    let effects = plane.transpose() * &source.values;
    let [leaning, rest] = removed.regress(&effects);
    let cosine = 0..plane.ncols().min(tested);
    let leanings = squares(&leaning.rows_range(cosine.clone()).into()).into_iter().zip(&components.strengths);
    let factor = |(column, &strength): (usize, &f64)| {
        // A loading's prior shrinks it, which a steeper line makes up for.
        let leaning = &plane * leaning.column(column) * (strength.sqrt() / (strength - 1.0));
        let scores = components.vectors.column(column) + &leaning;
        let sign = scores[scores.iamax()].signum();
        Factor { scores: (scores * sign).data.into(), leaning: (leaning * sign).data.into(), strength }
    };
    Some(Factors {
        factors: components.strengths.iter().enumerate().map(factor).collect(),
        slight: components.slight,
        variances: removed.variances,
        squared_z: squares(&rest.rows_range(cosine).into()),
        covariance,
        leanings: leanings.map(|(square, strength)| square / strength).collect(),
        vectors: components.vectors,
    })
}
