//! The two views of a rhythm, with and without the hidden factors, and how they are joined.
//!
//! Neither is enough. Factors that are noise make the plain view call whole pathways falsely, and factors that
//! follow a real rhythm take it out of the adjusted view.

use cophase_core::quantile::upper_median;

use super::rhythm::{LEAST_P_VALUE, Rhythm};

pub const ADJUSTED: usize = 0;
pub const PLAIN: usize = 1;
/// The prior probability that the factors follow a real rhythm, and their mean excess if they do.
const REAL_SHARE: f64 = 0.1;
const REAL_EXCESS: f64 = 10.0;

/// The harmonic mean (Wilson 2019).
pub fn joined_p_value(p_values: [f64; 2]) -> f64 {
    2.0 / p_values.iter().map(|p_value| p_value.max(LEAST_P_VALUE).recip()).sum::<f64>()
}

/// What the factors do to one gene's contrast, in units of its plain variance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gap {
    /// The square of the difference between the views, for each coordinate.
    pub seen: f64,
    /// The variance that the plain view expects from the factors.
    pub expected: f64,
}

impl Gap {
    /// The decoys have multiplied the adjusted variance by `inflation`.
    pub fn of(views: &[Rhythm; 2], inflation: f64) -> Self {
        let [adjusted, plain] = views.map(|it| it.covariance.variance);
        let seen = 0.5 * (views[PLAIN].arrow - views[ADJUSTED].arrow).norm_sqr() / plain;
        Self { seen, expected: (1.0 - adjusted / inflation / plain).max(0.0) }
    }

    /// The factor for the plain variance that multiplies the factors' part of it by their `excess`.
    pub fn widening(self, excess: f64) -> f64 {
        1.0 + (excess - 1.0) * self.expected
    }
}

/// How much more chance moved a contrast along the factors than the plain view expects; at least one.
///
/// A gene's variance allows for the factors' average size. But they act on all genes at once, so a study in which
/// they happen to follow the time has hundreds of false calls. The gap between the views measures their real size.
/// By chance that ratio is at worst an F with 2 and `residual_df` degrees of freedom, so a far larger one is a real rhythm, and is left in.
pub fn factor_excess(genes: impl Iterator<Item = Gap>, residual_df: usize) -> f64 {
    let (seen, expected) = genes.fold((0.0, 0.0), |sums, gap| (sums.0 + gap.seen, sums.1 + gap.expected));
    let ratio: f64 = if expected > 0.0 { f64::max(seen / expected, 1.0) } else { 1.0 };
    let df = residual_df.max(1) as f64;
    let log_density = |scale: f64| -(0.5 * df + 1.0) * (2.0 * ratio / (scale * df)).ln_1p() - scale.ln();
    let odds_of_real = REAL_SHARE / (1.0 - REAL_SHARE) * (log_density(REAL_EXCESS) - log_density(1.0)).exp();
    1.0 + (ratio - 1.0) / (1.0 + odds_of_real)
}

/// The factor by which a small study's variances are widened for shared noise that lies in the contrast alone.
///
/// Few residuals cannot show such noise. It moves the typical gene, as real changes seldom do, so the median of the
/// `statistics`, each over its own median under chance, measures it (Devlin and Roeder 1999). The more residuals
/// there are, the less that counts.
pub fn genomic_control(statistics: impl Iterator<Item = f64>, residual_df: usize) -> f64 {
    const FEWEST_GENES: usize = 200;
    /// With so few residual degrees of freedom, the median counts in full.
    const CONTROL_DF: f64 = 3.0;
    let statistics: Vec<f64> = statistics.collect();
    let weight = (CONTROL_DF / residual_df as f64).min(1.0);
    if statistics.len() < FEWEST_GENES { 1.0 } else { upper_median(statistics).max(1.0).powf(weight) }
}

#[test]
fn the_plain_view_is_widened_for_what_chance_can_explain() {
    let widening = |ratio: f64| {
        let gap = Gap { seen: 0.5 * ratio, expected: 0.5 };
        gap.widening(factor_excess([gap].into_iter(), 1 << 50))
    };
    let chance = 0.9 * (-2.0_f64).exp() / (0.9 * (-2.0_f64).exp() + 0.01 * (-0.2_f64).exp());
    assert!((widening(2.0) - (1.0 + 0.5 * chance)).abs() < 1e-12);
    assert!(widening(0.2) == 1.0 && widening(18.0) < 1.001 && widening(1e6) == 1.0);
}
