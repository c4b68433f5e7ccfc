//! How far a model with hidden factors can be trusted, measured on the study's own residuals.
//!
//! A decoy is a random pair of residual directions, which holds no rhythm. It takes the rhythm's place, and the
//! factors are found again without it. Its squared z-scores should be twice an F; the [`Misfit`] is what must be
//! added to the model to make them so, by maximum likelihood. This is a rotation test (Langsrud 2005).

use cophase_core::parallel::in_parallel;
use cophase_priors::Misfit;
use cophase_priors::residuals::{Residuals, clear_of, extend};
use nalgebra::{DMatrix, DVector};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::factors::{Components, Factors, squares};
use crate::learn::grid_search::Parameter;

const DECOYS: usize = 8;
const MOST_GENES: usize = 3000;

/// One series under one decoy.
struct Trial {
    squared_z: f32,
    /// The variance that its factors have for each degree of freedom, over `σ²`.
    factor_variance: f32,
    inverse_df: f32,
}

impl Trial {
    /// The log density of a bivariate t.
    fn log_likelihood(&self, [inflation, leak, inverse_df]: [f32; 3]) -> f32 {
        let (scale, inverse_df) =
            (1.0 + inflation + leak * self.factor_variance, self.inverse_df + inverse_df);
        -scale.ln() - (0.5 / inverse_df + 1.0) * (1.0 + self.squared_z * inverse_df / scale).ln()
    }
}

fn trials(source: &Residuals, found: &Factors, wanted: Option<usize>) -> Vec<Trial> {
    let (samples, rank) = found.basis.shape();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let Some(df) = (samples - rank).checked_sub(2).filter(|&df| df >= 2) else { return Vec::new() };
    let stride = source.genes().div_ceil(MOST_GENES);
    let direction = |()| DVector::from_fn(samples, |_, _| StandardNormal.sample(&mut random));
    let decoys = std::iter::repeat_n((), 2 * DECOYS).map(direction).collect::<Vec<_>>();
    let of_decoy = |(decoy, directions): (usize, &[DVector<f64>])| {
        // Each decoy has its own share of a large study's genes.
        let genes: Vec<usize> = (decoy % stride..source.genes()).step_by(stride).collect();
        let (source, residuals) = (source.of_genes(&genes), found.residuals.select_columns(&genes));
        let pair: DMatrix<f64> = extend(found.basis.clone(), directions.to_vec()).remove_columns(0, rank);
        let covariance = clear_of(&pair, &found.covariance);
        let Some(components) = Components::new(&covariance, df, found.variances.len(), wanted) else {
            return Vec::new();
        };
        let effects = pair.transpose() * &residuals;
        let left: Vec<f64> =
            squares(&residuals).iter().zip(squares(&effects)).map(|(all, own)| all - own).collect();
        let removed = components.remove(&source, &residuals, &left, df);
        let series = removed.regress(&effects).1.into_iter().zip(squares(&removed.loadings));
        let free = (df - components.strengths.len()) as f64;
        let trials = series.zip(removed.variances.iter().zip(&source.gaps)).map(
            |((squared_z, loadings), (variance, gaps))| Trial {
                squared_z: squared_z as f32,
                factor_variance: (loadings / df as f64 / variance) as f32,
                inverse_df: (1.0 / ((free - gaps).max(0.0) + removed.prior_df)) as f32,
            },
        );
        trials.collect()
    };
    in_parallel(decoys.chunks(2).enumerate(), of_decoy).into_iter().flatten().collect()
}

pub fn misfit(source: &Residuals, found: &Factors, wanted: Option<usize>) -> Misfit {
    let trials = trials(source, found, wanted);
    if trials.is_empty() {
        return Misfit::default();
    }
    let mut parameters = [(0.05, 4.0, 0.3), (0.02, 2.0, 0.1), (0.01, 0.4, 0.05)]
        .map(|(start, highest, step)| Parameter::new(start, [0.0, highest], step));
    for place in (0..parameters.len()).cycle().take(3 * parameters.len()) {
        let mut values = parameters.map(|parameter| parameter.value as f32);
        parameters[place].climb(&mut |value| {
            values[place] = value as f32;
            trials.iter().map(|trial| f64::from(trial.log_likelihood(values))).sum()
        });
    }
    let [inflation, leak, inverse_df] = parameters.map(|parameter| parameter.value);
    Misfit { inflation, leak, inverse_df }
}
