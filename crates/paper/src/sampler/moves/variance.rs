//! The draw of `σ²`, given the curve.

use cophase_kernel::{Basis, Isa, V, vectorised};

use crate::sampler::block::{Genes, Observed, Series};
use crate::sampler::context::SweepContext;

/// Keeps `σ²` within what `f32` can weigh against the data, should a curve fit exactly.
const LEAST_VARIANCE: f32 = 1e-10;

impl<I: Isa> Genes<I> {
    /// `σ² ~ Inv-χ²(S + ν, (ν·ζ + Σ R²)/(S + ν))`, for `S` residuals `R` and the prior's `ν` degrees of freedom
    /// (appendix A.2).
    #[inline(never)]
    pub fn draw_variances(&mut self, context: &SweepContext<'_>, data: &[Observed<I>]) {
        for ((series, observed), basis) in self.series.iter_mut().zip(data).zip(context.bases) {
            series.sum_squares(observed, basis);
        }
        vectorised!(self.isa(), {
            let mut random = self.random;
            for (experiment, (series, observed)) in self.series.iter_mut().zip(data).enumerate() {
                let df = context.priors.noise_df(experiment) as f32;
                let gamma = random.gamma(((observed.count + df) * 0.5).max(1.0));
                let half_squares = (series.residual_squares + df * context.noise_scales[experiment]) * 0.5;
                series.variance = (half_squares / gamma.max(1e-6)).max(LEAST_VARIANCE);
            }
            self.random = random;
        });
    }
}

impl<I: Isa> Series<I> {
    /// Sets the sums of squares of the rhythm and of the residuals.
    #[inline(never)]
    fn sum_squares(&mut self, observed: &Observed<I>, basis: &[Basis]) {
        let isa = self.variance.isa;
        vectorised!(isa, {
            let (mut rhythm_squares, mut residual_squares) = (V::zero(isa), V::zero(isa));
            let (trend, release_rate, rhythm) = (self.trend, self.shape.release_rate, self.rhythm);
            for (point, basis) in observed.points.iter().zip(basis) {
                let rhythm = basis.rhythm(&rhythm) * point.present;
                let residual =
                    (point.value - rhythm).minus_product(basis.trend(&trend, release_rate), point.present);
                rhythm_squares.add_product(rhythm, rhythm);
                residual_squares.add_product(residual, residual);
            }
            (self.rhythm_squares, self.residual_squares) = (rhythm_squares, residual_squares);
        });
    }
}
