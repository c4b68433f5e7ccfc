//! How much amplitude, peak time and level changed. No prior shrinks these, so their intervals hold for each gene.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cophase_core::model::Angle;
use cophase_core::score::Interval;

use crate::diff::rhythm::{Both, Level, t_quantile};

/// Of the errors along the two arrows, or across them.
fn correlation(both: &Both) -> f64 {
    both.correlation() * (both.rhythms[1].arrow.arg() - both.rhythms[0].arrow.arg()).cos()
}

pub fn amplitude_change(both: &Both) -> Level {
    let ([reference, other], [a, b]) = (both.rhythms, both.rhythms.map(|it| it.radial_variance()));
    let variance = a + b - 2.0 * correlation(both) * (a * b).sqrt();
    Level { mean: other.amplitude() - reference.amplitude(), variance, df: both.change.df }
}

/// The squared lengths in units of the error across them, and the share of the error of the angle that does not cancel.
fn strengths(both: &Both) -> [f64; 3] {
    let [a, b] = both.rhythms.map(|it| it.arrow.norm_sqr() / it.tangential_variance());
    [a, b, 1.0 - 2.0 * correlation(both) * (a * b).sqrt() / (a + b).max(f64::MIN_POSITIVE)]
}

/// Of the test that [`peak_shift`] inverts, at no shift. Past a quarter of a cycle, the shorter arrow may as well be zero.
pub fn shift_p_value(both: &Both) -> f64 {
    let ([a, b, kept], [reference, other]) = (strengths(both), both.rhythms);
    let sine = (other.arrow * reference.arrow.conj()).arg().abs().min(FRAC_PI_2).sin();
    let deviance = 0.5 * (a + b - ((a + b).powi(2) - 4.0 * a * b * sine * sine).max(0.0).sqrt());
    Level { mean: deviance.max(0.0).sqrt(), variance: kept, df: both.change.df }.p_value()
}

/// The interval holds the shifts that a likelihood-ratio test accepts, as in Fieller's theorem.
///
/// Let `A` and `B` be the squared lengths in units of the error across them. A shift that is off by `ε` has for its
/// deviance the smaller root of `λ² − (A + B)·λ + A·B·sin²ε`. If either arrow may be zero, every shift is accepted.
pub fn peak_shift(both: &Both, period: f64) -> Interval {
    let ([a, b, kept], [reference, other]) = (strengths(both), both.rhythms);
    let limit = kept * t_quantile(both.change.df).powi(2);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::covariance::{Complex, Covariance};
    use crate::diff::rhythm::Rhythm;
    use crate::diff::tests::independent;

    fn rhythm(amplitude: f64, hour: f64) -> Rhythm {
        let arrow = Complex::from_polar(amplitude, hour / 24.0 * TAU);
        Rhythm { arrow, covariance: Covariance::new(1e-2, 0.0, 1e-2), df: 1e6 }
    }

    #[test]
    fn a_shift_wraps_and_strong_rhythms_give_it_the_delta_method_s_interval() {
        let shift = peak_shift(&independent([rhythm(2.0, 20.0), rhythm(4.0, 7.9)]), 24.0);
        let reach = 1.96 * (0.01 / 4.0 + 0.01 / 16.0_f32).sqrt() * 24.0 / std::f32::consts::TAU;
        assert!((shift.mean - 11.9).abs() < 1e-4);
        assert!((shift.low - (11.9 - reach)).abs() < 1e-3 && (shift.high - (reach - 12.1)).abs() < 1e-3);
    }

    #[test]
    fn the_separate_tests_reject_where_their_intervals_end() {
        let (reference, is_at_the_edge) = (rhythm(0.6, 3.0), |p: f64| (p - 0.05).abs() < 1e-3);
        let reach = f64::from(peak_shift(&independent([reference, rhythm(0.4, 3.0)]), 24.0).high);
        assert!(is_at_the_edge(shift_p_value(&independent([reference, rhythm(0.4, 3.0 + reach)]))));
        // Each amplitude has the variance 0.01, and its arrow the length √(amplitude² + 0.01).
        let apart = (0.35_f64.sqrt() + 1.96 * 0.02_f64.sqrt()).hypot(0.1);
        assert!(is_at_the_edge(amplitude_change(&independent([reference, rhythm(apart, 11.0)])).p_value()));
        assert!(
            shift_p_value(&independent([reference, rhythm(3.0, 3.0)])) > 0.999
                && amplitude_change(&independent([reference, rhythm(0.6, 9.0)])).p_value() > 0.999
        );
    }

    #[test]
    fn a_lost_rhythm_has_every_shift() {
        let shift = peak_shift(&independent([rhythm(2.0, 3.0), rhythm(0.1, 5.0)]), 24.0);
        assert!(shift.low < -11.99 && shift.high > 11.99);
    }
}
