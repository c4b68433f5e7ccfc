//! Gaps, shared noise and odd designs must give no number that cannot be true, and no burst of calls.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::path::Path;

use rand::{RngExt, SeedableRng};

use crate::planted::{Random, add_rhythm, day, noise, normals, run};
use crate::support::{Scratch, assert_says, numbers, skip};

const WITHDRAWN: &str = "The fit cannot be true";

#[test]
fn no_amplitude_passes_its_values_whatever_the_gaps_and_factors() {
    let scratch = Scratch::new();
    for seed in 0..8 {
        let mut random = Random::seed_from_u64(seed);
        let (hours, factors) = (day(random.random_range(3..10)), random.random_range(0..16));
        let mut grid = noise(&mut random, &hours, 600, (factors, 0.2));
        let mut ranges = HashMap::new();
        for (gene, row) in grid.rows.iter_mut().enumerate() {
            add_rhythm(row, &hours, if gene < 150 { 0.6 } else { 0.0 }, gene as f64);
            let missing = random.random_range(0.0..0.9);
            // The first sample of each time stays.
            for sample in (1..hours.len()).filter(|&at| hours[at] == hours[at - 1] && gene % 3 == 0) {
                row[sample] = if random.random_bool(missing) { f64::NAN } else { row[sample] };
            }
            let range = row.iter().copied().fold(0.0, f64::max) - row.iter().copied().fold(99.0, f64::min);
            ranges.insert(format!("g{gene}"), range);
        }
        let (said, called) = run(&scratch, &grid, "--period 24 --values log2 --normalise false");
        assert!(
            !said.contains(WITHDRAWN) && called.len() > 50,
            "seed {seed}: {} calls; {said}",
            called.len()
        );
        let amplitudes = numbers(scratch.column("out/genes.tsv", "amplitude"));
        for (gene, amplitude) in scratch.column("out/genes.tsv", "gene").iter().zip(amplitudes).take(200) {
            assert!(amplitude < ranges[gene], "seed {seed}, {gene}: {amplitude}");
        }
    }
}

#[test]
fn classes_agree_with_amplitudes_and_calls() {
    let scratch = Scratch::new();
    for (seed, conditions, replicates, factors) in [(1, 2, 2, 0), (2, 2, 3, 3), (3, 3, 2, 2), (4, 4, 4, 1)] {
        let study = format!("--conditions {conditions} --replicates {replicates} --factors {factors}");
        scratch.succeed(&format!("simulate {study} --genes 1200 --periodic 0.5 --seed {seed} -o sim"));
        scratch.succeed("diff sim/study.toml --by condition --no-report -o out");
        let rows = |file: &str, name: &str| {
            let column = |name| scratch.column(file, name).into_iter();
            column("gene").zip(column("condition")).zip(column(name)).collect::<HashMap<_, _>>()
        };
        let (amplitudes, periodic) =
            (rows("out/rhythms.tsv", "amplitude"), rows("out/rhythms.tsv", "periodic"));
        let changes = rows("out/differences.tsv", "amplitude_change");
        for (key @ (gene, _), class) in &rows("out/differences.tsv", "class") {
            let keys = [&(gene.clone(), "condition1".into()), key];
            let [before, after] = keys.map(|key| amplitudes[key].parse::<f64>().unwrap());
            let change: f64 = changes[key].parse().unwrap();
            let agrees = match &**class {
                "loss" => after <= before / 3.0 && change < 0.0,
                "gain" => before <= after / 3.0 && change > 0.0,
                "change" => before.min(after) >= before.max(after) / 3.0,
                "same" => before.min(after) >= before.max(after) / 2.0,
                "none" => keys.iter().all(|&key| periodic[key] == "false"),
                _ => true,
            };
            assert!(agrees, "seed {seed}, {key:?}: {class}, {before} to {after}");
        }
    }
}

#[test]
fn low_values_that_go_missing_by_the_hour_make_no_rhythm() {
    let (mut random, hours) = (Random::seed_from_u64(1), day(4));
    let mut grid = noise(&mut random, &hours, 1500, (0, 0.0));
    for (row, level) in grid.rows.iter_mut().zip(normals(&mut random, 1500)) {
        for (value, hour) in row.iter_mut().zip(&hours) {
            let (own, limit) = (*value + 2.0 * level, 18.0 + 0.5 * (hour * TAU / 24.0).cos());
            *value = if own < limit { f64::NAN } else { own };
        }
    }
    let called = run(&Scratch::new(), &grid, "--period 24 --values log2").1;
    assert!(called.len() <= 3, "{called:?}");
}

#[test]
fn a_search_for_the_period_finds_none_in_noise_that_a_panel_shares() {
    let (scratch, hours) = (Scratch::new(), (0..60).map(|sample| f64::from(2 * sample)).collect::<Vec<_>>());
    let has_calls = |seed: &u64| {
        let grid = noise(&mut Random::seed_from_u64(*seed), &hours, 24, (1, 2.0));
        !run(&scratch, &grid, "--period 20:30 --sampling serial --values log2").1.is_empty()
    };
    // At 5% a study, more than three of twenty has a chance of 1.6%.
    assert!((0..20).filter(has_calls).count() <= 3);
}

#[test]
fn factors_are_found_in_a_culture_and_among_many_samples() {
    let scratch = Scratch::new();
    let culture: Vec<f64> = (0..30).map(|sample| f64::from(2 * sample)).collect();
    for (hours, flags) in [(culture, "--sampling serial"), (day(110), "--sampling independent")] {
        let mut grid = noise(&mut Random::seed_from_u64(1), &hours, 400, (2, 0.3));
        (0..80).for_each(|gene| add_rhythm(&mut grid.rows[gene], &hours, 0.5, gene as f64));
        let called = run(&scratch, &grid, &format!("--period 24 --values log2 {flags}")).1;
        assert_says(&scratch.read("out/summary.json"), &["allows for 2 hidden factors"]);
        assert!((72..=90).contains(&called.len()), "{flags}: {}", called.len());
    }
}

#[test]
fn min_level_drops_the_linear_rows_that_are_mostly_zero() {
    let (scratch, hours) = (Scratch::new(), day(3));
    let mut grid = noise(&mut Random::seed_from_u64(1), &hours, 60, (0, 0.0));
    (0..30).for_each(|gene| add_rhythm(&mut grid.rows[gene], &hours, 0.6, gene as f64));
    grid.rows.iter_mut().flatten().for_each(|value| *value = (*value - 19.0).exp2());
    grid.rows[59] = hours.iter().map(|&hour| if [4.0, 8.0].contains(&hour) { 1.5 } else { 0.0 }).collect();

    let said = run(&scratch, &grid, "--period 24 --values linear --min-count 1").0;
    assert_says(&said, &["(--min-count) does nothing"]);
    let said = run(&scratch, &grid, "--period 24 --values linear --min-level 1").0;
    assert!(!said.contains("--min-level"), "{said}");
    assert_eq!(scratch.column("out/skipped.tsv", "reason"), ["mean level under 1"]);
}

#[test]
fn the_last_check_is_silent_on_the_public_studies() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    if !data.exists() {
        return skip("../shared/data is not there");
    }
    let sheeted =
        |table: &str, sheet: &str, rest: &str| format!("{table} --samples {sheet} --period 24 {rest}");
    let mut studies = vec![
        sheeted("mucosa/expression.tsv", "mucosa/samples.tsv", "--subject subject"),
        sheeted("blood/sleep_loss.tsv", "blood/sleep_loss_samples.tsv", "--adjust condition"),
        sheeted("blood/mistimed_sleep.tsv", "blood/mistimed_sleep_samples.tsv", "--adjust condition"),
        sheeted("atlas/expression.tsv.gz", "atlas/samples.tsv", "--where tissue=liver"),
        "fibroblasts/intensities.tsv.gz --period 20:30 --sampling serial".into(),
        "alga_proteome/intensities.tsv.gz --period 24 --specimen none".into(),
        "plate/luminescence.tsv.gz --period 20:30 --sampling serial".into(),
        "replicates/yeast.tsv.gz --times 0:47:1 --period 24".into(),
    ];
    studies.extend(["yeast", "liver", "diet", "oracle"].map(|name| format!("{name}/study.toml")));
    for folder in ["ageing", "alga", "fly", "organs", "per_knockout", "reverb_knockout"] {
        let names = data.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        studies.extend(names.map(|name| format!("{folder}/{} --period 24", name.display())));
    }
    let scratch = Scratch::new();
    for study in studies {
        let mut command = scratch.command(&format!("run {study} --no-report -o"));
        let output = command.arg(scratch.path("out")).current_dir(&data).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !said.contains(WITHDRAWN), "{study}: {said}");
    }
}
