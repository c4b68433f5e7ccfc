//! Read counts of separate animals.
//!
//! A count is negative binomial, with variance `μ + φμ²` about `μ = depth · 2^(level + rhythm + factors)`.

use rand::{Rng, RngExt};
use rand_distr::{Gamma, Poisson};

use crate::series::normal;

/// The log2 of a gene's mean count: 19 genes in 20 lie between 9 and 7,600 reads.
const MEAN_LEVEL: f64 = 8.0;
const LEVEL_SD: f64 = 2.5;
const WELL_READ: f64 = 10.0;
/// Libraries differ about threefold from the smallest to the largest of 18.
const DEPTH_LOG_SD: f64 = 0.3;
/// The median `φ` is `DISPERSION + DISPERSION_AT_ONE_READ / μ`: well-read genes vary by 12% between inbred animals.
const DISPERSION: f64 = 0.015;
const DISPERSION_AT_ONE_READ: f64 = 0.5;
const DISPERSION_LOG_SD: f64 = 0.7;
/// Single precision holds whole numbers to 16 million.
const LARGEST_MEAN: f64 = 1e7;

/// A gene's level and dispersion, the same in every experiment.
#[derive(Clone, Copy)]
pub(super) struct Abundance {
    level: f64,
    dispersion: f64,
    /// Of mean one and variance `φ`.
    between_animals: Gamma<f64>,
}

impl Abundance {
    /// A level that is `given` counts from that of a well-read gene.
    pub fn draw(given: Option<f64>, rng: &mut impl Rng) -> Self {
        let level = given.map_or_else(|| MEAN_LEVEL + LEVEL_SD * normal(rng), |level| WELL_READ + level);
        let median = DISPERSION + DISPERSION_AT_ONE_READ / level.exp2().max(1.0);
        let dispersion = median * (DISPERSION_LOG_SD * normal(rng)).exp();
        let between_animals = Gamma::new(1.0 / dispersion, dispersion).expect("the dispersion is positive");
        Self { level, dispersion, between_animals }
    }

    /// Of the log2 of its counts, to first order.
    pub fn variance(&self) -> f64 {
        (self.dispersion + 1.0 / self.level.exp2().max(1.0)) / std::f64::consts::LN_2.powi(2)
    }

    /// One library's count in each lane. The mean of their sum is `2^log_ratio` times the gene's own.
    pub fn count(&self, log_ratio: f64, lanes: &mut [f32], rng: &mut impl Rng) {
        let mean = ((self.level + log_ratio).exp2() * rng.sample(self.between_animals)).min(LARGEST_MEAN);
        let reads = Poisson::new(mean / lanes.len() as f64);
        lanes.fill_with(|| reads.map_or(0.0, |reads| rng.sample(reads) as f32));
    }
}

/// The log2 of a library's relative size.
pub(super) fn draw_depth(rng: &mut impl Rng) -> f64 {
    DEPTH_LOG_SD * normal(rng) / std::f64::consts::LN_2
}
