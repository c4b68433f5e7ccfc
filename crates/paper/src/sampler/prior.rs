//! The paper's priors (appendix A.1) as vectors, and draws of parameters and data from them.

use cophase_core::model::ScaledDesign;
use cophase_kernel::{AmplitudePrior, Basis, Direction, Gram, Isa, Streams, V, trend_variances, vectorised};

use super::block::{Genes, Observed, Series, TrendShape};
use crate::priors::Priors;

/// The shortest block-release time, as a share of the span: short of any second sample.
const LEAST_RELEASE_TIME: f32 = 1e-4;

/// The prior of one experiment's amplitudes: the density `height·exp(−rate·A)` on `0 ≤ A < limit`.
#[derive(Clone, Copy)]
pub struct AmplitudeLaw {
    pub rate: f32,
    height: f32,
    limit: f32,
}

impl AmplitudeLaw {
    pub fn of_each(priors: &Priors) -> Vec<Self> {
        let law = |design: &ScaledDesign| {
            let (rate, limit) = (design.paper.amplitude_rate, design.paper.amplitude_max);
            let height = rate / -(-rate * limit).exp_m1();
            Self { rate: rate as f32, height: height as f32, limit: limit as f32 }
        };
        priors.designs.iter().map(law).collect()
    }

    #[inline(always)]
    pub fn lanes<I: Isa>(self, isa: I) -> AmplitudePrior<I> {
        AmplitudePrior {
            rate: V::splat(isa, self.rate),
            precision: V::zero(isa),
            height: V::splat(isa, self.height),
            limit: Some(self.limit),
        }
    }
}

impl<I: Isa> TrendShape<I> {
    #[inline(always)]
    pub fn at(design: &ScaledDesign, release_share: V<I>) -> Self {
        let release_time = (release_share * design.paper.release_time_max as f32).max(LEAST_RELEASE_TIME);
        Self {
            release_share,
            release_rate: 1.0 / release_time,
            variances: trend_variances(&design.paper, release_time),
        }
    }
}

impl<I: Isa> Genes<I> {
    /// Draws every parameter from its prior, given each experiment's `ζ`.
    #[inline(never)]
    pub fn from_prior(isa: I, priors: &Priors, noise_scales: &[f32], mut random: Streams<I>) -> Self {
        let laws = AmplitudeLaw::of_each(priors);
        vectorised!(isa, {
            let zero = V::zero(isa);
            let phase = Direction::of_turns(random.centred());
            let mut all_series = Vec::with_capacity(priors.designs.len());
            for (experiment, design) in priors.designs.iter().enumerate() {
                // A gamma of any shape is one of the next shape, times a power of a uniform.
                let half_df = 0.5 * priors.noise_df(experiment) as f32;
                let gamma = random.gamma(zero + (half_df + 1.0)) * (random.uniform().ln() / half_df).exp();
                let shape = TrendShape::at(design, random.uniform());
                let ((first, second), (third, _)) = (random.normal_pair(), random.normal_pair());
                let gram = Gram::zero(isa);
                let mut series = Series {
                    variance: half_df * noise_scales[experiment] / gamma.max(1e-8),
                    shape,
                    trend: [
                        first * shape.variances[0].sqrt(),
                        second * shape.variances[1].sqrt(),
                        third * shape.variances[2].sqrt(),
                    ],
                    amplitude: zero,
                    rhythm: [zero; 2],
                    rhythm_squares: zero,
                    residual_squares: zero,
                    gram,
                    proposed_rows: gram.rhythm,
                };
                series.set_rhythm(laws[experiment].lanes(isa).given(zero, zero).draw(&mut random), phase);
                all_series.push(series);
            }
            Self { phase, series: all_series, random }
        })
    }

    /// A state to start a chain from: no rhythm, and a variance that covers all of the data's.
    #[inline(never)]
    pub fn start(priors: &Priors, data: &[Observed<I>], noise_scales: &[f32], random: Streams<I>) -> Self {
        let isa = data[0].count.isa;
        let mut genes = Self::from_prior(isa, priors, noise_scales, random);
        vectorised!(isa, {
            let zero = V::zero(isa);
            for ((series, observed), &scale) in genes.series.iter_mut().zip(data).zip(noise_scales) {
                let mut squares = zero + scale;
                for point in &observed.points {
                    squares.add_product(point.value, point.value);
                }
                series.variance = squares / (observed.count + 1.0);
                series.set_rhythm(zero, genes.phase);
            }
        });
        genes
    }

    /// Replaces the observed values with a draw from the model at this state (section 2.2): the trend, the rhythm
    /// and white noise of variance `σ²`. Gaps stay gaps.
    #[inline(never)]
    pub fn simulate(&mut self, bases: &[Vec<Basis>], data: &mut [Observed<I>]) {
        vectorised!(self.isa(), {
            for ((series, observed), basis) in self.series.iter().zip(data).zip(bases) {
                let sd = series.variance.sqrt();
                for (point, basis) in observed.points.iter_mut().zip(basis) {
                    let curve =
                        basis.trend(&series.trend, series.shape.release_rate) + basis.rhythm(&series.rhythm);
                    point.value = self.random.normal_pair().0.mul_add(sd, curve) * point.present;
                }
            }
        });
    }
}
