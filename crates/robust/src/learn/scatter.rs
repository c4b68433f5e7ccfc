//! How the cosines of the genes with no rhythm really scatter, once the hidden factors are removed.
//!
//! The decoys give that scatter's size on average, and the genes near zero show more. Rhythms only add to it, so no
//! direction needs a larger variance than they have. And a pattern that the harvests share, and that happens to look like
//! a cosine, draws them out along one axis. Rhythms that peak together do the same, so that axis is widened half way.

use cophase_kernel::Isa;
use nalgebra::{Matrix2, Vector2};

use crate::series::Likelihood;

/// The variance of the normal kernel that picks out the genes near zero, in their own.
const KERNEL: f64 = 2.0;
/// So many genes that scatter as modelled are counted beside the real ones.
const PRIOR_GENES: f64 = 100.0;
const LEAST_VARIANCE: f64 = 0.3;

/// A cosine in units of its error, at the radius that a normal one of the same P value has.
fn standardised<I: Isa>(series: &Likelihood<I>, lane: usize) -> Option<Vector2<f64>> {
    let ([xx, xy, yy], df) =
        (series.scale.map(|it| f64::from(it.lane(lane))), f64::from(series.df.lane(lane)));
    let arrow = Vector2::from(series.arrow.map(|it| f64::from(it.lane(lane))));
    let point = Matrix2::new(xx, xy, xy, yy).cholesky()?.l().solve_lower_triangular(&arrow)?;
    let radius = (df * (point.norm_squared() / df).ln_1p()).sqrt();
    Some(point.try_normalize(0.0)? * radius).filter(|_| series.covered.lane(lane) > 0.0)
}

/// The covariance that standardised cosines should be given: xx, xy and yy.
pub fn of<'a, I: Isa>(blocks: impl Iterator<Item = &'a Likelihood<I>>) -> [f32; 3] {
    let kept = KERNEL / (KERNEL + 1.0);
    let (mut squares, mut total) = (Matrix2::identity() * (PRIOR_GENES * kept * kept), PRIOR_GENES * kept);
    for point in blocks.flat_map(|series| (0..I::WIDTH).filter_map(|lane| standardised(series, lane))) {
        let weight = (-0.5 * point.norm_squared() / KERNEL).exp();
        (squares, total) = (squares + point * point.transpose() * weight, total + weight);
    }
    let mut axes = (squares / total).symmetric_eigen();
    // Weighted by the kernel, points of the variance `v` have `1/(1/v + 1/KERNEL)`.
    let seen = axes.eigenvalues.map(|weighted| (1.0 / weighted - 1.0 / KERNEL).max(1e-2).recip());
    axes.eigenvalues = seen.map(|variance| variance.min((variance / seen.min()).sqrt()).max(LEAST_VARIANCE));
    let covariance = axes.recompose().cast::<f32>();
    [covariance.m11, covariance.m12, covariance.m22]
}
