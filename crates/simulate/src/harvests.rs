//! What goes with the time and is no rhythm: the noise that one harvest's animals share, and drift.

use cophase_core::stream_key;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Recipe;
use crate::designs::Design;
use crate::series::normal;

/// Of a drifting gene's rise from the first sample to the last, in log2.
const RISE_SD: f64 = 0.8;

/// What those add to a gene in each sample of an experiment, in log2. `variance` is the gene's between animals.
pub(super) fn draw(
    recipe: &Recipe,
    design: &Design,
    [experiment, gene]: [usize; 2],
    variance: f64,
) -> Vec<f64> {
    // With streams of their own, they change nothing else that a seed gives.
    let key = stream_key(recipe.seed, &[&format!("experiment {experiment} gene {gene} harvests")]);
    let (rng, times) = (&mut Xoshiro256PlusPlus::seed_from_u64(key), &design.times);
    let slope = f64::from(rng.random_bool(recipe.drifting)) * RISE_SD * normal(rng)
        / (times[times.len() - 1] - times[0]);
    let of_harvest = |animals: &[f64]| {
        let shared = ((recipe.harvest_ratio - 1.0) * variance / animals.len() as f64).sqrt() * normal(rng);
        vec![shared + slope * (animals[0] - times[0]); animals.len()]
    };
    times.chunk_by(|a, b| a == b).flat_map(of_harvest).collect()
}
