//! How many calls change with things that should not matter.

use std::collections::BTreeSet;

use cophase::internals::{Dataset, Noise, Recipe, analyse, experiments_mut, scale_times, simulate};
use cophase::{Model, Result};
use rand::{RngExt, SeedableRng};

use crate::{Effort, calls, header, settings};

/// What a wild sample gains or loses, in log2: about twenty times the noise.
const WILD: f32 = 3.0;

type Change = fn(&mut Dataset);

fn called(dataset: Dataset, model: Model, seed: u64) -> Result<BTreeSet<String>> {
    let calls = calls(&analyse(dataset, &settings(model, seed))?);
    Ok(calls.into_iter().filter_map(|(name, called)| called.then_some(name)).collect())
}

fn add_wild_samples(dataset: &mut Dataset) {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for experiment in experiments_mut(dataset) {
        for series in experiment.values.chunks_mut(experiment.times.len()) {
            series[random.random_range(0..series.len())] += if random.random() { WILD } else { -WILD };
        }
    }
}

pub fn table(effort: Effort) -> Result<()> {
    let dataset =
        simulate(&Recipe { genes: effort.genes, experiments: 3, noise: Noise::Red, ..Recipe::default() })?
            .dataset()?;
    let changes: [(&str, u64, Change); 5] = [
        ("another seed", 2, |_| {}),
        ("one experiment's values times 10", 1, |dataset| {
            experiments_mut(dataset)[1].values.iter_mut().for_each(|value| *value *= 10.0)
        }),
        ("hours for minutes", 1, |dataset| scale_times(dataset, 1.0 / 60.0)),
        ("experiments in reverse", 1, |dataset| experiments_mut(dataset).reverse()),
        ("a wild sample in each series", 1, add_wild_samples),
    ];
    let before =
        effort.models.iter().map(|&model| called(dataset.clone(), model, 1)).collect::<Result<Vec<_>>>()?;
    let count = |place: usize| before.get(place).map_or(0, BTreeSet::len);
    let titles = [format!("robust: lost of {}", count(0)), format!("paper: lost of {}", count(1))];
    header(&["change", &titles[0], "gained", &titles[1], "gained"]);
    for (name, seed, change) in changes {
        let mut row = format!("| {name} |");
        for (&model, before) in effort.models.iter().zip(&before) {
            let mut changed = dataset.clone();
            change(&mut changed);
            let after = called(changed, model, seed)?;
            row +=
                &format!(" {} | {} |", before.difference(&after).count(), after.difference(before).count());
        }
        println!("{row}");
    }
    Ok(())
}
