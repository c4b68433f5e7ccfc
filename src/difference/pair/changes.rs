//! How much amplitude, peak time and level changed. No prior shrinks these, so their intervals hold for each gene.

use std::f64::consts::{PI, TAU};

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::difference::estimates::Level;
use crate::difference::rhythm::{Rhythm, sum_of_two_t, t_quantile};
use crate::evidence::Interval;
use crate::model::Angle;

fn t_interval(mean: f64, variance: f64, df: f64) -> Interval {
    let reach = t_quantile(df) * variance.sqrt();
    Interval { mean: mean as f32, low: (mean - reach) as f32, high: (mean + reach) as f32 }
}

pub fn amplitude_change([reference, other]: [Rhythm; 2]) -> Interval {
    let variances = [reference, other].map(|it| (it.radial_variance(), it.df));
    let (inflation, df) = sum_of_two_t(variances);
    t_interval(other.amplitude() - reference.amplitude(), inflation * (variances[0].0 + variances[1].0), df)
}

/// The interval holds the shifts that a likelihood-ratio test accepts, as in Fieller's theorem.
///
/// Let `A` and `B` be the squared lengths in units of the error across them. A shift that is off by `ε` has for its
/// deviance the smaller root of `λ² − (A + B)·λ + A·B·sin²ε`. If either arrow may be zero, every shift is accepted.
pub fn peak_shift([reference, other]: [Rhythm; 2], period: f64) -> Interval {
    let [a, b] = [reference, other].map(|it| it.arrow.norm_sqr() / it.tangential_variance());
    let (inflation, df) = sum_of_two_t([(b, reference.df), (a, other.df)]);
    let limit = inflation * t_quantile(df).powi(2);
    let reach = if limit < a.min(b) { (limit * (a + b - limit) / (a * b)).sqrt().asin() } else { PI };
    shift_interval((other.arrow * reference.arrow.conj()).arg(), reach, period)
}

/// An angle and its reach as times within half a period. Low may exceed high.
pub fn shift_interval(angle: f64, reach: f64, period: f64) -> Interval {
    /// Keeps the ends of a whole circle apart when they are rounded.
    const ALMOST: f64 = 1.0 - 1e-5;
    let time = |angle: f64| (Angle::new(angle).radians() / TAU * period) as f32;
    let (low, high) = if reach < PI { (angle - reach, angle + reach) } else { (-PI * ALMOST, PI * ALMOST) };
    Interval { mean: time(angle), low: time(low), high: time(high) }
}

/// The change with its P value.
pub fn level_change([reference, other]: [Level; 2]) -> (Interval, f64) {
    let (inflation, df) = sum_of_two_t([reference, other].map(|level| (level.variance, level.df)));
    let (change, variance) = (other.mean - reference.mean, inflation * (reference.variance + other.variance));
    let student = StudentsT::new(0.0, variance.sqrt(), df).ok().filter(|_| change.is_finite());
    (t_interval(change, variance, df), student.map_or(1.0, |student| 2.0 * student.sf(change.abs())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::difference::covariance::{Complex, Covariance};

    fn rhythm(amplitude: f64, hour: f64) -> Rhythm {
        let arrow = Complex::from_polar(amplitude, hour / 24.0 * TAU);
        Rhythm { arrow, covariance: Covariance::new(1e-2, 0.0, 1e-2), df: 1e6 }
    }

    #[test]
    fn a_shift_wraps_and_strong_rhythms_give_it_the_delta_method_s_interval() {
        let shift = peak_shift([rhythm(2.0, 20.0), rhythm(4.0, 7.9)], 24.0);
        let reach = 1.96 * (0.01 / 4.0 + 0.01 / 16.0_f32).sqrt() * 24.0 / std::f32::consts::TAU;
        assert!((shift.mean - 11.9).abs() < 1e-4);
        assert!((shift.low - (11.9 - reach)).abs() < 1e-3 && (shift.high - (reach - 12.1)).abs() < 1e-3);
    }

    #[test]
    fn a_lost_rhythm_has_every_shift() {
        let shift = peak_shift([rhythm(2.0, 3.0), rhythm(0.1, 5.0)], 24.0);
        assert!(shift.low < -11.99 && shift.high > 11.99);
    }
}
