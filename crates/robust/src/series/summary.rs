//! What a series says once its shapes are summed over.

use cophase_kernel::{Isa, V};
use cophase_priors::{HARVEST_RATIOS, LEVEL_RATIOS, RHYTHM_RATIOS};
use cophase_priors::{MEMORIES, RELEASE_SDS, RELEASE_SHAPES, SLOPE_SDS, WHITE_SHARES};

use super::columns::{SeriesModel, Shape, Sharing};
use super::likelihood::{Likelihood, Widening};
use super::wave::WaveLikelihood;
use super::weights::Weighted;

/// A block's series in one experiment, summed over shapes.
#[derive(Clone)]
pub struct Summary<I: Isa> {
    pub wave: WaveLikelihood<I>,
    /// Of the second harmonic, for its own test.
    pub second: Likelihood<I>,
    pub weighted: Weighted<I>,
    /// The posterior's `σ²`.
    pub variance: V<I>,
    /// The mean log of `RSS/df`, and that `df`.
    pub log_residual_variance: V<I>,
    pub residual_df: V<I>,
    /// The posterior weights of the shapes.
    pub memory: [V<I>; MEMORIES.len()],
    pub white: [V<I>; WHITE_SHARES.len()],
    pub harvest: [V<I>; HARVEST_RATIOS.len()],
    pub slope: [V<I>; SLOPE_SDS.len()],
    pub release: [V<I>; RELEASE_SHAPES],
    pub own_level: [V<I>; LEVEL_RATIOS.len()],
    pub own_rhythm: [V<I>; RHYTHM_RATIOS.len()],
    /// In proportion to the weights that these two would have if the series had no harmonics.
    pub null_harvest: [V<I>; HARVEST_RATIOS.len()],
    pub null_slope: [V<I>; SLOPE_SDS.len()],
}

/// The value, in each lane, of the place with the largest weight.
#[inline(always)]
fn likeliest<I: Isa>(weights: &[V<I>], value: impl Fn(usize) -> f32) -> V<I> {
    let (mut best, mut chosen) = (weights[0], V::splat(weights[0].isa, value(0)));
    for (place, &weight) in weights.iter().enumerate().skip(1) {
        chosen.replace(weight.above(best), value(place));
        best = best.max(weight);
    }
    chosen
}

impl<I: Isa> Summary<I> {
    /// Makes every harmonic stand out of more noise.
    #[inline(always)]
    pub fn widen(&mut self, more: Widening<I>) {
        let WaveLikelihood { mut harmonics, widening, prior, .. } = self.wave;
        let widening = Widening {
            factor: widening.factor * more.factor,
            inverse_df: widening.inverse_df + more.inverse_df,
        };
        for harmonic in &mut harmonics[1..] {
            *harmonic = harmonic.scaled(more.factor, harmonic.df);
        }
        (self.wave, self.second) = (WaveLikelihood::new(harmonics, widening, prior), more.of(&self.second));
    }

    /// The one shape that stands for the posterior, where a sum over all would cost too much.
    #[inline(always)]
    pub fn likeliest_shape(&self, model: &SeriesModel) -> Shape<I> {
        let release =
            |shape: usize| shape.checked_sub(1).map(|at| (at / RELEASE_SDS.len(), at % RELEASE_SDS.len()));
        Shape {
            sharing: match model.noise.harvests {
                Some(_) => {
                    Sharing::Harvests(likeliest(&self.harvest, |place| model.harvest_variances[place]))
                }
                None if model.is_serial() => Sharing::Slow {
                    log_memory: likeliest(&self.memory, |place| MEMORIES[place].ln()),
                    white: likeliest(&self.white, |place| WHITE_SHARES[place]),
                },
                None => Sharing::Nothing,
            },
            slope_precision: likeliest(&self.slope, |place| SLOPE_SDS[place].powi(-2).min(1e12)),
            release_end: likeliest(&self.release, |shape| {
                model.release_ends[release(shape).map_or(0, |at| at.0)]
            }),
            release_precision: likeliest(&self.release, |shape| {
                release(shape).map_or(1e12, |at| RELEASE_SDS[at.1].powi(-2))
            }),
        }
    }
}
