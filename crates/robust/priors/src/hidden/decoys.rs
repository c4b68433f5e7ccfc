//! How far a model with hidden factors can be trusted, measured on the study's own residuals.
//!
//! A decoy is a pattern between the harvests that holds no rhythm. It takes the rhythm's place, and the factors are
//! found again without it. Its z-scores should follow a t; the [`Misfit`] is what must be added to the model to make
//! them so, by maximum likelihood. A pattern within the harvests would be too tame, as it misses what replicates share.

use crate::Misfit;
use crate::residuals::{Residuals, clear_of};
use cophase_core::parallel::in_parallel;
use cophase_core::quantile::quantile;
use nalgebra::DMatrix;
use statrs::function::gamma::ln_gamma;

use super::factors::{Components, Factors, squares};
use crate::grid_search::Parameter;

/// The slowest patterns are nearest to the rhythm, and so are most like its noise.
pub const MOST_DECOYS: usize = 16;
/// Over all the decoys.
const MOST_TRIALS: usize = 24_000;
/// The shape of a real wave passes for noise, so only the series with the least cosine take part.
const QUIET_SHARE: f64 = 0.5;

/// One series under one decoy.
struct Trial {
    squared_z: f32,
    inverse_df: f32,
}

/// The log likelihood of a t.
fn log_likelihood(trials: &[Trial], [inflation, added]: [f64; 2]) -> f64 {
    let (scale, mut total) = (1.0 + inflation as f32, 0.0);
    for alike in trials.chunk_by(|a, b| a.inverse_df == b.inverse_df) {
        let df = 1.0 / (f64::from(alike[0].inverse_df) + added);
        let height = ln_gamma(0.5 * (df + 1.0)) - ln_gamma(0.5 * df) - 0.5 * (df * f64::from(scale)).ln();
        let unit = 1.0 / (df as f32 * scale);
        let logs: f64 = alike.iter().map(|trial| f64::from((1.0 + trial.squared_z * unit).ln())).sum();
        total += alike.len() as f64 * height - 0.5 * (df + 1.0) * logs;
    }
    total
}

fn trials(source: &Residuals, found: &Factors, decoys: &DMatrix<f64>, wanted: Option<usize>) -> Vec<Trial> {
    let Some(df) = source.df().checked_sub(1).filter(|&df| df >= 2) else { return Vec::new() };
    let limit = quantile(&mut found.squared_z.clone(), QUIET_SHARE);
    let stride = (source.genes() * decoys.ncols()).div_ceil(MOST_TRIALS).max(1);
    let of_decoy = |decoy: usize| {
        // Each decoy has its own share of a large study's genes.
        let genes: Vec<usize> = (decoy % stride..source.genes()).step_by(stride).collect();
        let source = source.of_genes(&genes);
        let residuals = &source.residuals;
        let pattern = decoys.columns(decoy, 1).into_owned();
        let covariance = clear_of(&pattern, &found.covariance);
        let Some(components) = Components::new(&covariance, df, found.variances.len(), wanted) else {
            return Vec::new();
        };
        let effects = pattern.transpose() * residuals;
        let left: Vec<f64> =
            squares(residuals).iter().zip(&effects).map(|(all, own)| all - own * own).collect();
        let removed = components.remove(&source, residuals, &left, df);
        let series = squares(&removed.regress(&effects)[1]).into_iter().zip(&source.gaps).zip(genes);
        let trial = |((squared_z, gaps), _): ((f64, &f64), usize)| Trial {
            squared_z: squared_z as f32,
            inverse_df: (1.0 / ((df as f64 - gaps).max(0.0) + removed.prior_df)) as f32,
        };
        series.filter(|&(_, gene)| found.squared_z[gene] <= limit).map(trial).collect()
    };
    let mut trials: Vec<Trial> = in_parallel(0..decoys.ncols(), of_decoy).into_iter().flatten().collect();
    trials.sort_by(|a, b| a.inverse_df.total_cmp(&b.inverse_df));
    trials
}

/// The `decoys` are orthonormal, and lie among the residuals.
pub fn misfit(source: &Residuals, found: &Factors, decoys: &DMatrix<f64>, wanted: Option<usize>) -> Misfit {
    let trials = trials(source, found, decoys, wanted);
    if trials.is_empty() {
        return Misfit::default();
    }
    let mut parameters = [(0.05, 20.0, 0.5), (0.01, 0.4, 0.05)]
        .map(|(start, highest, step)| Parameter::new(start, [0.0, highest], step));
    for place in (0..parameters.len()).cycle().take(4 * parameters.len()) {
        let mut values = parameters.map(|parameter| parameter.value);
        parameters[place].climb(&mut |value| {
            values[place] = value;
            log_likelihood(&trials, values)
        });
    }
    let [inflation, inverse_df] = parameters.map(|parameter| parameter.value);
    Misfit { inflation, inverse_df, ..Misfit::default() }
}
