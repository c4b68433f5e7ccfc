//! Linear models over the conditions: whether two factors interact, and whether each has an effect of its own.
//!
//! A gene's arrows, or its levels, are fitted by generalised least squares under two nested models. The rise in the
//! squares is tested by F (Wald 1943). Effects add when the arrows do, so one factor may add a rhythm to the other's.

use cophase_core::model::q_values;
use nalgebra::{DMatrix, DVector, Matrix2};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::aligned::Aligned;
use super::estimates::GeneEstimate;
use super::rhythm::{LEAST_P_VALUE, sum_of_two_t};
use super::setup::Factor;
use super::views::{ADJUSTED, PLAIN, joined_p_value};

/// One test of one gene. All are NaN where too few conditions have the gene.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    /// Of the rhythm.
    pub p_value: f64,
    pub q_value: f64,
    pub level_q_value: f64,
}

/// A gene under two factors.
#[derive(Clone, Copy, Debug)]
pub struct Interaction {
    /// Whether the effect of one depends on the other.
    pub joint: Effect,
    /// Of each factor, with the other allowed for, were the two to add.
    pub first: Effect,
    pub second: Effect,
}

/// A gene's estimates in the conditions that have it, stacked. Their error is a t.
struct Stack {
    conditions: Vec<usize>,
    values: DVector<f64>,
    covariance: DMatrix<f64>,
    df: f64,
}

/// The t that a sum of these errors has: a factor for its scale, and its degrees of freedom.
fn sum_of_t(errors: impl Iterator<Item = (f64, f64)> + Clone) -> Option<(f64, f64)> {
    let add = |sum: (f64, f64), next: (f64, f64)| {
        let (inflation, df) = sum_of_two_t([sum, next]);
        (inflation * (sum.0 + next.0), df)
    };
    let (scale, df) = errors.clone().reduce(add)?;
    Some((scale / errors.map(|error| error.0).sum::<f64>(), df))
}

fn present(aligned: &Aligned, gene: usize) -> (Vec<usize>, Vec<GeneEstimate>) {
    aligned
        .estimates
        .iter()
        .enumerate()
        .filter_map(|(condition, genes)| Some((condition, genes[gene]?)))
        .unzip()
}

impl Stack {
    fn of_arrows(aligned: &Aligned, gene: usize, view: usize) -> Option<Self> {
        let (conditions, estimates) = present(aligned, gene);
        let rhythms: Vec<_> = estimates.iter().map(|it| it.views[view]).collect();
        let (inflation, df) = sum_of_t(rhythms.iter().map(|it| (it.covariance.variance, it.df)))?;
        let roots: Vec<Matrix2<f64>> = rhythms.iter().map(|it| it.covariance.root().matrix()).collect();
        let count = conditions.len();
        let mut correlations = DMatrix::from_fn(count, count, |a, b| match a == b {
            true => 1.0,
            false => aligned.pairing.of(gene, [conditions[a], conditions[b]])[view].mean,
        });
        // Each was estimated by itself, so together they can be impossible.
        while (&correlations - DMatrix::identity(count, count) * 0.01).cholesky().is_none() {
            correlations = correlations * 0.9 + DMatrix::identity(count, count) * 0.1;
        }
        let entry = |row: usize, column: usize| {
            inflation
                * correlations[(row / 2, column / 2)]
                * roots[row / 2].row(row % 2).dot(&roots[column / 2].row(column % 2))
        };
        let values =
            DVector::from_iterator(2 * count, rhythms.iter().flat_map(|it| [it.arrow.re, it.arrow.im]));
        Some(Self { covariance: DMatrix::from_fn(2 * count, 2 * count, entry), conditions, values, df })
    }

    fn of_levels(aligned: &Aligned, gene: usize) -> Option<Self> {
        let (mut conditions, estimates) = present(aligned, gene);
        if let Some(levels) = &aligned.levels {
            let levels = levels[gene].as_ref()?;
            conditions.retain(|&condition| !levels.means[condition].is_nan());
            let covariance = levels.covariance.select_rows(&conditions).select_columns(&conditions);
            return Some(Self {
                values: levels.means.select_rows(&conditions),
                covariance,
                conditions,
                df: levels.df,
            });
        }
        let levels = || estimates.iter().map(|it| it.level);
        let (inflation, df) = sum_of_t(levels().map(|it| (it.variance, it.df)))?;
        let variances = DVector::from_iterator(conditions.len(), levels().map(|it| inflation * it.variance));
        let values = DVector::from_iterator(conditions.len(), levels().map(|it| it.mean));
        Some(Self { covariance: DMatrix::from_diagonal(&variances), conditions, values, df })
    }

    /// The weighted squares that a constant and these factors leave, and their degrees of freedom.
    fn misfit(&self, factors: &[&Factor]) -> Option<(f64, usize)> {
        let (rows, parts) = (self.values.len(), self.values.len() / self.conditions.len());
        let indicator = |holds: &dyn Fn(usize) -> bool, part: usize| {
            DVector::from_fn(rows, |row, _| {
                f64::from(row % parts == part && holds(self.conditions[row / parts]))
            })
        };
        let mut columns: Vec<_> = (0..parts).map(|part| indicator(&|_| true, part)).collect();
        for Factor { levels, .. } in factors {
            for level in self.conditions.iter().map(|&condition| &levels[condition]) {
                columns
                    .extend((0..parts).map(|part| indicator(&|condition| levels[condition] == *level, part)));
            }
        }
        let design = cophase_core::span::extend(DMatrix::zeros(rows, 0), columns);
        let root = self.covariance.clone().cholesky()?.l();
        let (design, values) =
            (root.solve_lower_triangular(&design)?, root.solve_lower_triangular(&self.values)?);
        let fitted = &design * design.tr_mul(&design).cholesky()?.solve(&design.tr_mul(&values));
        Some(((values - fitted).norm_squared(), rows - design.ncols()))
    }

    /// Of the `smaller` model against the `larger`, or with `None` against one with a value for each condition.
    fn p_value(&self, smaller: &[&Factor], larger: Option<&[&Factor]>) -> Option<f64> {
        let (smaller, larger) = (self.misfit(smaller)?, larger.map_or(Some((0.0, 0)), |it| self.misfit(it))?);
        let tested = smaller.1.checked_sub(larger.1).filter(|&tested| tested > 0)? as f64;
        let statistic = Some((smaller.0 - larger.0).max(0.0) / tested).filter(|it| it.is_finite())?;
        Some(FisherSnedecor::new(tested, self.df).ok()?.sf(statistic).max(LEAST_P_VALUE))
    }
}

fn rhythm_p_value(
    aligned: &Aligned,
    gene: usize,
    smaller: &[&Factor],
    larger: Option<&[&Factor]>,
) -> Option<f64> {
    let of_view = |view| Stack::of_arrows(aligned, gene, view)?.p_value(smaller, larger);
    Some(joined_p_value([of_view(ADJUSTED)?, of_view(PLAIN)?]))
}

/// The P value of "one rhythm holds in all conditions", where their errors are correlated.
pub fn heterogeneity(aligned: &Aligned, gene: usize) -> Option<f64> {
    rhythm_p_value(aligned, gene, &[], None)
}

/// Among the genes that were tested.
fn q_values_or_nan(p_values: &[Option<f64>]) -> Vec<f64> {
    let mut found = q_values(&p_values.iter().flatten().copied().collect::<Vec<_>>()).into_iter();
    p_values.iter().map(|p_value| p_value.and_then(|_| found.next()).unwrap_or(f64::NAN)).collect()
}

/// For each gene, if there are two factors.
pub fn interactions(aligned: &Aligned, factors: &[Factor]) -> Vec<Interaction> {
    let [first, second] = factors else { return Vec::new() };
    let genes = 0..aligned.estimates[0].len();
    let test = |smaller: &[&Factor], larger: Option<&[&Factor]>| {
        let of_gene = |gene| {
            let level = Stack::of_levels(aligned, gene).and_then(|levels| levels.p_value(smaller, larger));
            (rhythm_p_value(aligned, gene, smaller, larger), level)
        };
        let (rhythms, levels): (Vec<_>, Vec<_>) = genes.clone().into_par_iter().map(of_gene).unzip();
        let (q_values, level_q_values) = (q_values_or_nan(&rhythms), q_values_or_nan(&levels));
        move |gene: usize| Effect {
            p_value: rhythms[gene].unwrap_or(f64::NAN),
            q_value: q_values[gene],
            level_q_value: level_q_values[gene],
        }
    };
    let both = &[first, second];
    let (joint, first, second) = (test(both, None), test(&[second], Some(both)), test(&[first], Some(both)));
    genes
        .clone()
        .map(|gene| Interaction { joint: joint(gene), first: first(gene), second: second(gene) })
        .collect()
}
