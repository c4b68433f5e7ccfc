//! The posterior modes of M1 and M0 under the paper's priors, by coordinate ascent, and the BIC at them.

use cophase_core::model::ScaledDesign;

use super::release_grid::{ReleaseNode, release_grid};
use crate::{Basis, Direction, Isa, Point, RhythmBlock, TrendFactor, V, trend_variances, vectorised};

const ROUNDS: usize = 6;

/// The phase is searched on a grid of this many angles, and then by this many halvings of the grid's step.
const PHASE_GRID: usize = 16;
const PHASE_HALVINGS: usize = 6;

/// One series with all that the paper's priors need to fit it.
pub struct Problem<'a, I: Isa> {
    pub design: &'a ScaledDesign,
    basis: &'a [Basis],
    /// `ζ`
    pub noise_scale: f32,
    pub points: &'a [Point<I>],
    /// The number of points that are not gaps.
    pub count: V<I>,
    pub nodes: Vec<ReleaseNode<I>>,
}

/// A series at a mode.
#[derive(Clone, Copy)]
pub struct SeriesMode<I: Isa> {
    node: ReleaseNode<I>,
    pub variance: V<I>,
    squares: V<I>,
}

/// A block's genes at both modes.
pub struct Modes<I: Isa> {
    pub with_rhythm: Vec<SeriesMode<I>>,
    pub without: Vec<SeriesMode<I>>,
    pub bic: V<I>,
    /// The share of M0's residual variance that M1 removes, averaged over observations.
    pub variance_explained: V<I>,
}

impl<'a, I: Isa> Problem<'a, I> {
    pub fn new(
        design: &'a ScaledDesign,
        basis: &'a [Basis],
        noise_scale: f32,
        points: &'a [Point<I>],
        count: V<I>,
    ) -> Self {
        Self { design, basis, noise_scale, points, count, nodes: release_grid(design, basis, points) }
    }

    #[inline(always)]
    pub fn factor(&self, node: &ReleaseNode<I>, variance: V<I>) -> TrendFactor<I> {
        TrendFactor::new(&node.gram, trend_variances(&self.design.paper, node.release_time), variance)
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
    fn choose_node(&self, mode: &mut SeriesMode<I>, phase: Option<&Direction<I>>) {
        vectorised!(mode.variance.isa, {
            let mut best = V::splat(mode.variance.isa, f32::MIN);
            for node in &self.nodes {
                let factor = self.factor(node, mode.variance);
                let mut height = factor.log_peak();
                if let Some(&phase) = phase {
                    height += self.best_amplitude(&factor.rhythm(&node.gram), phase).1;
                }
                mode.node.replace(height.above(best), node);
                best = best.max(height);
            }
        });
    }

    /// Moves the coefficients and then `σ²` to their best values.
    #[inline(never)]
    fn refit(&self, mode: &mut SeriesMode<I>, phase: Option<&Direction<I>>) {
        vectorised!(mode.variance.isa, {
            let (zero, gram) = (V::zero(mode.variance.isa), &mode.node.gram);
            let factor = self.factor(&mode.node, mode.variance);
            let mut rhythm = [zero; 2];
            if let Some(&phase) = phase {
                let amplitude = self.best_amplitude(&factor.rhythm(gram), phase).0;
                rhythm = [amplitude * phase.cos, amplitude * phase.sin];
            }
            let (trend, rate) = (factor.mode(gram, rhythm), 1.0 / mode.node.release_time);
            let mut squares = zero;
            for (point, basis) in self.points.iter().zip(self.basis) {
                let residual =
                    (point.value - basis.trend(&trend, rate) - basis.rhythm(&rhythm)) * point.present;
                squares.add_product(residual, residual);
            }
            let df = self.design.paper.noise_df as f32;
            mode.squares = squares;
            mode.variance = (squares + df * self.noise_scale) / (self.count + (df + 2.0));
        });
    }
}

/// The phase at which the series' best amplitudes add the most.
#[inline(never)]
fn best_phase<I: Isa>(problems: &[Problem<'_, I>], modes: &[SeriesMode<I>], phase: &mut Direction<I>) {
    let isa = phase.cos.isa;
    vectorised!(isa, {
        let mut blocks = Vec::with_capacity(problems.len());
        for (problem, mode) in problems.iter().zip(modes) {
            blocks.push(problem.factor(&mode.node, mode.variance).rhythm(&mode.node.gram));
        }
        let (start, mut best) = (*phase, V::splat(isa, f32::MIN));
        for attempt in 0..PHASE_GRID + 2 * PHASE_HALVINGS {
            let candidate = match attempt.checked_sub(PHASE_GRID) {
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
                height += problem.best_amplitude(block, candidate).1;
            }
            phase.replace(height.above(best), candidate);
            best = best.max(height);
        }
    });
}

impl<I: Isa> Modes<I> {
    /// `phase` and `variances` are where the search for M1's mode begins.
    #[inline(never)]
    pub fn find(problems: &[Problem<'_, I>], mut phase: Direction<I>, variances: &[V<I>]) -> Self {
        let begin = |(problem, &variance): (&Problem<'_, I>, &V<I>)| SeriesMode {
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
        vectorised!(phase.cos.isa, {
            Self {
                bic: bic(problems, &with_rhythm, &without),
                variance_explained: variance_explained(problems, &with_rhythm, &without),
                with_rhythm,
                without,
            }
        })
    }
}

/// The paper's `BIC⁰¹` (section 2.5.4), which is positive where M1 is preferred:
///
/// `BIC⁰¹ = 2·ln L¹ − 2·ln L⁰ − (k₁ − k₀)·ln N`
///
/// `L¹` and `L⁰` are the likelihoods at the two posterior modes, and `N` the gene's observations. M1 has `k₁ − k₀`
/// more parameters: `φ`, and an `A` for each experiment that covers the gene.
#[inline(always)]
fn bic<I: Isa>(
    problems: &[Problem<'_, I>],
    with_rhythm: &[SeriesMode<I>],
    without: &[SeriesMode<I>],
) -> V<I> {
    let isa = problems[0].count.isa;
    let (mut deviance, mut observations, mut parameters) = (V::zero(isa), V::zero(isa), V::splat(isa, 1.0));
    for ((problem, one), null) in problems.iter().zip(with_rhythm).zip(without) {
        deviance += problem.count * (null.variance / one.variance).ln() + null.squares / null.variance
            - one.squares / one.variance;
        observations += problem.count;
        parameters += problem.count.min(1.0);
    }
    deviance - parameters * observations.max(1.0).ln()
}

/// `Σₑ Sₑ·(1 − RSS¹ₑ/RSS⁰ₑ) / Σₑ Sₑ`, for series of `Sₑ` observations.
#[inline(always)]
fn variance_explained<I: Isa>(
    problems: &[Problem<'_, I>],
    with_rhythm: &[SeriesMode<I>],
    without: &[SeriesMode<I>],
) -> V<I> {
    let [mut explained, mut observations] = [V::zero(problems[0].count.isa); 2];
    for ((problem, one), null) in problems.iter().zip(with_rhythm).zip(without) {
        explained += problem.count * (1.0 - one.squares / null.squares.max(1e-20));
        observations += problem.count;
    }
    explained / observations.max(1.0)
}
