//! A gene's rhythm as an arrow with an error, and the tests that need no prior.

use std::f64::consts::TAU;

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

/// The degrees of freedom of a sum of two estimated variances (Satterthwaite 1946; Welch 1947).
fn welch_df([(a, a_df), (b, b_df)]: [(f64, f64); 2]) -> f64 {
    (a + b).powi(2) / (a * a / a_df + b * b / b_df)
}

/// The t that has the variance and the kurtosis of the sum of two (Patil 1965), each given by its squared scale and
/// its degrees of freedom. Returns a factor for the sum of the squared scales, and the degrees of freedom.
///
/// Welch's rule is too bold here: moderated variances are posteriors, so each error is a t by itself.
pub fn sum_of_two_t(terms: [(f64, f64); 2]) -> (f64, f64) {
    let fewest = terms[0].1.min(terms[1].1);
    if fewest <= 4.0 {
        // There is no kurtosis to match. Cauchy errors, the worst case, add their scales.
        return (1.0 + 1.0 / fewest.max(1.0), fewest);
    }
    let variances = terms.map(|(scale, df)| (scale * df / (df - 2.0), df - 4.0));
    let df = 4.0 + welch_df(variances);
    ((variances[0].0 + variances[1].0) * (df - 2.0) / df / (terms[0].0 + terms[1].0), df)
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

    /// The same rhythm, peaking later by this angle.
    pub fn delayed(self, angle: f64) -> Self {
        let turn = Complex::cis(angle);
        let covariance = Covariance { pseudo: self.covariance.pseudo * turn * turn, ..self.covariance };
        Self { arrow: self.arrow * turn, covariance, ..self }
    }

    pub fn mirrored(self) -> Self {
        let covariance = Covariance { pseudo: self.covariance.pseudo.conj(), ..self.covariance };
        Self { arrow: self.arrow.conj(), covariance, ..self }
    }

    pub fn less(self, other: Self) -> Self {
        let (inflation, df) = sum_of_two_t([self, other].map(|it| (it.covariance.variance, it.df)));
        let covariance = (self.covariance + other.covariance).scaled(inflation);
        Self { arrow: self.arrow - other.arrow, covariance, df }
    }

    /// The precision-weighted mean. Its error is independent of the difference's.
    pub fn weighted_mean(self, other: Self) -> Self {
        let [own, others] = [self, other].map(|it| it.covariance.inverse());
        let covariance = (own + others).inverse();
        Self {
            arrow: covariance.times(own.times(self.arrow) + others.times(other.arrow)),
            covariance,
            df: welch_df([(own.variance, self.df), (others.variance, other.df)]),
        }
    }

    /// [`weighted_mean`](Self::weighted_mean), with the error that estimated weights add (Meier 1953).
    pub fn pooled(self, other: Self) -> Self {
        let share = self.covariance.variance / (self.covariance.variance + other.covariance.variance);
        let inflation = 1.0 + 4.0 * share * (1.0 - share) * (1.0 / self.df + 1.0 / other.df);
        let mean = self.weighted_mean(other);
        Self { covariance: mean.covariance.scaled(inflation), ..mean }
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
    fn a_difference_is_tested_by_f_with_the_moments_of_its_two_errors() {
        let difference = rhythm(0.5, 0.1, 0.01, 10.0).less(rhythm(0.1, -0.2, 0.01, 10.0));
        // Each t has the variance 0.0125 and an excess kurtosis of 1, so the sum has that of a t with 16.
        let scale = 0.025 * 14.0 / 16.0;
        let expected = FisherSnedecor::new(2.0, 16.0).unwrap().sf(0.25 / scale / 2.0);
        assert!((difference.p_value(0.0) / expected - 1.0).abs() < 1e-9);
    }

    #[test]
    fn the_test_against_a_size_is_the_noncentral_chi_square() {
        // P(χ²₂(λ = 4) > 25) = Q₁(2, 5), Marcum's function.
        assert!((rhythm(3.0, 4.0, 1.0, 1e9).p_value(2.0) / 0.002_220_830 - 1.0).abs() < 1e-5);
        assert_eq!(rhythm(3.0, 4.0, 1.0, 20.0).p_value(5.0), 1.0);
    }

    #[test]
    fn pooling_weighs_by_precision() {
        let pooled = rhythm(1.0, 0.0, 1.0, 10.0).weighted_mean(rhythm(0.0, 4.0, 3.0, 10.0));
        assert!((pooled.arrow - Complex::new(0.75, 1.0)).norm() < 1e-12);
        assert!((pooled.covariance.variance - 0.75).abs() < 1e-12);
    }

    #[test]
    fn the_quantile_of_t_is_that_of_the_tables() {
        for (df, expected) in [(2.0, 4.303), (5.0, 2.571), (12.0, 2.179), (1e6, 1.960)] {
            assert!((t_quantile(df) / expected - 1.0).abs() < 1e-3, "{df}");
        }
    }
}
