//! Comparisons with several factors, a number, a batch, or a baseline that two arms share.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Grid, Scratch, assert_same, assert_says, numbers};

const FACTORS: &str = "sim/study.toml --by genotype,diet --reference WT,chow --pairs all";
const SHEETED: &str = "diff values.tsv --samples sheet.csv --by group --period 24 --values log2 --no-report";

#[test]
fn two_factors_interact_only_where_their_effects_do_not_add() {
    let scratch = Scratch::new();
    scratch.succeed("simulate --two-factors --genes 1000 --periodic 0.4 --amplitude 0.8 -o sim");
    let said = scratch.succeed(&format!("diff {FACTORS} -o out"));
    assert_says(&said.stdout, &["genotype and diet interact", "KO_fat against WT_fat"]);
    assert_says(&scratch.read("out/report.html"), &["id=\"interactions\"", "id=\"pairs\""]);

    let truth = |name| scratch.column("sim/truth.tsv", name);
    let planted: HashMap<_, _> = truth("gene").into_iter().zip(numbers(truth("interaction"))).collect();
    let found = |name| scratch.column("out/interactions.tsv", name);
    let called: Vec<_> =
        found("gene").into_iter().zip(numbers(found("q_value"))).filter(|it| it.1 < 0.05).collect();
    let right = called.iter().filter(|it| planted[&it.0] > 0.0).count();
    let all = found("gene").iter().filter(|&gene| planted[gene] > 0.0).count();
    assert!(2 * right > all && called.len() - right <= called.len() / 10 + 2, "{right} of {called:?}");
    // Levels always add, and each factor changes hundreds of rhythms.
    let count = |name| numbers(found(name)).into_iter().filter(|&q| q < 0.05).count();
    assert!(count("level_q_value") <= 2 && count("genotype_q_value") > 100 && count("diet_q_value") > 100);
    assert_eq!(scratch.column("out/differences.tsv", "gene").len(), 6 * found("gene").len());

    scratch.succeed(&format!("fit {FACTORS} -o fit"));
    scratch.succeed("score sim/study.toml --fit fit -o shard");
    scratch.succeed("merge shard -o merged");
    assert_same(&scratch.files("out"), &scratch.files("merged"));
}

/// Writes 120 genes with a noise of 0.15, and a sheet of each sample's hour, group and batch.
fn write_study(scratch: &Scratch, samples: &[(u32, &str, &str)], mean: impl Fn(usize, usize) -> f64) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut value = |gene, sample| 8.0 + mean(gene, sample) + 0.15 * random.sample::<f64, _>(StandardNormal);
    let grid = Grid {
        headers: (0..samples.len()).map(|sample| format!("lib{sample}x")).collect(),
        genes: (0..120).map(|gene| format!("g{gene:03}")).collect(),
        rows: (0..120).map(|gene| (0..samples.len()).map(|sample| value(gene, sample)).collect()).collect(),
    };
    scratch.write("values.tsv", grid.text());
    let rows = grid.headers.iter().zip(samples).flat_map(|(name, (hour, groups, batch))| {
        groups.split('+').map(move |group| format!("{name},{hour},{group},{batch}\n"))
    });
    scratch.write("sheet.csv", format!("sample,time,group,batch\n{}", rows.collect::<String>()));
}

/// A column of `differences.tsv`, in the order of the genes.
fn differences(scratch: &Scratch, name: &str) -> Vec<String> {
    let column = |name| scratch.column("out/differences.tsv", name);
    let mut rows: Vec<_> = column("gene").into_iter().zip(column(name)).collect();
    rows.sort();
    rows.into_iter().map(|row| row.1).collect()
}

#[test]
fn a_batch_that_holds_more_of_one_group_leaves_the_change_of_level() {
    let scratch = Scratch::new();
    let animals = [("WT", "a"), ("WT", "a"), ("WT", "b"), ("KO", "a"), ("KO", "b"), ("KO", "b")];
    let samples: Vec<_> =
        (0..6).flat_map(|time| animals.map(|(group, batch)| (4 * time, group, batch))).collect();
    let real = |gene| f64::from(gene < 20);
    write_study(&scratch, &samples, |gene, sample| {
        1.5 * f64::from(samples[sample].2 == "b") + real(gene) * f64::from(samples[sample].1 == "KO")
    });
    let errors = |flags: &str| -> Vec<f64> {
        scratch.succeed(&format!("{SHEETED} {flags} -o out"));
        let changes = numbers(differences(&scratch, "level_change"));
        changes.iter().enumerate().map(|(gene, change)| change - real(gene)).collect()
    };
    // A third of the batch's 1.5 passes for a change. The noise gives one an error of 0.053.
    assert!(errors("--factors 0 --adjust none").iter().all(|&error| error > 0.25));
    assert_eq!(errors(""), errors("--adjust batch"));
    assert!(errors("--adjust batch").iter().all(|error| error.abs() < 0.25));
    let q_values = numbers(differences(&scratch, "level_q_value"));
    assert!(q_values[..20].iter().all(|&q| q < 0.05));
    assert!(q_values[20..].iter().filter(|&&q| q < 0.05).count() <= 4);

    let confounded: Vec<_> = samples.iter().map(|&(hour, group, _)| (hour, group, group)).collect();
    write_study(&scratch, &confounded, |_, _| 0.0);
    assert_says(
        &scratch.succeed(&format!("{SHEETED} --adjust batch -o out")).stderr,
        &["stays in level_change"],
    );
}

#[test]
fn a_shared_baseline_counts_in_both_arms_and_lends_neither_a_rhythm() {
    for baseline in ["sham+cut", "untreated"] {
        let scratch = Scratch::new();
        let later = (1..=6).flat_map(|time| ["sham", "cut"].map(|group| (4 * time, group, "a")));
        let samples: Vec<_> = [(0, baseline, "a")].into_iter().chain(later).flat_map(|it| [it; 3]).collect();
        write_study(&scratch, &samples, |gene, sample| {
            let (hour, group, _) = samples[sample];
            let cycles = gene < 40 && (gene >= 20 || group != "cut");
            f64::from(cycles) * (f64::from(hour) * TAU / 24.0).cos()
        });
        let said = scratch.succeed(&format!("{SHEETED} --reference sham -o out"));
        assert_says(&said.stderr, &["a baseline that they share"]);
        assert_eq!(scratch.column("out/conditions.tsv", "samples"), ["21", "21"]);
        assert!(differences(&scratch, "class")[..20].iter().all(|class| class == "loss"), "{baseline}");
    }
}

#[test]
fn amplitude_and_peak_time_are_tested_apart() {
    let scratch = Scratch::new();
    let samples: Vec<_> =
        (0..36).map(|sample| (4 * (sample / 6), ["WT", "KO"][sample as usize % 2], "a")).collect();
    write_study(&scratch, &samples, |gene, sample| {
        let (hour, group, _) = samples[sample];
        let (amplitude, delay) =
            [(2.0, 0.0), (1.0, 4.0), (1.0, 0.0)][if group == "KO" { gene / 40 } else { 2 }];
        amplitude * ((f64::from(hour) - delay - gene as f64) * TAU / 24.0).cos()
    });
    scratch.succeed(&format!("{SHEETED} -o out"));
    for (name, changed) in [("amplitude_q_value", 0..40), ("shift_q_value", 40..80)] {
        let q_values = numbers(differences(&scratch, name));
        assert!(q_values[changed].iter().all(|&q| q < 0.05), "{name}");
        assert!(q_values.iter().filter(|&&q| q < 0.05).count() <= 46, "{name}");
    }
}

#[test]
fn shared_noise_is_no_difference_with_one_animal_a_time() {
    let scratch = Scratch::new();
    let false_share = |seed: u32| {
        let study = "--conditions 2 --replicates 1 --factors 8 --genes 1500 --periodic 0.3";
        scratch.succeed(&format!("simulate {study} --seed {seed} -o sim"));
        scratch.succeed("diff sim/study.toml --by condition --no-report -o out");
        let truth = |name| scratch.column("sim/truth.tsv", name);
        let changes: HashMap<_, _> = truth("gene").into_iter().zip(truth("change.condition2")).collect();
        let found = |name| scratch.column("out/differences.tsv", name);
        let called: Vec<_> =
            found("gene").into_iter().zip(numbers(found("q_value"))).filter(|it| it.1 < 0.05).collect();
        let wrong = called.iter().filter(|it| ["same", "none"].contains(&&*changes[&it.0])).count();
        assert!(called.len() > wrong);
        wrong as f64 / called.len() as f64
    };
    let mut shares: Vec<f64> = (1..=9).map(false_share).collect();
    shares.sort_by(f64::total_cmp);
    // One study can go badly by any test. The median one keeps near the rate.
    assert!(shares[4] < 1.5 * 0.05, "{shares:?}");
}

#[test]
fn three_factors_tell_which_two_interact() {
    let scratch = Scratch::new();
    let cells = ["x,x,x", "x,x,y", "x,y,x", "x,y,y", "y,x,x", "y,x,y", "y,y,x", "y,y,y"];
    let samples: Vec<_> = (0..48).map(|sample| (4 * (sample as u32 / 8), cells[sample % 8], "one")).collect();
    // Genes 0 to 19 cycle where a and b are both y. In the next 20, a and c each add a rhythm.
    write_study(&scratch, &samples, |gene, sample| {
        let [a, b, c] = [4, 2, 1].map(|bit| f64::from(sample & bit > 0));
        1.2 * [a * b, a + c, 0.0][(gene / 20).min(2)] * (TAU * f64::from(samples[sample].0) / 24.0).cos()
    });
    scratch.write("sheet.csv", scratch.read("sheet.csv").replace("group", "a,b,c"));
    scratch.succeed(&format!("{} -o out", SHEETED.replace("group", "a,b,c")));
    for (test, expected) in [("", 0..20), ("a_b_", 0..20), ("a_c_", 0..0), ("b_c_", 0..0), ("c_", 20..40)] {
        let column = |name: &str| scratch.column("out/interactions.tsv", name);
        let rows = column("gene").into_iter().zip(numbers(column(&format!("{test}q_value"))));
        let mut called: Vec<usize> =
            rows.filter(|it| it.1 < 0.002).map(|it| it.0[1..].parse().unwrap()).collect();
        called.sort();
        assert_eq!(called, Vec::from_iter(expected), "{test}");
    }
}

#[test]
fn along_a_number_the_ends_of_the_line_are_compared() {
    let scratch = Scratch::new();
    let ages: Vec<String> = (0..61).map(|sample| (20 + sample * 37 % 61).to_string()).collect();
    let samples: Vec<_> = (0..61).map(|sample| (sample as u32 * 7 % 24, &*ages[sample], "one")).collect();
    // Per year, the first 20 genes lose 0.015 of their amplitude, and the next 20 gain 0.02 of level.
    write_study(&scratch, &samples, |gene, sample| {
        let (years, wave) =
            (ages[sample].parse::<f64>().unwrap() - 20.0, (TAU * f64::from(samples[sample].0) / 24.0).cos());
        [(1.0 - 0.015 * years) * wave, wave + 0.02 * years, 0.0][(gene / 20).min(2)]
    });
    scratch.write("sheet.csv", scratch.read("sheet.csv").replace("group", "age"));
    let input = "values.tsv --samples sheet.csv --period 24 --values log2";
    scratch.refuse(&format!("diff {input} --by age -o out"), &["--along age"]);
    scratch.refuse(&format!("diff {input} --along batch -o out"), &["\"one\"", "not a number"]);
    assert_says(&scratch.succeed(&format!("diff {input} --along age -o out")).stdout, &["along age"]);
    assert_eq!(scratch.column("out/conditions.tsv", "condition"), ["age 26", "age 74"]);
    assert_eq!(scratch.column("out/samples.tsv", "sample").len(), 61);
    let mean = |name: &str, first: usize| {
        numbers(differences(&scratch, name))[first..first + 20].iter().sum::<f64>() / 20.0
    };
    assert!(
        (mean("amplitude_change", 0) + 48.0 * 0.015).abs() < 0.06
            && mean("amplitude_change", 20).abs() < 0.06
    );
    assert!((mean("level_change", 20) - 48.0 * 0.02).abs() < 0.04 && mean("level_change", 0).abs() < 0.04);
    assert!(mean("q_value", 0) < 1e-3 && mean("q_value", 20) > 0.2);

    scratch.succeed(&format!("fit {input} --along age -o fit"));
    scratch.succeed(&format!("score {input} --fit fit -o shard"));
    scratch.succeed("merge shard -o merged");
    assert_same(&scratch.files("out"), &scratch.files("merged"));
}
