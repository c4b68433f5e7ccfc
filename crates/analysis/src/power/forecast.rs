//! The calls that a plan can expect.
//!
//! Storey's rule calls the genes below the largest level `α` at which `π₀·genes·α ≤ fdr·calls(α)`, where `π₀` is
//! twice the share of P values above a half. Here both counts are their expectations (Genovese and Wasserman 2002;
//! Jung 2005). The harmonic mean of two views' P values is ruled by the smaller, so each view is tested at its weight
//! times `α`, and a gene has the power of its better one.

use cophase_core::model::LEAST_NULL_SHARE;
use cophase_core::text::quoted;
use cophase_core::{Error, Result};
use nalgebra::Matrix2;
use rayon::prelude::*;

use super::f_test::PowerCurve;
use super::information::Precision;
use super::pilot::{Pilot, PilotGene};
use super::plan::Plan;

/// What the other genes add to a gene's own degrees of freedom: the paper's prior.
const PRIOR_DF: f64 = 4.0;
/// The least and the most samples of an F test that one of the real test can be worth.
const EFFICIENCIES: (f64, f64) = (0.5, 3.0);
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

/// One design, as the F test sees it.
struct Test<'a> {
    pilot: &'a Pilot,
    precision: &'a Precision,
    /// The log of what multiplies the precision's covariance, for each gene.
    log_variance: &'a dyn Fn(&PilotGene) -> f64,
}

/// Counts are shares of all genes.
struct Outcome {
    /// For each view.
    curves: Vec<PowerCurve>,
    rhythmic: f64,
    true_calls: f64,
    calls: f64,
}

impl Test<'_> {
    fn curve(&self, level: f64) -> PowerCurve {
        PowerCurve::new(self.precision.covariance, self.precision.df, level)
    }

    /// The chance that the gene has a rhythm and is called.
    fn found(&self, gene: &PilotGene, curve: &PowerCurve) -> f64 {
        let log_variance = (self.log_variance)(gene);
        gene.size.sum(|log_square| curve.at(log_square - log_variance))
    }

    fn outcome(&self) -> Outcome {
        let (Pilot { views, weights, fdr, genes, .. }, half) = (self.pilot, self.curve(0.5));
        let above_half =
            |view| 1.0 - mean_of_best(view, |_, gene| self.found(gene, &half) + 0.5 * gene.size.no_rhythm());
        let null_share =
            (2.0 * views.chunks(1).map(above_half).fold(1.0, f64::min)).clamp(LEAST_NULL_SHARE, 1.0);
        let rhythmic = mean_of_best(views, |_, gene| 1.0 - gene.size.no_rhythm());
        let at = |level: f64| {
            let curves: Vec<_> = weights.iter().map(|weight| self.curve(weight * level)).collect();
            let true_calls = mean_of_best(views, |view, gene| self.found(gene, &curves[view]));
            Outcome { curves, rhythmic, true_calls, calls: true_calls + (1.0 - rhythmic) * level }
        };
        // Each round falls towards the largest level that the rule allows. The first call needs `fdr/genes`.
        let mut level = (fdr / null_share).min(HIGHEST_LEVEL);
        for _ in 0..MOST_ROUNDS {
            let (before, calls) = (level, at(level).calls.max(1.0 / *genes as f64));
            level = (fdr * calls / null_share).min(HIGHEST_LEVEL);
            if level > 0.998 * before {
                break;
            }
        }
        at(level)
    }
}

/// The real test has priors, and so does better than an F test: most of all where rhythms are lost, as the
/// reference then tells the change. This is the log of the factor in samples by which it did so in the pilot.
fn log_efficiency(pilot: &Pilot) -> f64 {
    if !pilot.has_telling_calls() {
        return 0.0;
    }
    let precision = &Precision { covariance: Matrix2::identity(), df: pilot.df };
    let (mut low, mut high) = (EFFICIENCIES.0.ln(), EFFICIENCIES.1.ln());
    for _ in 0..7 {
        let middle = 0.5 * (low + high);
        let calls = Test { pilot, precision, log_variance: &|gene| gene.log_error - middle }.outcome().calls;
        *(if calls * (pilot.genes as f64) < pilot.called as f64 { &mut low } else { &mut high }) = middle;
    }
    0.5 * (low + high)
}

/// One for each plan.
pub fn forecast(pilot: &Pilot, plans: &[Plan]) -> Result<Vec<Forecast>> {
    let precisions = plans.iter().map(|plan| precision(pilot, plan)).collect::<Result<Vec<_>>>()?;
    let gain = log_efficiency(pilot);
    let of_plan = |(plan, precision): (&Plan, &Precision)| {
        // More samples from each subject do nothing against the subjects' own rhythms.
        let denser =
            pilot.samples_each.map_or(1.0, |each| plan.times.len() as f64 / plan.subjects as f64 / each);
        let log_variance =
            &|gene: &PilotGene| gene.log_variance + (gene.own_share * (denser - 1.0)).ln_1p() - gain;
        let Outcome { curves, rhythmic, true_calls, calls } =
            Test { pilot, precision, log_variance }.outcome();
        let at = |swing: f64| {
            let log_square = 2.0 * (0.5 * swing.log2()).ln();
            (swing, mean_of_best(&pilot.views, |view, gene| curves[view].at(log_square - log_variance(gene))))
        };
        Forecast {
            plan: plan.clone(),
            calls: calls * pilot.genes as f64,
            power: (true_calls / rhythmic).min(1.0),
            by_swing: Forecast::SWINGS.map(at).into(),
            curve: (0..=60).map(|step| at((0.07 * (f64::from(step) / 16.0).exp()).exp2())).collect(),
        }
    };
    Ok(plans.par_iter().zip(&precisions).map(of_plan).collect())
}

fn precision(pilot: &Pilot, plan: &Plan) -> Result<Precision> {
    let precision = pilot.protocol.precision(&plan.times).ok_or_else(|| {
        let design = quoted(&plan.name);
        Error::input(format!(
            "the design {design}: its times fall on too few parts of the cycle to show a rhythm"
        ))
        .with_help("spread the times over the whole period")
    })?;
    let df = if pilot.samples_each.is_some() {
        precision.df.min(2.0 * (plan.subjects - 1) as f64)
    } else {
        precision.df
    };
    Ok(Precision { df: pilot.arms as f64 * (df + PRIOR_DF), ..precision })
}
