//! The move of a gene's phase, with all of its amplitudes integrated out: the paper's first MIPS (appendix A.3).

use cophase_kernel::{Direction, Isa, RhythmBlock, V, vectorised};

use crate::sampler::block::Genes;
use crate::sampler::context::SweepContext;
use crate::sampler::prior::AmplitudeLaw;

/// The log Bayes factor of a rhythm of this phase against none, given each series' `d` and `σ²`:
///
/// `Σₑ ln ∫ p(A)·exp(signalₑ(φ)·A − precisionₑ(φ)·A²/2) dA`
#[inline(never)]
fn log_rhythm_factor<I: Isa>(laws: &[AmplitudeLaw], blocks: &[RhythmBlock<I>], phase: &Direction<I>) -> V<I> {
    /// Factors that can be multiplied with no risk of leaving the range of `f32`.
    const RUN: usize = 4;
    let isa = phase.cos.isa;
    vectorised!(isa, {
        let mut total = V::zero(isa);
        for (blocks, laws) in blocks.chunks(RUN).zip(laws.chunks(RUN)) {
            let mut product = V::splat(isa, 1.0);
            for (block, law) in blocks.iter().zip(laws) {
                let (signal, precision) = block.along(*phase);
                let (exponent, factor) = law.lanes(isa).given(signal, precision).marginal();
                total += exponent;
                product *= factor.max(1e-9);
            }
            total += product.ln();
        }
        total
    })
}

/// A wrapped Cauchy distribution that is close to the phase's conditional, with heavier tails.
#[derive(Clone, Copy)]
pub struct WrappedCauchy<I: Isa> {
    pub centre: Direction<I>,
    pub spread: V<I>,
}

impl<I: Isa> WrappedCauchy<I> {
    #[inline(always)]
    fn new(isa: I, laws: &[AmplitudeLaw], blocks: &[RhythmBlock<I>]) -> Self {
        let mut pull = [V::zero(isa); 2];
        for (block, law) in blocks.iter().zip(laws) {
            let ([x, y], precision) = block.rounded();
            let amplitude = law.lanes(isa).given(x.mul_add(x, y.square()).sqrt(), precision).rough_mean();
            pull[0].add_product(amplitude, x);
            pull[1].add_product(amplitude, y);
        }
        let (centre, concentration) = Direction::of_point(pull[0], pull[1]);
        Self { centre, spread: 1.0 / concentration.mul_add(4.0, 1.0).sqrt() }
    }

    /// The phase at this quantile, from −½ to ½.
    #[inline(always)]
    pub fn at(&self, turns: V<I>) -> Direction<I> {
        self.centre.plus(Direction::warped(turns, self.spread))
    }

    /// The prior's density over this one.
    #[inline(always)]
    pub fn weight(&self, phase: Direction<I>) -> V<I> {
        phase.minus(self.centre).warp_weight(self.spread)
    }
}

impl<I: Isa> Genes<I> {
    /// Proposes the phase twice. A draw `φ′` from the wrapped Cauchy `q` is accepted with probability
    /// `min(1, p(φ′)·q(φ) / (p(φ)·q(φ′)))`, where `p` is [`log_rhythm_factor`]'s factor. A symmetric step follows.
    #[inline(never)]
    pub fn move_phase(&mut self, context: &SweepContext<'_>, blocks: &[RhythmBlock<I>]) {
        vectorised!(self.isa(), {
            let guess = WrappedCauchy::new(self.isa(), context.laws, blocks);
            let mut target = self.log_phase_target(context, blocks, self.phase);
            for independent in [true, false] {
                let offset = Direction::warped(self.random.centred(), guess.spread);
                let phase = if independent { guess.centre } else { self.phase }.plus(offset);
                let candidate = self.log_phase_target(context, blocks, phase);
                let mut log_ratio = candidate - target;
                if independent {
                    log_ratio += (offset.warp_weight(guess.spread) / guess.weight(self.phase)).ln();
                }
                let accepted = self.random.accept(log_ratio);
                self.phase.replace(accepted, phase);
                target.replace(accepted, candidate);
            }
        });
    }

    #[inline(always)]
    fn log_phase_target(
        &self,
        context: &SweepContext<'_>,
        blocks: &[RhythmBlock<I>],
        phase: Direction<I>,
    ) -> V<I> {
        if context.moves.phase_with_amplitudes {
            return log_rhythm_factor(context.laws, blocks, &phase);
        }
        let mut total = V::zero(self.isa());
        for (block, series) in blocks.iter().zip(&self.series) {
            total += block.log_likelihood([series.amplitude * phase.cos, series.amplitude * phase.sin]);
        }
        total
    }
}
