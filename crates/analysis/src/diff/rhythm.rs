//! A gene's rhythm as an arrow with an error, and the tests that need no prior.

use std::f64::consts::TAU;

use cophase_core::score::Interval;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::covariance::{Complex, Covariance};

/// No P value is reported below this.
pub const LEAST_P_VALUE: f64 = 1e-300;

/// `amplitude·exp(i·peak angle)` by least squares. Its error is a bivariate Student t.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rhythm {
    pub arrow: Complex,
    /// The scale matrix of the t.
    pub covariance: Covariance,
    pub df: f64,
}

/// A mean in log2, or a change of one. Its error is a t.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub mean: f64,
    pub variance: f64,
    pub df: f64,
}

impl Level {
    pub fn interval(self) -> Interval {
        let Self { mean, .. } = self;
        let reach = t_quantile(self.df) * self.variance.sqrt();
        Interval { mean: mean as f32, low: (mean - reach) as f32, high: (mean + reach) as f32 }
    }

    /// Against zero, on both sides.
    pub fn p_value(self) -> f64 {
        let student =
            StudentsT::new(0.0, self.variance.sqrt(), self.df).ok().filter(|_| self.mean.is_finite());
        student.map_or(1.0, |student| 2.0 * student.sf(self.mean.abs()))
    }
}

/// A gene in two conditions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Both {
    pub rhythms: [Rhythm; 2],
    /// The second less the first. What their errors share has cancelled.
    pub change: Rhythm,
}

impl Both {
    pub fn reversed(self) -> Self {
        let Self { rhythms: [first, second], change } = self;
        Self { rhythms: [second, first], change: Rhythm { arrow: -change.arrow, ..change } }
    }

    /// The share of their summed variances that cancels.
    pub fn shared_error(&self) -> f64 {
        1.0 - self.change.covariance.variance
            / (self.rhythms[0].covariance + self.rhythms[1].covariance).variance
    }

    /// Of their errors.
    pub fn correlation(&self) -> f64 {
        let [a, b] = self.rhythms.map(|it| it.covariance.variance);
        (0.5 * self.shared_error() * (a + b) / (a * b).sqrt()).clamp(-0.999, 0.999)
    }
}

/// The multiple of a standard error that a central 95% interval reaches.
pub fn t_quantile(df: f64) -> f64 {
    // Fisher's expansion (Abramowitz and Stegun 26.7.5) is within 0.1% from five degrees of freedom, and far faster.
    match df >= 5.0 {
        true => 1.959_964 + (2.372_27 + (2.822_5 + (2.555_8 + 1.589_5 / df) / df) / df) / df,
        false => StudentsT::new(0.0, 1.0, df).map_or(f64::NAN, |student| student.inverse_cdf(0.975)),
    }
}

impl Rhythm {
    pub fn is_usable(&self) -> bool {
        let determinant = self.covariance.determinant();
        self.arrow.is_finite() && determinant.is_finite() && determinant > 0.0 && self.df > 0.0
    }

    pub fn widened(self, factor: f64) -> Self {
        Self { covariance: self.covariance.scaled(factor), ..self }
    }

    /// The squared length in units of the error. With no rhythm it is twice an F(2, df).
    pub fn distance(&self) -> f64 {
        self.covariance.inverse().quadratic(self.arrow)
    }

    /// The variance along the arrow.
    pub fn radial_variance(&self) -> f64 {
        self.covariance.quadratic(Complex::cis(self.arrow.arg()))
    }

    /// The variance across the arrow.
    pub fn tangential_variance(&self) -> f64 {
        2.0 * self.covariance.variance - self.radial_variance()
    }

    /// The length, less what the error across it adds on average.
    pub fn amplitude(&self) -> f64 {
        (self.arrow.norm_sqr() - self.tangential_variance()).max(0.0).sqrt()
    }

    /// The P value of "the true arrow is no longer than `size`".
    ///
    /// A bivariate t passes a squared distance `Q` with probability `(1 + Q/df)^(−df/2)`. For a size, that is
    /// averaged over the directions in which an error can carry the nearest allowed arrow out to the observed length.
    pub fn p_value(&self, size: f64) -> f64 {
        const DIRECTIONS: usize = 64;
        let beyond = |distance: f64| (-0.5 * self.df * (distance / self.df).ln_1p()).exp();
        let length = self.arrow.norm();
        if size == 0.0 {
            return beyond(self.distance());
        } else if length <= size {
            return 1.0;
        }
        let (start, root) = (self.arrow * (size / length), self.covariance.root());
        let outwards = root.times(start).arg();
        let along = |direction: usize| {
            let step = root.times(Complex::cis(outwards + TAU * direction as f64 / DIRECTIONS as f64));
            let (a, b) = (step.norm_sqr(), (start.conj() * step).re);
            beyond((((b * b + a * (length * length - size * size)).sqrt() - b) / a).powi(2))
        };
        (0..DIRECTIONS).map(along).sum::<f64>() / DIRECTIONS as f64
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::FisherSnedecor;

    use super::*;

    fn rhythm(x: f64, y: f64, variance: f64, df: f64) -> Rhythm {
        Rhythm { arrow: Complex::new(x, y), covariance: Covariance::new(variance, 0.0, variance), df }
    }

    #[test]
    fn an_arrow_is_tested_by_f() {
        let expected = FisherSnedecor::new(2.0, 16.0).unwrap().sf(0.25 / 0.02 / 2.0);
        assert!((rhythm(0.4, 0.3, 0.02, 16.0).p_value(0.0) / expected - 1.0).abs() < 1e-9);
    }

    #[test]
    fn the_test_against_a_size_is_the_noncentral_chi_square() {
        // P(χ²₂(λ = 4) > 25) = Q₁(2, 5), Marcum's function.
        assert!((rhythm(3.0, 4.0, 1.0, 1e9).p_value(2.0) / 0.002_220_830 - 1.0).abs() < 1e-5);
        assert_eq!(rhythm(3.0, 4.0, 1.0, 20.0).p_value(5.0), 1.0);
    }

    #[test]
    fn the_quantile_of_t_is_that_of_the_tables() {
        for (df, expected) in [(2.0, 4.303), (5.0, 2.571), (12.0, 2.179), (1e6, 1.960)] {
            assert!((t_quantile(df) / expected - 1.0).abs() < 1e-3, "{df}");
        }
    }
}
