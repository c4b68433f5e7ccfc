//! Drawing from a histogram prior, and its density, in every lane at once.

use super::{Isa, Streams, V};
use crate::model::Histogram;

impl Histogram {
    /// A position drawn from the histogram.
    #[inline(always)]
    pub fn draw_lanes<I: Isa>(&self, random: &mut Streams<I>) -> V<I> {
        let share = random.uniform();
        let bin = share.count_exceeded(self.inner_edges());
        // Rounding must not carry a position into the next bin.
        random.uniform().mul_add(0.9999, bin)
    }

    /// The log density at each position: hugely negative outside the histogram.
    #[inline(always)]
    pub fn log_density<I: Isa>(&self, position: V<I>) -> V<I> {
        let weights = self.log_weights();
        let last = weights.len() - 1;
        let density = V::from_fn(position.isa, |lane| weights[(position.lane(lane) as usize).min(last)]);
        density.when(position.below(weights.len() as f32) & !position.below(0.0), -1e9)
    }

    /// A Metropolis proposal and the prior's part of its log ratio: a step of at most `reach` either way, or
    /// with no reach a draw from the prior.
    #[inline(always)]
    pub fn propose<I: Isa>(
        &self,
        current: V<I>,
        reach: Option<f32>,
        random: &mut Streams<I>,
    ) -> (V<I>, V<I>) {
        let Some(reach) = reach else { return (self.draw_lanes(random), V::zero(current.isa)) };
        // Mixing step lengths serves sharp and vague posteriors alike.
        let proposal = (random.centred() * random.uniform()).mul_add(2.0 * reach, current);
        (proposal, self.log_density(proposal) - self.log_density(current))
    }
}
