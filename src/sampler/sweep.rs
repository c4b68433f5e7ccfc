//! One sweep over a block of genes, with the experiment parameters held still.
//!
//! The moves of the phase, the trend's shape and the experiment parameters integrate the linear coefficients
//! out, so they work on Gram matrices alone. The coefficients are drawn only for the noise's moves to use.

use super::block::{Genes, Observed};
use super::outlier_move::Hindsight;
use super::prior_lanes::{AmplitudeLaw, inverse_size};
use crate::kernel::{Basis, GramPass, Isa, RhythmBlock, TrendFactor, V, vectorised};
use crate::model::{Beat, Design, Priors};

/// Which rhythm the series may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rhythm {
    /// M1: one phase for all of a gene's series.
    Shared,
    /// M0.
    Absent,
    /// A phase for each series.
    Free,
}

/// The paper's four global moves. Without one, its parameter is updated given the others, as in plain Gibbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moves {
    /// Add one angle to every `ψ` and take it from every `φ`.
    pub group: bool,
    /// Move `φ` with every `A`.
    pub phase_with_amplitudes: bool,
    /// Move `d` with `a`, `b` and `c`.
    pub release_with_trend: bool,
    /// Move `λ`, and here `μ` and `ψ` too, with every `A`.
    pub damping_with_amplitudes: bool,
}

impl Moves {
    /// What every analysis uses.
    pub const ALL: Self = Self {
        group: true,
        phase_with_amplitudes: true,
        release_with_trend: true,
        damping_with_amplitudes: true,
    };
}

/// Everything outside a gene that its moves depend on.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub priors: &'a Priors,
    pub laws: &'a [AmplitudeLaw],
    pub bases: &'a [Vec<Basis>],
    /// `ζ`
    pub noise_scales: &'a [f32],
    pub rhythm: Rhythm,
    pub moves: Moves,
    /// Moves that need not run in every sweep take turns by this count.
    pub turn: usize,
}

/// The rhythm columns of a design at one beat.
pub fn basis(design: &Design, beat: Beat) -> Vec<Basis> {
    design
        .times
        .iter()
        .zip(&design.step_after)
        .map(|(&time, &step)| Basis::at(time, design.pivot, beat, step))
        .collect()
}

/// Working space that sweeps reuse.
pub struct Scratch<I: Isa> {
    pub pass: GramPass<I>,
    pub factors: Vec<TrendFactor<I>>,
    /// Each series' likelihood of its rhythm, as of the last [`Genes::reduce`].
    pub blocks: Vec<RhythmBlock<I>>,
    pub residuals: Vec<V<I>>,
    pub hindsight: Vec<Hindsight<I>>,
    pub rival_carry: Vec<V<I>>,
    pub rival_fits: Vec<[V<I>; 2]>,
}

impl<I: Isa> Scratch<I> {
    pub fn new(isa: I) -> Self {
        Self {
            pass: GramPass::new(isa),
            factors: Vec::new(),
            blocks: Vec::new(),
            residuals: Vec::new(),
            hindsight: Vec::new(),
            rival_carry: Vec::new(),
            rival_fits: Vec::new(),
        }
    }
}

impl<I: Isa> Genes<I> {
    /// Updates every parameter of the genes.
    pub fn sweep(&mut self, scene: &Scene<'_>, data: &[Observed<I>], scratch: &mut Scratch<I>) {
        self.move_trend_shapes(scene, data, &mut scratch.pass);
        self.move_rhythm(scene, scratch);
        self.move_noise(scene, data, scratch);
    }

    /// Moves the phase and the size, then draws the coefficients. The Gram matrices must be up to date.
    pub fn move_rhythm(&mut self, scene: &Scene<'_>, scratch: &mut Scratch<I>) {
        self.reduce(scratch);
        if scene.rhythm == Rhythm::Shared {
            self.move_size(scene, &scratch.blocks);
            if !scene.moves.phase_with_amplitudes {
                self.draw_coefficients(scene, scratch);
            }
            self.move_phase(scene, &scratch.blocks);
        }
        self.draw_coefficients(scene, scratch);
    }

    /// Integrates each series' trend out.
    #[inline(never)]
    pub fn reduce(&self, scratch: &mut Scratch<I>) {
        vectorised!(self.size_position.isa, {
            scratch.factors.clear();
            scratch.blocks.clear();
            for series in &self.series {
                let factor = TrendFactor::new(&series.gram, series.shape.variances, series.variance);
                scratch.blocks.push(factor.rhythm(&series.gram));
                scratch.factors.push(factor);
            }
        });
    }

    /// Draws each series' rhythm, and then its trend.
    #[inline(never)]
    pub fn draw_coefficients(&mut self, scene: &Scene<'_>, scratch: &Scratch<I>) {
        vectorised!(self.size_position.isa, {
            let mut random = self.random;
            let inverse_size = inverse_size(scene.priors.learned.as_ref(), self.size_position);
            for ((series, block), law) in self.series.iter_mut().zip(&scratch.blocks).zip(scene.laws) {
                match scene.rhythm {
                    Rhythm::Shared => {
                        let (signal, precision) = block.along(self.phase);
                        let amplitude = law.at(inverse_size).given(signal, precision).draw(&mut random);
                        series.set_rhythm(amplitude, self.phase);
                    }
                    Rhythm::Absent => series.set_rhythm(V::zero(inverse_size.isa), self.phase),
                    Rhythm::Free => {
                        // Wide enough for the series' own rhythm, however large.
                        let size = series.rhythm[0].square() + series.rhythm[1].square();
                        series.rhythm = block.free_draw(series.variance.mul_add(4.0, size), &mut random);
                    }
                }
            }
            for (series, factor) in self.series.iter_mut().zip(&scratch.factors) {
                series.trend = factor.draw(&series.gram, series.rhythm, &mut random);
            }
            self.random = random;
        });
    }
}
