//! A simulated study, with what its genes and experiments truly do.

use cophase_core::model::{Angle, Clock};

use crate::Recipe;
use crate::conditions::TrueResponse;
use crate::designs::Design;

/// A simulated study with its truth.
#[derive(Clone, Debug)]
pub struct Simulation {
    pub recipe: Recipe,
    /// In the order of their names, which is the order of a prepared dataset.
    pub genes: Vec<TrueGene>,
    pub experiments: Vec<SimulatedExperiment>,
}

/// What a gene does. With several conditions, the first four fields describe the first.
#[derive(Clone, Debug)]
pub struct TrueGene {
    pub name: String,
    pub periodic: bool,
    /// The mean of `A` over the gene's experiments; zero unless periodic.
    pub amplitude: f64,
    /// `φ + ψ₁`
    pub phase: Angle,
    /// One for each condition after the first.
    pub responses: Vec<TrueResponse>,
}

/// An experiment's true clock, and its values.
#[derive(Clone, Debug)]
pub struct SimulatedExperiment {
    pub clock: Clock,
    /// Each sample's score on each hidden factor.
    pub factor_scores: Vec<Vec<f32>>,
    pub(super) design: Design,
    /// The gene of each row, ascending.
    pub(super) rows: Vec<u32>,
    /// A row for each gene. NaN is a gap.
    pub(super) values: Vec<f32>,
}

impl Simulation {
    /// A gene's first peak at or after time zero on the first experiment's clock.
    pub fn peak_time(&self, gene: &TrueGene) -> f64 {
        self.time_of(gene.phase)
    }

    /// The same for any phase, such as that of a [`TrueResponse`].
    pub fn time_of(&self, phase: Angle) -> f64 {
        let first = &self.experiments[0];
        first.clock.peak_time(phase, first.design.times[0])
    }
}
