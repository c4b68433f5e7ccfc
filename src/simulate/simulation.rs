//! Draws a study's truth, then its values.

use std::f64::consts::PI;
use std::ops::Range;

use rand::seq::index;
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::designs::Design;
use super::series::{CORRELATION, SeriesMaker, normal};
use super::{Recipe, Shifts};
use crate::model::{Angle, Clock};
use crate::{Error, Result};

const MEDIAN_AMPLITUDE: f64 = 0.12;
const AMPLITUDE_LOG_SD: f64 = 0.8;
const AMPLITUDE_LOG_SD_BETWEEN_EXPERIMENTS: f64 = 0.3;
/// For each minute of a 150-minute cycle.
const DAMPING: Range<f64> = 0.0005..0.003;
/// Where in its range a true period lies. It keeps off the ends, as it does in a well-chosen range.
const PERIOD_POSITION: Range<f64> = 0.2..0.8;
/// About 5 GB as values and text together.
const MOST_VALUES: usize = 500_000_000;
/// Rows that share a random stream, so that the thread count changes nothing.
const BLOCK_ROWS: usize = 256;

/// A simulated study with its truth.
#[derive(Clone, Debug)]
pub struct Simulation {
    pub recipe: Recipe,
    /// In the order of their names, which is the order of a prepared dataset.
    pub genes: Vec<TrueGene>,
    pub experiments: Vec<SimulatedExperiment>,
}

/// What a gene does.
#[derive(Clone, Debug)]
pub struct TrueGene {
    pub name: String,
    pub periodic: bool,
    /// The mean of `A` over the gene's experiments; zero unless periodic.
    pub amplitude: f64,
    /// `φ + ψ₁`
    pub phase: Angle,
}

/// An experiment's true clock, and its values.
#[derive(Clone, Debug)]
pub struct SimulatedExperiment {
    pub clock: Clock,
    pub(super) design: Design,
    /// The gene of each row, ascending.
    pub(super) rows: Vec<u32>,
    /// A row for each gene. NaN is a gap.
    pub(super) values: Vec<f32>,
}

/// Simulates a study. One recipe gives one study, on any number of threads.
pub fn simulate(recipe: &Recipe) -> Result<Simulation> {
    recipe.validate()?;
    let designs = recipe.layout.designs(recipe.experiments);
    let cells = recipe.genes * designs.iter().map(|design| design.times.len()).sum::<usize>();
    if cells > MOST_VALUES {
        return Err(Error::input(format!("the study would hold {cells} values; the limit is {MOST_VALUES}"))
            .with_help("ask for fewer genes or experiments"));
    }
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(recipe.seed);
    let clocks: Vec<Clock> = designs
        .iter()
        .enumerate()
        .map(|(index, design)| draw_clock(recipe, design, index, &mut rng))
        .collect();
    let coverage = draw_coverage(recipe.genes, &designs, &mut rng);
    let sizes = draw_sizes(recipe, &mut rng);
    let phases: Vec<Angle> = sizes.iter().map(|_| Angle::new(rng.random_range(-PI..PI))).collect();
    let correlations: Vec<f64> = sizes.iter().map(|_| rng.random_range(CORRELATION)).collect();

    let mut amplitude_sums = vec![(0.0, 0u32); recipe.genes];
    let mut experiments = Vec::new();
    for ((design, clock), rows) in designs.into_iter().zip(clocks).zip(coverage) {
        let mut series = Vec::with_capacity(rows.len());
        for gene in rows.iter().map(|&gene| gene as usize) {
            let amplitude = sizes[gene] * (AMPLITUDE_LOG_SD_BETWEEN_EXPERIMENTS * normal(&mut rng)).exp();
            amplitude_sums[gene].0 += amplitude;
            amplitude_sums[gene].1 += 1;
            series.push((gene, amplitude));
        }
        let (maker, samples) = (SeriesMaker::new(&design, &clock, recipe.noise), design.times.len());
        let seeds: Vec<u64> = series.chunks(BLOCK_ROWS).map(|_| rng.random()).collect();
        let mut values = vec![0.0; rows.len() * samples];
        let blocks = values.par_chunks_mut(BLOCK_ROWS * samples).zip(series.par_chunks(BLOCK_ROWS));
        blocks.zip(seeds).for_each(|((block, series), seed)| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            for (values, &(gene, amplitude)) in block.chunks_mut(samples).zip(series) {
                maker.draw(amplitude, phases[gene], correlations[gene], &mut rng, values);
            }
        });
        experiments.push(SimulatedExperiment { clock, design, rows, values });
    }

    let digits = recipe.genes.to_string().len();
    let genes = amplitude_sums.iter().enumerate().map(|(gene, &(sum, count))| TrueGene {
        name: format!("gene{:0digits$}", gene + 1),
        periodic: sizes[gene] > 0.0,
        amplitude: sum / f64::from(count),
        phase: phases[gene],
    });
    Ok(Simulation { recipe: recipe.clone(), genes: genes.collect(), experiments })
}

fn draw_clock(recipe: &Recipe, design: &Design, index: usize, rng: &mut impl Rng) -> Clock {
    let range = design.period;
    let period = range.shortest + rng.random_range(PERIOD_POSITION) * (range.longest - range.shortest);
    let damping = rng.random_range(DAMPING) / design.minute();
    let turn = rng.random_range(-1.0..1.0);
    let shift = match &recipe.shifts {
        _ if index == 0 => 0.0,
        Shifts::Near => turn,
        Shifts::Anywhere => turn * PI,
        Shifts::Given(shifts) => shifts[index] - shifts[0],
    };
    Clock { period, phase_shift: Angle::new(shift), damping: if design.damping { damping } else { 0.0 } }
}

/// The ascending genes of each experiment. A gene that none would cover goes to one at random.
fn draw_coverage(genes: usize, designs: &[Design], rng: &mut impl Rng) -> Vec<Vec<u32>> {
    let mut covered = vec![false; genes];
    let mut coverage = Vec::new();
    for design in designs {
        let count = ((design.coverage * genes as f64).round() as usize).clamp(1, genes);
        let rows: Vec<u32> = index::sample(rng, genes, count).iter().map(|gene| gene as u32).collect();
        rows.iter().for_each(|&gene| covered[gene as usize] = true);
        coverage.push(rows);
    }
    for gene in (0..genes).filter(|&gene| !covered[gene]) {
        coverage[rng.random_range(0..designs.len())].push(gene as u32);
    }
    coverage.iter_mut().for_each(|rows| rows.sort_unstable());
    coverage
}

/// Each gene's median amplitude. Exactly the asked share, rounded, is above zero.
fn draw_sizes(recipe: &Recipe, rng: &mut impl Rng) -> Vec<f64> {
    let mut sizes = vec![0.0; recipe.genes];
    let periodic = (recipe.periodic * recipe.genes as f64).round() as usize;
    for gene in index::sample(rng, recipe.genes, periodic) {
        sizes[gene] = recipe.amplitude.unwrap_or(MEDIAN_AMPLITUDE * (AMPLITUDE_LOG_SD * normal(rng)).exp());
    }
    sizes
}

impl Simulation {
    /// A gene's first peak at or after time zero on the first experiment's clock.
    pub fn peak_time(&self, gene: &TrueGene) -> f64 {
        let first = &self.experiments[0];
        first.clock.peak_time(gene.phase, first.design.times[0])
    }
}
