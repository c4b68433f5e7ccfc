//! The largest eigenvalues of a covariance, and their vectors.

use nalgebra::DMatrix;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A whole decomposition costs the cube of the samples, so past this many only the leading part is sought.
const MOST_DECOMPOSED: usize = 300;
/// Subspace iteration (Halko, Martinsson and Tropp 2011). A factor passes the noise by half, so each round cuts its
/// error by a third at least.
const ROUNDS: usize = 12;
const SPARE_VECTORS: usize = 10;

/// At least `wanted` of them, or all; the largest first.
pub fn leading(covariance: &DMatrix<f64>, wanted: usize) -> Option<(Vec<f64>, DMatrix<f64>)> {
    let (size, width) = (covariance.nrows(), wanted + SPARE_VECTORS);
    if size <= MOST_DECOMPOSED.max(width) {
        let eigen = covariance.clone().try_symmetric_eigen(1e-12, 100 * size)?;
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let values = order.iter().map(|&at| eigen.eigenvalues[at].max(1e-12)).collect();
        return Some((values, eigen.eigenvectors.select_columns(&order)));
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let start = DMatrix::from_fn(size, width, |_, _| StandardNormal.sample(&mut random));
    let basis = (0..ROUNDS).fold(start, |basis, _| (covariance * basis).qr().q());
    let (values, vectors) = leading(&(basis.transpose() * (covariance * &basis)), wanted)?;
    Some((values, basis * vectors))
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::*;

    #[test]
    fn a_spike_among_many_samples_is_found() {
        let size = MOST_DECOMPOSED + 50;
        let direction = DVector::from_fn(size, |at, _| (at as f64).sin()).normalize();
        let covariance = DMatrix::identity(size, size) + &direction * direction.transpose() * 2.0;
        let (values, vectors) = leading(&covariance, 5).unwrap();
        assert!((values[0] - 3.0).abs() < 1e-6 && (values[1] - 1.0).abs() < 1e-6);
        assert!(vectors.column(0).dot(&direction).abs() > 1.0 - 1e-6);
    }
}
