//! The posterior modes of M1 and M0 under the paper's priors, by coordinate ascent, and the BIC at them.

use super::profile::Node;
use crate::kernel::{Basis, Direction, Isa, RhythmBlock, TrendFactor, V, vectorised};
use crate::model::Design;
use crate::sampler::block::Observed;
use crate::sampler::prior_lanes::paper_variances;

const ROUNDS: usize = 6;

/// The phase is searched on a grid of this many angles, and then by this many halvings of the grid's step.
const PHASE_GRID: usize = 16;
const PHASE_HALVINGS: usize = 6;

/// One series with all that the paper's priors need to fit it.
pub struct Problem<'a, I: Isa> {
    pub design: &'a Design,
    /// With the pivot at the first sample, where the paper's amplitudes apply.
    pub basis: &'a [Basis],
    /// `ζ`
    pub noise_scale: f32,
    pub observed: &'a Observed<I>,
    pub nodes: Vec<Node<I>>,
}

/// A series at a mode.
#[derive(Clone, Copy)]
pub struct Summit<I: Isa> {
    node: Node<I>,
    pub variance: V<I>,
    squares: V<I>,
}

/// A block's genes at both modes.
pub struct Modes<I: Isa> {
    pub with_rhythm: Vec<Summit<I>>,
    pub without: Vec<Summit<I>>,
    pub bic: V<I>,
    /// The share of M0's residual variance that M1 removes, averaged over observations.
    pub variance_explained: V<I>,
}

impl<I: Isa> Problem<'_, I> {
    #[inline(always)]
    pub fn factor(&self, node: &Node<I>, variance: V<I>) -> TrendFactor<I> {
        TrendFactor::new(&node.gram, paper_variances(self.design, node.release_time), variance)
    }

    /// The best amplitude at a phase, and what it adds to the log posterior.
    #[inline(always)]
    fn best_amplitude(&self, block: &RhythmBlock<I>, phase: Direction<I>) -> (V<I>, V<I>) {
        let (signal, precision) = block.along(phase);
        let pull = signal - self.design.paper.amplitude_rate as f32;
        let amplitude = (pull / precision.max(1e-12)).clamp(0.0, self.design.paper.amplitude_max as f32);
        (amplitude, amplitude * (pull - amplitude * precision * 0.5))
    }

    /// Moves `d` to its best node. No phase means M0.
    #[inline(never)]
    fn choose_node(&self, summit: &mut Summit<I>, phase: Option<&Direction<I>>) {
        vectorised!(summit.variance.isa, {
            let mut best = V::splat(summit.variance.isa, f32::MIN);
            for node in &self.nodes {
                let factor = self.factor(node, summit.variance);
                let mut height = factor.log_peak();
                if let Some(&phase) = phase {
                    height += self.best_amplitude(&factor.rhythm(&node.gram), phase).1;
                }
                summit.node.replace(height.above(best), node);
                best = best.max(height);
            }
        });
    }

    /// Moves the coefficients and then `σ²` to their best values.
    #[inline(never)]
    fn refit(&self, summit: &mut Summit<I>, phase: Option<&Direction<I>>) {
        vectorised!(summit.variance.isa, {
            let (zero, gram) = (V::zero(summit.variance.isa), &summit.node.gram);
            let factor = self.factor(&summit.node, summit.variance);
            let mut rhythm = [zero; 2];
            if let Some(&phase) = phase {
                let amplitude = self.best_amplitude(&factor.rhythm(gram), phase).0;
                rhythm = [amplitude * phase.cos, amplitude * phase.sin];
            }
            let (trend, rate) = (factor.mode(gram, rhythm), 1.0 / summit.node.release_time);
            let mut squares = zero;
            for (point, basis) in self.observed.points.iter().zip(self.basis) {
                let residual =
                    (point.value - basis.trend(&trend, rate) - basis.rhythm(&rhythm)) * point.present;
                squares.add_product(residual, residual);
            }
            let df = self.design.paper.noise_df as f32;
            summit.squares = squares;
            summit.variance = (squares + df * self.noise_scale) / (self.observed.count + (df + 2.0));
        });
    }
}

/// The phase at which the series' best amplitudes add the most.
#[inline(never)]
fn best_phase<I: Isa>(problems: &[Problem<'_, I>], summits: &[Summit<I>], phase: &mut Direction<I>) {
    let isa = phase.cos.isa;
    vectorised!(isa, {
        let mut blocks = Vec::with_capacity(problems.len());
        for (problem, summit) in problems.iter().zip(summits) {
            blocks.push(problem.factor(&summit.node, summit.variance).rhythm(&summit.node.gram));
        }
        let (start, mut best) = (*phase, V::splat(isa, f32::MIN));
        for attempt in 0..PHASE_GRID + 2 * PHASE_HALVINGS {
            let rival = match attempt.checked_sub(PHASE_GRID) {
                None => start.plus(Direction::of_turns(V::splat(
                    isa,
                    (attempt as f32 / PHASE_GRID as f32 + 0.5).fract() - 0.5,
                ))),
                Some(fine) => {
                    let step = 0.5f32.powi(fine as i32 / 2 + 1) / PHASE_GRID as f32;
                    phase.plus(Direction::of_turns(V::splat(isa, if fine % 2 == 0 { step } else { -step })))
                }
            };
            let mut height = V::zero(isa);
            for (problem, block) in problems.iter().zip(&blocks) {
                height += problem.best_amplitude(block, rival).1;
            }
            phase.replace(height.above(best), rival);
            best = best.max(height);
        }
    });
}

impl<I: Isa> Modes<I> {
    /// `phase` and `variances` are where the search for M1's mode begins.
    #[inline(never)]
    pub fn find(problems: &[Problem<'_, I>], mut phase: Direction<I>, variances: &[V<I>]) -> Self {
        let begin = |(problem, &variance): (&Problem<'_, I>, &V<I>)| Summit {
            node: problem.nodes[0],
            variance,
            squares: variance,
        };
        let mut with_rhythm: Vec<_> = problems.iter().zip(variances).map(begin).collect();
        let mut without = with_rhythm.clone();
        for round in 0..ROUNDS {
            if round % 2 == 0 {
                for ((problem, with_rhythm), without) in
                    problems.iter().zip(&mut with_rhythm).zip(&mut without)
                {
                    problem.choose_node(with_rhythm, Some(&phase));
                    problem.choose_node(without, None);
                }
            }
            best_phase(problems, &with_rhythm, &mut phase);
            for ((problem, with_rhythm), without) in problems.iter().zip(&mut with_rhythm).zip(&mut without) {
                problem.refit(with_rhythm, Some(&phase));
                problem.refit(without, None);
            }
        }
        let isa = phase.cos.isa;
        vectorised!(isa, {
            let [mut gain, mut explained, mut observations] = [V::zero(isa); 3];
            let mut parameters = V::splat(isa, 1.0);
            for ((problem, one), null) in problems.iter().zip(&with_rhythm).zip(&without) {
                let count = problem.observed.count;
                gain += count * (null.variance / one.variance).ln() + null.squares / null.variance
                    - one.squares / one.variance;
                explained += count * (1.0 - one.squares / null.squares.max(1e-20));
                observations += count;
                parameters += count.min(1.0);
            }
            let observations = observations.max(1.0);
            Self {
                bic: gain - parameters * observations.ln(),
                variance_explained: explained / observations,
                with_rhythm,
                without,
            }
        })
    }
}
