//! Drawing from a histogram prior, and its density, in every lane at once.

use super::{Isa, Streams, V};
use crate::model::Histogram;

impl Histogram {
    /// A position drawn from the histogram.
    #[inline(always)]
    pub fn draw_lanes<I: Isa>(&self, random: &mut Streams<I>) -> V<I> {
        let share = random.uniform();
        let mut bin = V::zero(share.isa);
        for &edge in self.inner_edges() {
            bin.replace(share.above(edge), bin + 1.0);
        }
        // Rounding must not carry a position into the next bin.
        random.uniform().mul_add(0.9999, bin)
    }

    /// The log density at each position: hugely negative outside the histogram.
    #[inline(always)]
    pub fn log_density<I: Isa>(&self, position: V<I>) -> V<I> {
        let mut density = V::splat(position.isa, -1e9);
        let mut edge = 0.0;
        for &log_weight in self.log_weights() {
            density.replace(!position.below(edge), log_weight);
            edge += 1.0;
        }
        density.when(position.below(edge), -1e9)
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
