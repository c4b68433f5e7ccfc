//! Draws a study's truth, then its values.

use std::f64::consts::PI;
use std::ops::Range;

use cophase_core::model::{Angle, Clock};
use cophase_core::{Error, Result};
use rand::seq::index;
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::conditions::TrueResponse;
use crate::counts::{Abundance, draw_depth};
use crate::designs::Design;
use crate::factors::Factors;
use crate::series::{CORRELATION, SeriesMaker, normal};
use crate::subjects::{Deviation, person};
use crate::truth::{SimulatedExperiment, Simulation, TrueGene};
use crate::{Change, Recipe, Shifts, Subjects, harvests};

const MEDIAN_AMPLITUDE: f64 = 0.12;
/// Tissues swing further than synchronised cultures do.
const MEDIAN_TISSUE_AMPLITUDE: f64 = 0.3;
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

/// Simulates a study. One recipe gives one study, on any number of threads.
pub fn simulate(recipe: &Recipe) -> Result<Simulation> {
    recipe.validate()?;
    let designs = recipe.layout.designs(recipe.experiments);
    let samples =
        recipe.lanes * recipe.conditions * designs.iter().map(|design| design.times.len()).sum::<usize>();
    let cells = recipe.genes * (samples + recipe.factors);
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
    let draw = if recipe.layout.counts { draw_counts } else { draw_log_ratios };
    Ok(draw(recipe, designs, clocks, rng))
}

/// Log2 values of synchronised cultures, with trends and gaps.
fn draw_log_ratios(
    recipe: &Recipe,
    designs: Vec<Design>,
    clocks: Vec<Clock>,
    mut rng: Xoshiro256PlusPlus,
) -> Simulation {
    let coverage = draw_coverage(recipe.genes, &designs, &mut rng);
    let sizes = draw_sizes(recipe, &mut rng);
    let mut factors = Factors::new(recipe);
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
        let factor_scores = factors.draw_scores(samples);
        let values = draw_rows(rows.len(), samples, &mut rng, |row, rng, values| {
            let (gene, amplitude) = series[row];
            maker.draw(amplitude, phases[gene], correlations[gene], rng, values);
            values
                .iter_mut()
                .zip(&factor_scores)
                .for_each(|(value, scores)| *value += factors.effect(gene, scores));
        });
        experiments.push(SimulatedExperiment { clock, factor_scores, design, rows, values });
    }

    let genes = amplitude_sums.iter().enumerate().map(|(gene, &(sum, count))| TrueGene {
        name: gene_name(gene, recipe),
        periodic: sizes[gene] > 0.0,
        amplitude: sum / f64::from(count),
        phase: phases[gene],
        responses: Vec::new(),
    });
    Simulation { recipe: recipe.clone(), genes: genes.collect(), experiments }
}

/// Counts of separate animals: every design once in each condition.
fn draw_counts(
    recipe: &Recipe,
    designs: Vec<Design>,
    clocks: Vec<Clock>,
    mut rng: Xoshiro256PlusPlus,
) -> Simulation {
    let sizes = draw_sizes(recipe, &mut rng).into_iter();
    let mut first: Vec<_> =
        sizes.map(|size| TrueResponse::unchanged(size, Angle::new(rng.random_range(-PI..PI)))).collect();
    for (gene, own) in first.iter_mut().zip(&recipe.clock_genes) {
        *gene = TrueResponse::unchanged(own.amplitude, Angle::new(-own.peak));
    }
    let level = |gene: usize| recipe.clock_genes.get(gene).map(|it| it.level);
    let abundances: Vec<Abundance> =
        (0..first.len()).map(|gene| Abundance::draw(level(gene), &mut rng)).collect();
    let (mut factors, mut experiments) = (Factors::new(recipe), Vec::new());
    let mut conditions: Vec<Vec<TrueResponse>> = Vec::new();
    for condition in 0..recipe.conditions {
        let respond = |(index, gene): (usize, &TrueResponse)| match condition {
            0 => *gene,
            _ if index < recipe.clock_genes.len() => {
                TrueResponse { change: Change::Loss, amplitude: 0.0, ..*gene }
            }
            3 if recipe.two_factors => {
                gene.under_both([1, 2].map(|it| conditions[it][index]), draw_size(recipe, &mut rng), &mut rng)
            }
            _ => gene.changed(recipe.periodic, draw_size(recipe, &mut rng), &mut rng),
        };
        let responses: Vec<TrueResponse> = first.iter().enumerate().map(respond).collect();
        for (design, &clock) in designs.iter().zip(&clocks) {
            let depths: Vec<f64> = design.times.iter().map(|_| draw_depth(&mut rng)).collect();
            let factor_scores = factors.draw_scores(depths.len());
            let replicates = design.replicates();
            let values =
                draw_rows(recipe.genes, depths.len() * recipe.lanes, &mut rng, |gene, rng, values| {
                    let TrueResponse { amplitude, phase, level_change, .. } = responses[gene];
                    let own = |replicate| {
                        let person = person(recipe, condition, [replicate, replicates]);
                        Deviation::new(recipe, (gene, first[gene].amplitude), person, condition)
                    };
                    let people: Vec<Deviation> =
                        (0..replicates).filter(|_| recipe.subjects != Subjects::None).map(own).collect();
                    let harvests = harvests::draw(
                        recipe,
                        design,
                        [experiments.len(), gene],
                        abundances[gene].variance(),
                    );
                    for (sample, lanes) in values.chunks_mut(recipe.lanes).enumerate() {
                        let personal =
                            people.get(sample % replicates).map_or(0.0, |it| it.at(design.times[sample]));
                        let rhythm = clock.rhythm(amplitude, phase, design.times[sample] - design.times[0]);
                        let hidden = f64::from(factors.effect(gene, &factor_scores[sample]));
                        abundances[gene].count(
                            depths[sample] + level_change + rhythm + hidden + personal + harvests[sample],
                            lanes,
                            rng,
                        );
                    }
                });
            let design = match recipe.conditions {
                1 => design.clone(),
                _ => design.in_condition(recipe, condition, designs.len() == 1),
            };
            let rows = (0..recipe.genes as u32).collect();
            experiments.push(SimulatedExperiment { clock, factor_scores, design, rows, values });
        }
        conditions.push(responses);
    }
    let genes = first.iter().enumerate().map(|(gene, truth)| TrueGene {
        name: gene_name(gene, recipe),
        periodic: truth.amplitude > 0.0,
        amplitude: truth.amplitude,
        phase: truth.phase,
        responses: conditions[1..].iter().map(|responses| responses[gene]).collect(),
    });
    Simulation { recipe: recipe.clone(), genes: genes.collect(), experiments }
}

/// A table whose rows `draw` fills, in parallel.
fn draw_rows(
    rows: usize,
    samples: usize,
    rng: &mut impl Rng,
    draw: impl Fn(usize, &mut Xoshiro256PlusPlus, &mut [f32]) + Sync,
) -> Vec<f32> {
    let seeds: Vec<u64> = (0..rows.div_ceil(BLOCK_ROWS)).map(|_| rng.random()).collect();
    let mut values = vec![0.0; rows * samples];
    values.par_chunks_mut(BLOCK_ROWS * samples).zip(seeds).enumerate().for_each(|(block, (values, seed))| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        (block * BLOCK_ROWS..)
            .zip(values.chunks_mut(samples))
            .for_each(|(row, values)| draw(row, &mut rng, values));
    });
    values
}

/// Padded, so that names sort as the genes do.
fn gene_name(gene: usize, recipe: &Recipe) -> String {
    let numbered = || format!("gene{:01$}", gene + 1, recipe.genes.ilog10() as usize + 1);
    recipe.clock_genes.get(gene).map_or_else(numbered, |it| it.name.clone())
}

fn draw_clock(recipe: &Recipe, design: &Design, index: usize, rng: &mut impl Rng) -> Clock {
    let range = design.period;
    let period = range.shortest + rng.random_range(PERIOD_POSITION) * (range.longest - range.shortest);
    let damping = rng.random_range(DAMPING) / design.minute();
    let turn = rng.random_range(-1.0..1.0);
    let shift = match &recipe.shifts {
        _ if index == 0 => 0.0,
        // Animals keep the time of the light cycle.
        Shifts::Near if recipe.layout.counts => 0.0,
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
        sizes[gene] = draw_size(recipe, rng);
    }
    sizes
}

fn draw_size(recipe: &Recipe, rng: &mut impl Rng) -> f64 {
    let median = if recipe.layout.counts { MEDIAN_TISSUE_AMPLITUDE } else { MEDIAN_AMPLITUDE };
    recipe.amplitude.unwrap_or(median * (AMPLITUDE_LOG_SD * normal(rng)).exp())
}
