//! The normal distribution's upper tail, however far out, and the test of a minimum amplitude that rests on it.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::erfc;

/// Past this many standard deviations the tail's series is exact to rounding, and inversion is not.
pub const FAR_TAIL: f64 = 25.0;

/// The log of the standard normal's mass above `x`.
pub fn log_upper_tail(x: f64) -> f64 {
    if x < FAR_TAIL {
        return (0.5 * erfc(x / SQRT_2)).ln();
    }
    let inverse = x.powi(-2);
    -0.5 * x * x - (x * TAU.sqrt()).ln() + (inverse * (3.0 * inverse - 1.0)).ln_1p()
}

/// The log odds of a rhythm above `limit`, for an amplitude whose log is normal with this mean and deviation:
///
/// `ln P(above) − ln(P(below) + 1/BF)`
pub fn log_odds_above([centre, sd]: [f64; 2], limit: f64, log_bayes_factor: f32) -> f32 {
    let z = (centre - limit.ln()) / sd.max(1e-6);
    let (too_small, absent) = (log_upper_tail(z), -f64::from(log_bayes_factor));
    (log_upper_tail(-z) - too_small.max(absent) - (-(too_small - absent).abs()).exp().ln_1p()) as f32
}
