//! False discoveries, power and intervals on studies with a known truth.

use std::collections::HashSet;

use cophase::internals::{Noise, Recipe, Shifts, analyse, analysis, simulate};
use cophase::{Model, Result};

use crate::{Effort, calls, header, settings};

const NOISES: [Noise; 3] = [Noise::White, Noise::Red, Noise::Rough];

/// Means over seeds, at q < 0.05.
#[derive(Default)]
struct Outcome {
    called: f64,
    found: f64,
    false_share: f64,
    power: f64,
    coverage: f64,
}

fn measure(recipe: &Recipe, model: Model, seeds: u64) -> Result<Outcome> {
    let (mut mean, weight) = (Outcome::default(), 1.0 / seeds as f64);
    for seed in 0..seeds {
        // Each row has studies of its own, and both models get the same ones.
        let row =
            recipe.noise as u64 + 3 * (100 * recipe.experiments as u64 + (100.0 * recipe.periodic) as u64);
        let simulation =
            simulate(&Recipe { seed: 1000 * row + seed, shifts: Shifts::Anywhere, ..recipe.clone() })?;
        let results = analyse(simulation.dataset()?, &settings(model, 1))?;
        let periodic: HashSet<_> =
            simulation.genes.iter().filter(|gene| gene.periodic).map(|gene| &gene.name).collect();
        let called: Vec<_> = calls(&results).into_iter().filter(|(_, called)| *called).collect();
        let (found, called) =
            (called.iter().filter(|(name, _)| periodic.contains(name)).count() as f64, called.len() as f64);
        mean.called += weight * called;
        mean.found += weight * found;
        mean.false_share += weight * (called - found) / called.max(1.0);
        mean.power += weight * found / periodic.len().max(1) as f64;
        mean.coverage +=
            weight * simulation.recovery(analysis(&results)).peak_time_coverage().unwrap_or(f64::NAN);
    }
    Ok(mean)
}

pub fn discoveries(effort: Effort) -> Result<()> {
    header(&[
        "noise",
        "experiments",
        "periodic",
        "robust: false",
        "power",
        "coverage",
        "paper: false",
        "power",
        "coverage",
    ]);
    // Fewer experiments give fewer calls, so they need more studies to measure a share.
    for (experiments, repeats) in [(1, 4), (3, 2), (10, 1)] {
        for (noise, periodic) in NOISES.into_iter().flat_map(|noise| [(noise, 0.1), (noise, 0.3)]) {
            let recipe = Recipe { genes: effort.genes, experiments, periodic, noise, ..Recipe::default() };
            let mut row = format!("| {noise:?} | {experiments} | {:.0}% |", 100.0 * periodic).to_lowercase();
            for &model in effort.models {
                let Outcome { false_share, power, coverage, .. } =
                    measure(&recipe, model, repeats * effort.seeds)?;
                row += &format!(
                    " {:.1}% | {:.0}% | {:.0}% |",
                    100.0 * false_share,
                    100.0 * power,
                    100.0 * coverage
                );
            }
            println!("{row}");
        }
    }
    Ok(())
}

/// Studies with no periodic gene, and with very few.
pub fn extremes(effort: Effort) -> Result<()> {
    header(&[
        "study",
        "noise",
        "experiments",
        "robust: called",
        "of them periodic",
        "paper: called",
        "of them periodic",
    ]);
    let none = Recipe { genes: effort.genes, periodic: 0.0, ..Recipe::default() };
    let ten = Recipe { genes: 10_000, periodic: 0.001, amplitude: Some(1.0), ..Recipe::default() };
    let empty = [(Noise::White, 3), (Noise::Red, 1), (Noise::Red, 10), (Noise::Rough, 3)];
    for (name, recipe, cases) in [
        ("no periodic gene", none, &empty[..]),
        ("ten fourfold swings among 10,000", ten, &[(Noise::Red, 3)]),
    ] {
        for &(noise, experiments) in cases {
            let mut row = format!("| {name} | {noise:?} | {experiments} |").to_lowercase();
            for &model in effort.models {
                let outcome = measure(&Recipe { noise, experiments, ..recipe.clone() }, model, effort.seeds)?;
                row += &format!(" {:.1} | {:.1} |", outcome.called, outcome.found);
            }
            println!("{row}");
        }
    }
    Ok(())
}
