//! The covariance of a point in the complex plane.

pub type Complex = nalgebra::Complex<f64>;

/// The symmetric matrix `variance·I + [[p.re, p.im], [p.im, −p.re]]`, where `p` is `pseudo`. It takes `y` to
/// `variance·y + pseudo·ȳ`. Samples that are spread evenly over the cycle have a `pseudo` of zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Covariance {
    pub variance: f64,
    pub pseudo: Complex,
}

impl Covariance {
    pub fn new(xx: f64, xy: f64, yy: f64) -> Self {
        Self { variance: 0.5 * (xx + yy), pseudo: Complex::new(0.5 * (xx - yy), xy) }
    }

    pub fn matrix(self) -> nalgebra::Matrix2<f64> {
        let Self { variance, pseudo } = self;
        nalgebra::Matrix2::new(variance + pseudo.re, pseudo.im, pseudo.im, variance - pseudo.re)
    }

    pub fn determinant(self) -> f64 {
        self.variance * self.variance - self.pseudo.norm_sqr()
    }

    /// The variance of the circle that has the same area.
    pub fn typical(self) -> f64 {
        self.determinant().sqrt()
    }

    pub fn times(self, point: Complex) -> Complex {
        self.variance * point + self.pseudo * point.conj()
    }

    /// `yᵀ·V·y`
    pub fn quadratic(self, point: Complex) -> f64 {
        (point.conj() * self.times(point)).re
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { variance: self.variance * factor, pseudo: self.pseudo * factor }
    }

    pub fn inverse(self) -> Self {
        Self { pseudo: -self.pseudo, ..self }.scaled(1.0 / self.determinant())
    }

    /// The symmetric square root, `(V + √|V|·I) / √(tr V + 2√|V|)`.
    pub fn root(self) -> Self {
        let variance = self.variance + self.typical();
        Self { variance, ..self }.scaled(1.0 / (2.0 * variance).sqrt())
    }

    /// The point in units of its error: `V^(−1/2)·y`.
    pub fn whiten(self, point: Complex) -> Complex {
        self.root().inverse().times(point)
    }
}

impl std::ops::Add for Covariance {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { variance: self.variance + other.variance, pseudo: self.pseudo + other.pseudo }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_complex_form_agrees_with_matrices() {
        let (covariance, point) = (Covariance::new(2.0, 0.6, 1.0), Complex::new(1.0, -3.0));
        assert!((covariance.times(point) - Complex::new(0.2, -2.4)).norm() < 1e-12);
        assert!((covariance.determinant() - 1.64).abs() < 1e-12);
        let distance = (1.0 + 2.0 * 0.6 * 3.0 + 2.0 * 9.0) / 1.64;
        assert!((covariance.inverse().quadratic(point) - distance).abs() < 1e-12);
        assert!((covariance.whiten(point).norm_sqr() - distance).abs() < 1e-12);
    }
}
