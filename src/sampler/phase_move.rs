//! Moves of a gene's phase and size, with all of its amplitudes integrated out: the paper's first MIPS.

use super::block::Genes;
use super::prior_lanes::{AmplitudeLaw, inverse_size};
use super::sweep::Scene;
use crate::kernel::{Direction, Isa, RhythmBlock, V, vectorised};

/// The longest step of a size, in bins.
const SIZE_REACH: f32 = 3.0;

/// The log Bayes factor of a rhythm of this phase and size against none, given the rest of the state.
#[inline(never)]
pub fn log_rhythm_gain<I: Isa>(
    laws: &[AmplitudeLaw],
    blocks: &[RhythmBlock<I>],
    phase: &Direction<I>,
    inverse_size: &V<I>,
) -> V<I> {
    /// Factors that can be multiplied with no risk of leaving the range of `f32`.
    const RUN: usize = 4;
    let isa = inverse_size.isa;
    vectorised!(isa, {
        let mut total = V::zero(isa);
        for (blocks, laws) in blocks.chunks(RUN).zip(laws.chunks(RUN)) {
            let mut product = V::splat(isa, 1.0);
            for (block, law) in blocks.iter().zip(laws) {
                let (signal, precision) = block.along(*phase);
                let (exponent, factor) = law.at(*inverse_size).given(signal, precision).marginal();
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
pub struct PhaseGuess<I: Isa> {
    pub centre: Direction<I>,
    pub spread: V<I>,
}

impl<I: Isa> PhaseGuess<I> {
    #[inline(always)]
    pub fn new(laws: &[AmplitudeLaw], blocks: &[RhythmBlock<I>], inverse_size: V<I>) -> Self {
        let mut pull = [V::zero(inverse_size.isa); 2];
        for (block, law) in blocks.iter().zip(laws) {
            let ([x, y], precision) = block.rounded();
            let amplitude =
                law.at(inverse_size).given(x.mul_add(x, y.square()).sqrt(), precision).rough_mean();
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

    /// The prior's density over the guess's.
    #[inline(always)]
    pub fn weight(&self, phase: Direction<I>) -> V<I> {
        phase.minus(self.centre).warp_weight(self.spread)
    }
}

impl<I: Isa> Genes<I> {
    /// Proposes a size: from the prior and by a step, in turns.
    #[inline(never)]
    pub fn move_size(&mut self, scene: &Scene<'_>, blocks: &[RhythmBlock<I>]) {
        let Some(learned) = &scene.priors.learned else { return };
        vectorised!(self.size_position.isa, {
            let mut gain = log_rhythm_gain(
                scene.laws,
                blocks,
                &self.phase,
                &inverse_size(Some(learned), self.size_position),
            );
            for reach in [None, Some(SIZE_REACH)] {
                let (position, log_prior) =
                    learned.sizes.propose(self.size_position, reach, &mut self.random);
                let rival =
                    log_rhythm_gain(scene.laws, blocks, &self.phase, &inverse_size(Some(learned), position));
                let accepted = self.random.accept(rival - gain + log_prior);
                self.size_position.replace(accepted, position);
                gain.replace(accepted, rival);
            }
        });
    }

    /// Proposes the phase from a guess at its conditional, and then by a step.
    #[inline(never)]
    pub fn move_phase(&mut self, scene: &Scene<'_>, blocks: &[RhythmBlock<I>]) {
        vectorised!(self.size_position.isa, {
            let inverse_size = inverse_size(scene.priors.learned.as_ref(), self.size_position);
            let guess = PhaseGuess::new(scene.laws, blocks, inverse_size);
            let mut target = self.log_phase_target(scene, blocks, self.phase, inverse_size);
            for independent in [true, false] {
                let turn = Direction::warped(self.random.centred(), guess.spread);
                let phase = if independent { guess.centre } else { self.phase }.plus(turn);
                let rival = self.log_phase_target(scene, blocks, phase, inverse_size);
                let mut log_ratio = rival - target;
                if independent {
                    log_ratio += (turn.warp_weight(guess.spread) / guess.weight(self.phase)).ln();
                }
                let accepted = self.random.accept(log_ratio);
                self.phase.replace(accepted, phase);
                target.replace(accepted, rival);
            }
        });
    }

    #[inline(always)]
    fn log_phase_target(
        &self,
        scene: &Scene<'_>,
        blocks: &[RhythmBlock<I>],
        phase: Direction<I>,
        inverse_size: V<I>,
    ) -> V<I> {
        if scene.moves.phase_with_amplitudes {
            return log_rhythm_gain(scene.laws, blocks, &phase, &inverse_size);
        }
        let mut total = V::zero(inverse_size.isa);
        for (block, series) in blocks.iter().zip(&self.series) {
            total += block.log_likelihood([series.amplitude * phase.cos, series.amplitude * phase.sin]);
        }
        total
    }
}
