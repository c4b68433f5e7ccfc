//! The calls that a plan can expect.
//!
//! Storey's rule calls the genes below the largest level `α` at which `π₀·genes·α ≤ fdr·calls(α)`, where `π₀` is
//! twice the share of P values above a half. Here both counts are their expectations (Genovese and Wasserman 2002;
//! Jung 2005). The harmonic mean of two views' P values is ruled by the smaller, so each view is tested at its weight
//! times `α`, and a gene has the power of its better one.

use super::f_test::PowerCurve;
use super::pilot::{Pilot, PilotGene};
use super::plan::Plan;
use crate::model::LEAST_NULL_SHARE;
use crate::text::quoted;
use crate::{Error, Result};

/// What the other genes add to a gene's own degrees of freedom: the paper's prior.
const PRIOR_DF: f64 = 4.0;
const HIGHEST_LEVEL: f64 = 0.99;
const MOST_ROUNDS: usize = 100;

/// What one plan would find.
#[derive(Clone, Debug)]
pub struct Forecast {
    pub plan: Plan,
    /// True and false together.
    pub calls: f64,
    /// The share of the pilot's rhythms that would be called.
    pub power: f64,
    /// Pairs of a fold swing and the share of the genes in which it would be called: [`Self::SWINGS`], and a curve.
    pub by_swing: Vec<(f64, f64)>,
    pub curve: Vec<(f64, f64)>,
}

impl Forecast {
    pub const SWINGS: [f64; 6] = [1.1, 1.25, 1.5, 2.0, 3.0, 4.0];
}

/// The mean over genes of the largest value among their views.
fn mean_of_best(views: &[Vec<PilotGene>], value: impl Fn(usize, &PilotGene) -> f64) -> f64 {
    let best = |gene: usize| (0..views.len()).map(|view| value(view, &views[view][gene])).fold(0.0, f64::max);
    (0..views[0].len()).map(best).sum::<f64>() / views[0].len() as f64
}

/// The chance that the gene has a rhythm and is called.
fn found(gene: &PilotGene, curve: &PowerCurve) -> f64 {
    gene.size.sum(|log_square| curve.at(log_square - gene.log_variance))
}

pub fn forecast(pilot: &Pilot, plan: &Plan) -> Result<Forecast> {
    let precision = pilot.protocol.precision(&plan.times).ok_or_else(|| {
        Error::input(format!(
            "the design {}: its times fall on too few parts of the cycle to show a rhythm",
            quoted(&plan.name)
        ))
        .with_help("spread the times over the whole period")
    })?;
    let df = pilot.arms as f64 * (precision.df + PRIOR_DF);
    let curve_at = |level: f64| PowerCurve::new(precision.covariance, df, level);
    let (views, half) = (&pilot.views, curve_at(0.5));
    let above_half =
        |view| 1.0 - mean_of_best(view, |_, gene| found(gene, &half) + 0.5 * gene.size.no_rhythm());
    let null_share = (2.0 * views.chunks(1).map(above_half).fold(0.0, f64::max)).clamp(LEAST_NULL_SHARE, 1.0);
    let rhythmic = mean_of_best(views, |_, gene| 1.0 - gene.size.no_rhythm());

    // Each round falls towards the largest level that the rule allows. The first call needs `fdr/genes`.
    let outcome = |level: f64| {
        let curves: Vec<_> = pilot.weights.iter().map(|weight| curve_at(weight * level)).collect();
        let true_calls = mean_of_best(views, |view, gene| found(gene, &curves[view]));
        (curves, true_calls, true_calls + (1.0 - rhythmic) * level)
    };
    let mut level = (pilot.fdr / null_share).min(HIGHEST_LEVEL);
    for _ in 0..MOST_ROUNDS {
        let (before, calls) = (level, outcome(level).2.max(1.0 / pilot.genes as f64));
        level = (pilot.fdr * calls / null_share).min(HIGHEST_LEVEL);
        if level > 0.998 * before {
            break;
        }
    }
    let (curves, true_calls, calls) = outcome(level);
    let at = |swing: f64| {
        let log_square = 2.0 * (0.5 * swing.log2()).ln();
        (swing, mean_of_best(views, |view, gene| curves[view].at(log_square - gene.log_variance)))
    };
    Ok(Forecast {
        plan: plan.clone(),
        calls: calls * pilot.genes as f64,
        power: (true_calls / rhythmic).min(1.0),
        by_swing: Forecast::SWINGS.map(at).into(),
        curve: (0..=60).map(|step| at((0.07 * (f64::from(step) / 16.0).exp()).exp2())).collect(),
    })
}
