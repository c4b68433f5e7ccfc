//! Hidden factors: what one dissection, batch or library does to thousands of genes at once.
//!
//! Gene `g` in sample `s` gains `Σₖ loading(g, k) · score(s, k)` in log2. Scores are standard normal, and owe nothing
//! to the time. A gene has the same loadings in every experiment.

use std::f64::consts::FRAC_1_SQRT_2;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Recipe;
use crate::series::normal;

/// The first factor's loadings, which gives it a quarter to a third of the noise. The k-th has 1/k of its variance.
const LOADING_SD: f64 = 0.15;

pub(super) struct Factors {
    count: usize,
    /// A row for each gene.
    loadings: Vec<f32>,
    rng: Xoshiro256PlusPlus,
}

impl Factors {
    pub fn new(recipe: &Recipe) -> Self {
        // With a stream of their own, factors change nothing else that a seed gives.
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(recipe.seed);
        rng.jump();
        let loading = |factor: usize| {
            // Laplace: a factor moves most genes a little, and some a lot.
            let unit = FRAC_1_SQRT_2 * (rng.sample::<f64, _>(Exp1) - rng.sample::<f64, _>(Exp1));
            (LOADING_SD / (factor as f64).sqrt() * unit) as f32
        };
        let loadings = (0..recipe.genes).flat_map(|_| 1..=recipe.factors).map(loading).collect();
        Self { count: recipe.factors, loadings, rng }
    }

    /// The scores of an experiment's samples, a row for each.
    pub fn draw_scores(&mut self, samples: usize) -> Vec<Vec<f32>> {
        (0..samples).map(|_| (0..self.count).map(|_| normal(&mut self.rng) as f32).collect()).collect()
    }

    /// What the factors add to a gene in a sample with these scores.
    pub fn effect(&self, gene: usize, scores: &[f32]) -> f32 {
        self.loadings[gene * self.count..].iter().zip(scores).map(|(loading, score)| loading * score).sum()
    }
}
