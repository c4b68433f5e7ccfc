//! The two views of a rhythm, with and without the hidden factors, and how they are joined.
//!
//! Neither is enough. Factors that are noise make the plain view call whole pathways falsely, and factors that
//! follow a real rhythm take it out of the adjusted view.

use super::rhythm::{LEAST_P_VALUE, Rhythm};

pub const ADJUSTED: usize = 0;
pub const PLAIN: usize = 1;
/// The prior probability that the factors follow a real rhythm, and their mean excess if they do.
const REAL_SHARE: f64 = 0.1;
const REAL_EXCESS: f64 = 10.0;

/// With fewer residual degrees of freedom, a factor or two take most of them. Other shared noise is then left in the
/// arrows with nothing to measure it, and a fifth of the adjusted view's calls are false.
pub const FEWEST_DF_FOR_FACTORS: usize = 6;

/// The harmonic mean (Wilson 2019).
pub fn joined_p_value(p_values: [f64; 2]) -> f64 {
    2.0 / p_values.iter().map(|p_value| p_value.max(LEAST_P_VALUE).recip()).sum::<f64>()
}

/// The variance that the plain view expects from the factors.
fn factor_variance(views: &[Rhythm; 2]) -> f64 {
    (views[PLAIN].covariance.variance - views[ADJUSTED].covariance.variance).max(0.0)
}

/// How much more chance moved one condition's arrows along the factors than the plain view expects; at least one.
///
/// A gene's variance allows for the factors' average size. But they act on all genes at once, so a study in which
/// they happen to follow the time has hundreds of false calls. The gap between the views measures their real size.
/// By chance that ratio is at worst a unit exponential, so a far larger one is a real rhythm, and is left in.
pub fn factor_excess<'a>(genes: impl Iterator<Item = &'a [Rhythm; 2]>) -> f64 {
    let (mut seen, mut expected) = (0.0, 0.0);
    for views in genes {
        let variance = views[PLAIN].covariance.variance;
        seen += 0.5 * (views[PLAIN].arrow - views[ADJUSTED].arrow).norm_sqr() / variance;
        expected += factor_variance(views) / variance;
    }
    let ratio = if expected > 0.0 { (seen / expected).max(1.0) } else { 1.0 };
    let odds_of_real = REAL_SHARE / (1.0 - REAL_SHARE) / REAL_EXCESS * (ratio - ratio / REAL_EXCESS).exp();
    1.0 + (ratio - 1.0) / (1.0 + odds_of_real)
}

/// Multiplies the factors' part of the plain view's error by their excess.
pub fn widen_plain(views: &mut [Rhythm; 2], excess: f64) {
    let (added, plain) = ((excess - 1.0) * factor_variance(views), &mut views[PLAIN].covariance);
    *plain = plain.scaled(1.0 + added / plain.variance);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::covariance::{Complex, Covariance};

    #[test]
    fn the_plain_view_is_widened_for_what_chance_can_explain() {
        let rhythm = |x, variance| Rhythm {
            arrow: Complex::new(x, 0.0),
            covariance: Covariance::new(variance, 0.0, variance),
            df: 10.0,
        };
        // The factors should add 1 to each coordinate's variance, and add gap²/2.
        let widened = |gap: f64| {
            let mut views = [rhythm(1.0, 1.0), rhythm(1.0 + gap, 2.0)];
            let excess = factor_excess([&views].into_iter());
            widen_plain(&mut views, excess);
            views[PLAIN].covariance.variance
        };
        let chance = 0.9 * (-2.0_f64).exp() / (0.9 * (-2.0_f64).exp() + 0.01 * (-0.2_f64).exp());
        assert!((widened(2.0) - (2.0 + chance)).abs() < 1e-12);
        assert!(widened(0.5) == 2.0 && widened(6.0) < 2.001 && widened(1e3) == 2.0);
    }
}
