use std::f64::consts::PI;

use cophase_core::data::Dataset;
use cophase_read::prepare::prepare;
use cophase_read::study::{Study, Table};

use super::*;

fn small() -> Recipe {
    Recipe { genes: 600, experiments: 3, ..Recipe::default() }
}

#[test]
fn the_default_study_has_the_shape_of_table_1() {
    let simulation = simulate(&Recipe::default()).unwrap();
    let experiments = || simulation.experiments.iter();
    let genes: Vec<usize> = experiments().map(|one| one.rows.len()).collect();
    assert_eq!(genes, [4113, 3921, 4176, 4281, 4173, 4263, 4571, 4543, 4400, 4727]);
    let samples: Vec<usize> = experiments().map(|one| one.design.times.len()).collect();
    assert_eq!(samples, [20, 20, 20, 19, 18, 33, 38, 33, 50, 52]);
    let values = || experiments().flat_map(|one| &one.values);
    let missing = values().filter(|value| value.is_nan()).count() as f64 / values().count() as f64;
    assert!((missing - 0.02).abs() < 0.001, "{missing}");

    let periodic = simulation.genes.iter().filter(|gene| gene.periodic);
    let mut amplitudes: Vec<f64> = periodic.map(|gene| gene.amplitude).collect();
    amplitudes.sort_by(f64::total_cmp);
    assert_eq!(amplitudes.len(), 1498);
    // The mean over experiments lifts the median by exp(0.3² / 2).
    assert!((amplitudes[749] / 0.1255 - 1.0).abs() < 0.1, "{}", amplitudes[749]);
}

#[test]
fn every_gene_is_in_some_experiment() {
    let simulation = simulate(&Recipe { experiments: 1, ..small() }).unwrap();
    assert_eq!(simulation.experiments[0].rows, Vec::from_iter(0..600));
}

#[test]
fn strong_series_follow_the_stated_clock_and_phase() {
    let shifts = Shifts::Given(vec![1.0, 1.0 + PI, -1.0]);
    let simulation = simulate(&Recipe { periodic: 1.0, amplitude: Some(100.0), shifts, ..small() }).unwrap();
    let shifts: Vec<f64> = simulation.experiments.iter().map(|one| one.clock.phase_shift.radians()).collect();
    assert!(shifts[0] == 0.0 && (shifts[1].abs() - PI).abs() < 1e-9 && shifts[2] == -2.0, "{shifts:?}");
    for experiment in &simulation.experiments {
        let (times, gene) = (&experiment.design.times, &simulation.genes[experiment.rows[0] as usize]);
        let points = times.iter().zip(&experiment.values).filter(|(_, value)| !value.is_nan());
        let points: Vec<_> = points
            .map(|(&time, &y)| (experiment.clock.rhythm(1.0, gene.phase, time), f64::from(y)))
            .collect();
        let [xy, xx, yy] =
            points.iter().fold([0.0; 3], |[xy, xx, yy], (x, y)| [xy + x * y, xx + x * x, yy + y * y]);
        assert!(xy / (xx * yy).sqrt() > 0.99);
    }
}

#[test]
fn the_seed_alone_sets_the_files() {
    let files = |seed, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| simulate(&Recipe { seed, noise: Noise::Rough, ..small() }).unwrap().files())
    };
    assert!(files(1, 1) == files(1, 3));
    assert!(files(1, 1)[1] != files(2, 1)[1]);
}

#[test]
fn a_study_like_another_repeats_its_designs_under_new_names() {
    let original = simulate(&small()).unwrap().dataset().unwrap();
    let copy = simulate(&Recipe { experiments: 7, ..Recipe::like(&original) }).unwrap().dataset().unwrap();
    let names: Vec<&str> = copy.experiments.iter().map(|one| one.name.as_str()).collect();
    assert_eq!(names, ["Exp1", "Exp2", "Exp3", "Exp1_2", "Exp2_2", "Exp3_2", "Exp1_3"]);
    assert_eq!(copy.experiments[4].times, original.experiments[1].times);
    assert_eq!(copy.experiments[4].tags, original.experiments[1].tags);
}

#[test]
fn an_impossible_recipe_names_its_fault() {
    let faults = [
        ("genes is 0", Recipe { genes: 0, ..small() }),
        ("experiments is 0", Recipe { experiments: 0, ..small() }),
        ("periodic is NaN", Recipe { periodic: f64::NAN, ..small() }),
        ("3 angles", Recipe { shifts: Shifts::Given(vec![0.0]), ..small() }),
        ("any design but one-day", Recipe { conditions: 2, ..small() }),
        ("noise is red", Recipe { noise: Noise::Red, ..Recipe::one_day() }),
        ("factors is 51", Recipe { factors: 51, ..small() }),
        ("the limit is", Recipe { genes: 5_000_000, experiments: 1000, ..small() }),
    ];
    for (expected, recipe) in faults {
        let message = simulate(&recipe).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

fn read_back(simulation: &Simulation) -> Dataset {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in simulation.files() {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    prepare(&Study::load(&folder.path().join("study.toml")).unwrap()).unwrap()
}

#[test]
fn the_files_and_the_dataset_agree_for_any_design() {
    let designs: [&[f64]; 3] = [
        &[0.0, 0.0, 6.0, 6.0, 12.0, 12.0, 18.0, 18.0],
        &[-2.5, 2.1, 2.2, 8.0, 14.0, 20.0, 26.0, 32.0, 38.0, 44.0],
        &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
    ];
    let keys = serde_json::json!({ "period": 24, "values": "log2", "experiment": [
        { "name": "day", "times": designs[0], "tags": { "a b": "\"c\"" } },
        { "name": "two days", "times": designs[1], "period": [20, 28], "trend": "linear" },
        { "name": "short", "times": designs[2], "period": 5 },
    ] });
    let tables = ["day", "two days", "short"].into_iter().zip(designs).map(|(name, times)| {
        let headers = (0..times.len()).map(|sample| format!("S{sample}")).collect();
        let values = (0..times.len()).map(|sample| sample as f64);
        (name.to_owned(), Table::new(vec!["gene".into()], headers, values).unwrap())
    });
    let original = prepare(&Study::from_tables(&keys, tables.collect()).unwrap()).unwrap();
    let paper = simulate(&Recipe { genes: 20, ..Recipe::default() }).unwrap().dataset().unwrap();
    for original in [original, paper] {
        let simulation = simulate(&Recipe { genes: 200, ..Recipe::like(&original) }).unwrap();
        let (read, direct) = (read_back(&simulation), simulation.dataset().unwrap());
        assert_eq!(read.genes, direct.genes);
        assert_eq!(read.experiments.len(), original.experiments.len());
        for ((read, direct), original) in
            read.experiments.iter().zip(&direct.experiments).zip(&original.experiments)
        {
            let design = |one: &cophase_core::data::Experiment| {
                format!("{:?}", (&one.name, &one.times, &one.tags, one.period, one.trend, one.damping))
            };
            assert_eq!(design(read), design(original));
            assert_eq!(design(direct), design(original));
            assert_eq!(format!("{:?}", read.values), format!("{:?}", direct.values));
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

#[test]
fn a_factor_adds_its_scores_times_a_loading_and_changes_nothing_else() {
    let [plain, moved] =
        [0, 1].map(|factors| simulate(&Recipe { factors, ..small() }).unwrap().experiments.remove(1));
    let added: Vec<f32> =
        moved.values.iter().zip(&plain.values).map(|(moved, plain)| moved - plain).collect();
    let loadings = added.chunks(20).map(|row| {
        let ratios = row
            .iter()
            .zip(&moved.factor_scores)
            .filter(|(value, score)| !value.is_nan() && score[0].abs() > 0.1);
        let ratios: Vec<f32> = ratios.map(|(value, score)| value / score[0]).collect();
        assert!(ratios.iter().all(|ratio| (ratio - ratios[0]).abs() < 1e-4), "{ratios:?}");
        f64::from(ratios[0])
    });
    let sd = mean(loadings.map(|loading| loading * loading)).sqrt();
    assert!((sd - 0.15).abs() < 0.025, "{sd}");
}

#[test]
fn one_day_has_uneven_libraries_and_overdispersed_counts_of_every_size() {
    let day =
        simulate(&Recipe { genes: 3000, periodic: 0.0, ..Recipe::one_day() }).unwrap().experiments.remove(0);
    assert!(day.values.iter().all(|count| count.fract() == 0.0));
    let rows = || day.values.chunks(18).map(|row| row.iter().map(|&count| f64::from(count)));
    let depths: Vec<f64> = (0..18).map(|sample| mean(rows().filter_map(|mut row| row.nth(sample)))).collect();
    assert!(depths.iter().any(|deep| depths.iter().any(|shallow| *deep > 1.8 * shallow)), "{depths:?}");
    assert!(rows().any(|row| mean(row) < 3.0) && rows().any(|row| mean(row) > 30_000.0));
    // Past 1,000 reads the squared coefficient of variation is the dispersion, whose mean is 0.015 exp(0.7² / 2).
    let dispersions = rows().filter(|row| mean(row.clone()) > 1000.0).map(|row| {
        let shares = row.zip(&depths).map(|(count, depth)| count / depth);
        let level = mean(shares.clone());
        mean(shares.map(|share| (share / level - 1.0).powi(2))) * 18.0 / 17.0
    });
    let dispersion = mean(dispersions);
    assert!((dispersion - 0.0192).abs() < 0.003, "{dispersion}");
}

#[test]
fn each_condition_has_the_rhythms_that_the_truth_states() {
    let recipe =
        Recipe { genes: 1500, conditions: 3, periodic: 0.3, amplitude: Some(1.5), ..Recipe::one_day() };
    let simulation = simulate(&recipe).unwrap();
    let dataset = read_back(&simulation);
    let third = &dataset.experiments[2];
    assert_eq!((third.name.as_str(), third.tags["condition"].as_str()), ("condition3", "condition3"));
    assert_eq!(third.values, simulation.dataset().unwrap().experiments[2].values);

    for (change, expected) in [
        (Change::None, 960.0),
        (Change::Same, 270.0),
        (Change::Loss, 90.0),
        (Change::Gain, 90.0),
        (Change::Shift, 90.0),
    ] {
        let genes = simulation.genes.iter().filter(|gene| gene.responses[1].change == change);
        assert!((genes.clone().count() as f64 / expected - 1.0).abs() < 0.3, "{change:?}");
        // The fitted amplitude in the direction of the stated peak.
        let fitted = mean(genes.filter_map(|gene| {
            let (row, response) =
                (third.row_of(dataset.genes.binary_search(&gene.name).ok()?)?, gene.responses[1]);
            assert_eq!(
                (response.phase - gene.phase).radians().abs() > 0.5 && gene.periodic,
                change == Change::Shift
            );
            let waves = third
                .times
                .iter()
                .map(|time| (PI / 12.0 * (time - simulation.time_of(response.phase))).cos());
            Some(2.0 * mean(waves.zip(third.series(row)).map(|(wave, &value)| wave * f64::from(value))))
        }));
        let stated = if matches!(change, Change::None | Change::Loss) { 0.0 } else { 1.5 };
        assert!((fitted - stated).abs() < 0.15, "{change:?}: {fitted}");
    }
}
