//! What the moves of a gene hold still, and the space that they work in.

use cophase_kernel::{Basis, GramPass, Isa, RhythmBlock, TrendFactor};

use super::prior::AmplitudeLaw;
use crate::priors::Priors;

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
pub struct SweepContext<'a> {
    pub priors: &'a Priors,
    pub laws: &'a [AmplitudeLaw],
    pub bases: &'a [Vec<Basis>],
    /// `ζ`
    pub noise_scales: &'a [f32],
    pub rhythm: Rhythm,
    pub moves: Moves,
    /// The sweep's number, by which proposals of `d` alternate.
    pub sweep: usize,
}

/// Working space that sweeps reuse.
pub struct Scratch<I: Isa> {
    pub pass: GramPass<I>,
    pub factors: Vec<TrendFactor<I>>,
    /// Each series' likelihood of its rhythm, as of the last move of the phase.
    pub blocks: Vec<RhythmBlock<I>>,
}

impl<I: Isa> Scratch<I> {
    pub fn new(isa: I) -> Self {
        Self { pass: GramPass::new(isa), factors: Vec::new(), blocks: Vec::new() }
    }
}
