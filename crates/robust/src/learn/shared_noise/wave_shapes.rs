//! Whether some of the components are the shape of the waves, and no noise.
//!
//! Many sharp peaks leave a pattern in the residuals, as a batch does. But that pattern is a function of the time. So
//! is noise that the animals of one time share, which must stay a factor: only a study whose rhythms stand with every
//! component removed has its shapes taken out of the search.

use cophase_core::model::{arrow_p_value, count_calls};
use cophase_priors::residuals::{Residuals, extend};
use nalgebra::DVector;
use statrs::distribution::{Beta, ContinuousCDF};

use super::factors::Factors;

/// The chance that any of the components of pure noise is taken for a shape.
const CHANCE: f64 = 0.001;
/// The share of genes that must cycle apart from the components.
const LEAST_CALLED_SHARE: f64 = 0.02;
/// The search for factors keeps at least so many dimensions.
const FEWEST_DF: usize = 5;

/// Of each series' rhythm, with every component removed.
pub fn p_values(source: &Residuals, found: &Factors) -> Vec<f64> {
    let df = source.df().saturating_sub(found.factors.len()) as f64;
    found.squared_z.iter().map(|&squared_z| arrow_p_value(squared_z, df)).collect()
}

/// What a factor adds to the waves is learned from the genes that have none. This is whether they are under half, by
/// Storey's estimate, where a robust regression breaks down.
pub fn is_mostly_waves(p_values: &[f64]) -> bool {
    4 * p_values.iter().filter(|&&p_value| p_value > 0.5).count() < p_values.len()
}

/// The first of these sets of columns in which a component lies far beyond chance.
pub fn find(
    source: &Residuals,
    found: &Factors,
    p_values: &[f64],
    spaces: Vec<Vec<DVector<f64>>>,
) -> Option<Vec<DVector<f64>>> {
    if (count_calls(p_values) as f64) < LEAST_CALLED_SHARE * p_values.len() as f64 {
        return None;
    }
    let holds_one = |columns: &Vec<DVector<f64>>| {
        let space =
            extend(source.basis.clone(), columns.iter().cloned()).remove_columns(0, source.basis.ncols());
        let (inside, outside) = (space.ncols(), source.df() - space.ncols());
        let by_chance =
            Beta::new(0.5 * inside as f64, 0.5 * outside as f64).ok().filter(|_| outside >= FEWEST_DF);
        let shares = found.factors.iter().map(|factor| {
            let scores = DVector::from_column_slice(&factor.scores);
            space.tr_mul(&scores).norm_squared()
                / (&scores - &source.basis * source.basis.tr_mul(&scores)).norm_squared()
        });
        let largest = shares.fold(0.0, f64::max).min(1.0);
        by_chance.is_some_and(|by_chance| by_chance.sf(largest) * (found.factors.len() as f64) < CHANCE)
    };
    spaces.into_iter().find(holds_one)
}
