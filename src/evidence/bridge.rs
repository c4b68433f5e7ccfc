//! The robust model's Bayes factor, by bridge sampling between a chain under M1 and one under M0.
//!
//! Given a gene's noise and trend shapes, its Bayes factor is an integral over the phase and the size alone, which
//! a few importance draws estimate. Meng and Wong's bridge then averages that over the shapes of both chains.

use super::draws::{lane_of, mean};
use crate::kernel::{Isa, LogSum, RhythmBlock, V, vectorised};
use crate::model::LearnedPriors;
use crate::model::learned::SIZE_STEP;
use crate::sampler::block::{Genes, Observed};
use crate::sampler::phase_move::{PhaseGuess, log_rhythm_gain};
use crate::sampler::prior_lanes::{AmplitudeLaw, inverse_size};
use crate::sampler::sweep::Scene;

/// Importance draws in each sweep.
const TRIES: usize = 3;

/// Halvings of the interval that holds the bridge's root.
const BISECTIONS: usize = 18;

/// Up to this log Bayes factor the two chains overlap enough for the bridge to stand alone.
const OVERLAP: f32 = 10.0;

/// A logistic distribution of the size's position that is close to its conditional, with heavier tails.
struct SizeGuess<I: Isa> {
    centre: V<I>,
    scale: V<I>,
}

impl<I: Isa> SizeGuess<I> {
    #[inline(always)]
    fn new(learned: &LearnedPriors, blocks: &[RhythmBlock<I>]) -> Self {
        let zero = V::zero(blocks[0].signal[0].isa);
        let [mut x, mut y, mut information, mut series] = [zero, zero, zero + 1e-6, zero + 1e-6];
        for (block, experiment) in blocks.iter().zip(&learned.experiments) {
            let (gain, (signal, precision)) = (experiment.gain as f32, block.rounded());
            x.add_product(signal[0], gain);
            y.add_product(signal[1], gain);
            information.add_product(precision, gain * gain);
            series += (precision * 1e6).min(1.0);
        }
        let squared_z = (x.square() + y.square()) / information;
        let size = ((squared_z - 1.0).max(0.5) / information).sqrt();
        let centre = (size / learned.smallest_size as f32)
            .ln()
            .mul_add(1.0 / SIZE_STEP, 1.0)
            .clamp(2.0, learned.sizes.weights().len() as f32);
        let variance = 1.0 / (squared_z + 1.0) + (learned.spread as f32).powi(2) / series.max(1.0) + 0.03;
        Self { centre, scale: variance.sqrt() * (0.65 / SIZE_STEP) }
    }

    #[inline(always)]
    fn at(&self, share: V<I>) -> V<I> {
        (share / (1.0 - share)).ln().mul_add(self.scale, self.centre)
    }

    #[inline(always)]
    fn log_density(&self, position: V<I>) -> V<I> {
        let distance = ((position - self.centre) / self.scale).abs();
        -distance - (((-distance).exp() + 1.0).square() * self.scale).ln()
    }
}

/// An estimate of the log Bayes factor given the genes' noise and trend shapes, whose `blocks` these are.
///
/// In a chain under M1 the genes' own phase and size must be one of the tries, or the bridge would be biased.
#[inline(never)]
pub fn conditional_log_factor<I: Isa>(
    genes: &mut Genes<I>,
    learned: &LearnedPriors,
    laws: &[AmplitudeLaw],
    blocks: &[RhythmBlock<I>],
    under_m1: bool,
) -> V<I> {
    let isa = genes.size_position.isa;
    vectorised!(isa, {
        let sizes = SizeGuess::new(learned, blocks);
        let phases = PhaseGuess::new(laws, blocks, inverse_size(Some(learned), sizes.centre));
        let mut sum = LogSum::new(isa);
        for attempt in 0..TRIES {
            let (phase, position) = match under_m1 && attempt == 0 {
                true => (genes.phase, genes.size_position),
                false => (phases.at(genes.random.centred()), sizes.at(genes.random.uniform())),
            };
            // A try outside the prior must weigh nothing without dragging the bridge's interval to infinity.
            let log_prior = (learned.sizes.log_density(position) - sizes.log_density(position)).max(-40.0);
            let inside = position.clamp(1.0, learned.sizes.weights().len() as f32);
            let gain = log_rhythm_gain(laws, blocks, &phase, &inverse_size(Some(learned), inside));
            sum.add(gain + log_prior, phases.weight(phase) / TRIES as f32);
        }
        sum.ln()
    })
}

/// The log Bayes factor, from as many conditional ones under M1 as under M0.
#[inline(never)]
pub fn log_bayes_factor<I: Isa>(under_m1: &[V<I>], under_m0: &[V<I>]) -> V<I> {
    let isa = under_m1[0].isa;
    vectorised!(isa, {
        let (mut low, mut high) = (under_m1[0], under_m1[0]);
        for &value in under_m1.iter().chain(under_m0) {
            (low, high) = (low.min(value), high.max(value));
        }
        // At the root, the chance of jumping from M0 to M1 balances that of jumping back. Both are summed as logs,
        // since for a strong gene both are far too small for `f32`.
        for _ in 0..BISECTIONS {
            let middle = (low + high) * 0.5;
            let (mut up, mut down) = (LogSum::new(isa), LogSum::new(isa));
            for (&one, &null) in under_m1.iter().zip(under_m0) {
                add_logistic(&mut up, null - middle);
                add_logistic(&mut down, middle - one);
            }
            let rises = up.ln().above(down.ln());
            low.replace(rises, middle);
            high.replace(!rises, middle);
        }
        (low + high) * 0.5
    })
}

/// The log Bayes factor given a state of M1, with each `σ²` integrated out by Laplace's method.
///
/// Its posterior mean is at least the true log Bayes factor, and grows with the log of the SNR as that does.
#[inline(never)]
pub fn ceiling<I: Isa>(
    genes: &Genes<I>,
    scene: &Scene<'_>,
    data: &[Observed<I>],
    blocks: &[RhythmBlock<I>],
) -> V<I> {
    vectorised!(genes.size_position.isa, {
        let inverse_size = inverse_size(scene.priors.learned.as_ref(), genes.size_position);
        let mut total = V::zero(inverse_size.isa);
        for (experiment, (block, observed)) in blocks.iter().zip(data).enumerate() {
            let (signal, precision) = block.along(genes.phase);
            let gain = scene.laws[experiment].at(inverse_size).given(signal, precision).log_marginal();
            let half_power = (observed.count + scene.priors.noise_df(experiment) as f32) * 0.5;
            total += (gain.max(0.0) / half_power + 1.0).ln().mul_add(half_power, gain.min(0.0));
        }
        total
    })
}

/// For a strong gene the two chains share no `σ²`, and the bridge overshoots in proportion to the SNR.
pub fn capped<I: Isa>(bridged: V<I>, ceilings: &[V<I>]) -> V<I> {
    V::from_fn(bridged.isa, |lane| bridged.lane(lane).min(mean(&lane_of(ceilings, lane)).max(OVERLAP)))
}

#[inline(always)]
fn add_logistic<I: Isa>(sum: &mut LogSum<I>, log_odds: V<I>) {
    sum.add(log_odds.min(0.0), 1.0 / ((-log_odds.abs()).exp() + 1.0));
}
