//! People who are sampled at every time. In each gene, each has a level and a rhythm of their own.

use std::f64::consts::TAU;

use cophase_core::stream_key;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::series::normal;
use crate::{Recipe, Subjects};

/// In log2, in the median gene: people differ in level by more than their samples do.
const LEVEL_SD: f64 = 0.4;
/// Of each coordinate of a person's arrow: this much in any gene, and this share of the gene's amplitude.
const RHYTHM_SD: f64 = 0.06;
const RHYTHM_SHARE: f64 = 0.35;
/// Genes differ in how personal they are.
const LOG_SD_BETWEEN_GENES: f64 = 0.5;
/// The share of the variance that a person keeps from one condition to another.
const KEPT_SHARE: f64 = 0.8;

/// The number, from 1, of the person who is this replicate of a condition.
pub fn person(recipe: &Recipe, condition: usize, [replicate, replicates]: [usize; 2]) -> usize {
    1 + replicate + if recipe.subjects == Subjects::Within { condition * replicates } else { 0 }
}

/// What one person adds to one gene in one condition: a level, and the coefficients of a day's cosine and sine.
pub struct Deviation([f64; 3]);

impl Deviation {
    /// With streams of their own, people change nothing else that a seed gives.
    pub fn new(recipe: &Recipe, (gene, amplitude): (usize, f64), person: usize, condition: usize) -> Self {
        let stream = |labels: &str| Xoshiro256PlusPlus::seed_from_u64(stream_key(recipe.seed, &[labels]));
        let size = (LOG_SD_BETWEEN_GENES * normal(&mut stream(&format!("gene {gene}")))).exp();
        let mut kept = stream(&format!("gene {gene} person {person}"));
        let mut passing = stream(&format!("gene {gene} person {person} condition {condition}"));
        let rhythm_sd = RHYTHM_SD.hypot(RHYTHM_SHARE * amplitude);
        Self([LEVEL_SD, rhythm_sd, rhythm_sd].map(|sd| {
            size * sd
                * (KEPT_SHARE.sqrt() * normal(&mut kept) + (1.0 - KEPT_SHARE).sqrt() * normal(&mut passing))
        }))
    }

    pub fn at(&self, hour: f64) -> f64 {
        let (sine, cosine) = (TAU * hour / 24.0).sin_cos();
        self.0[0] + self.0[1] * cosine + self.0[2] * sine
    }
}
