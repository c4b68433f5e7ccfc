//! The power of the F test of a rhythm's two coefficients.
//!
//! With `df` degrees of freedom for the noise, the test at the level `α` has `x = 1 − α^(2/df)`, and at the
//! noncentrality `λ` it misses with the chance (Abramowitz and Stegun 26.6.20)
//!
//! ```text
//! Σ_j Poisson(j; λ/2) · I_x(1 + j, df/2)
//! ```
//!
//! where `I_x(1 + j, df/2)` is the chance that a negative binomial passes `j`.

use std::f64::consts::PI;

use nalgebra::{Matrix2, Vector2};

/// The table runs over these logs of the squared amplitude in noise variances.
const LOG_RATIOS: (f64, f64) = (-12.0, 12.0);
const STEPS: usize = 160;
const PHASES: usize = 6;

fn power(noncentrality: f64, df: f64, level: f64) -> f64 {
    let (mean, x) = (0.5 * noncentrality, 1.0 - level.powf(2.0 / df));
    // The sum underflows out here, where the numerator is as good as its mean.
    if mean > 600.0 {
        return statrs::function::gamma::gamma_lr(0.5 * df, ((mean + 1.0) * (1.0 - x) / x).max(1e-300));
    }
    let (mut poisson, mut term, mut reached, mut power) = ((-mean).exp(), level, level, 0.0);
    for j in (0..(mean + 6.0 * mean.sqrt()) as u32 + 8).map(f64::from) {
        power += poisson * reached;
        poisson *= mean / (j + 1.0);
        term *= x * (0.5 * df + j) / (j + 1.0);
        reached += term;
    }
    power.min(1.0)
}

/// One design's power at one level, averaged over phases.
pub struct PowerCurve(Vec<f64>);

impl PowerCurve {
    /// `covariance` is the arrow's, for noise of variance one.
    pub fn new(covariance: Matrix2<f64>, df: f64, level: f64) -> Self {
        let precision = covariance.try_inverse().unwrap_or_default();
        let along: [f64; PHASES] = std::array::from_fn(|phase| {
            let (sin, cos) = (PI * phase as f64 / PHASES as f64).sin_cos();
            Vector2::new(cos, sin).dot(&(precision * Vector2::new(cos, sin)))
        });
        let at = |step: usize| {
            let ratio = (LOG_RATIOS.0 + (LOG_RATIOS.1 - LOG_RATIOS.0) * step as f64 / STEPS as f64).exp();
            along.iter().map(|precision| power(ratio * precision, df, level)).sum::<f64>() / PHASES as f64
        };
        Self((0..=STEPS).map(at).collect())
    }

    /// At `ln(A²/σ²)`.
    pub fn at(&self, log_ratio: f64) -> f64 {
        let place =
            ((log_ratio - LOG_RATIOS.0) / (LOG_RATIOS.1 - LOG_RATIOS.0)).clamp(0.0, 1.0) * STEPS as f64;
        let below = (place as usize).min(STEPS - 1);
        self.0[below] + (self.0[below + 1] - self.0[below]) * (place - below as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_power_is_that_of_scipy() {
        let cases = [
            (0.0, 9.0, 0.05, 0.05),
            (10.0, 9.0, 0.05, 0.6605),
            (30.0, 45.0, 1e-4, 0.7711),
            (1500.0, 5.0, 1e-6, 0.6930),
        ];
        for (noncentrality, df, level, expected) in cases {
            let found = power(noncentrality, df, level);
            assert!((found - expected).abs() < 2e-3, "{noncentrality}: {found}");
        }
    }
}
