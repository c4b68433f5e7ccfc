//! `power`, against studies that are then carried out.

use std::f64::consts::TAU;

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Scratch, assert_says, column, numbers};

const GENES: usize = 900;

/// A third of the genes cycle, with amplitudes from 0.1 to 0.7 times `gain`, in noise of 0.3.
fn day(replicates: usize, gain: f64, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let hours = || (0..6 * replicates).map(|sample| (sample / replicates * 4, sample % replicates + 1));
    let mut table =
        hours().fold("gene".to_owned(), |header, (hour, mouse)| format!("{header}\tZT{hour}_{mouse}"));
    for gene in 0..GENES {
        let amplitude = if gene % 3 == 0 { gain * (0.1 + 0.6 * gene as f64 / GENES as f64) } else { 0.0 };
        table += &format!("\ng{gene}");
        for (hour, _) in hours() {
            let noise: f64 = StandardNormal.sample(&mut random);
            table += &format!(
                "\t{:.3}",
                8.0 + amplitude * (TAU * hour as f64 / 24.0 + gene as f64).cos() + 0.3 * noise
            );
        }
    }
    table + "\n"
}

/// A column of the rows with this swing, one for each design.
fn at_swing(table: &str, swing: &str, name: &str) -> Vec<f64> {
    let rows = column(table, "swing").into_iter().zip(column(table, name));
    numbers(rows.filter(|(own, _)| own == swing).map(|(_, value)| value).collect())
}

#[track_caller]
fn assert_foreseen(foreseen: f64, q_values: Vec<String>) {
    let called = numbers(q_values).iter().filter(|&&q_value| q_value < 0.05).count() as f64;
    assert!((0.8..1.25).contains(&(foreseen / called)), "{foreseen} foreseen, {called} called");
}

#[test]
fn a_pilot_foresees_the_calls_of_a_larger_study() {
    let scratch = Scratch::new();
    for (name, replicates) in [("pilot", 2), ("large", 6)] {
        scratch.write(&format!("{name}.tsv"), day(replicates, 1.0, replicates as u64));
        scratch.succeed(&format!("run {name}.tsv --period 24 --values log2 --no-report -o {name}"));
    }
    let designs = "--times 0:20:4,0:20:4 --times 0:20:4x2 --times 0:20:4x6";
    let table = scratch.succeed(&format!("power --like pilot {designs} --plot curves.svg")).stdout;
    assert!(table.starts_with("design\tsamples\tswing\tpower\t"), "{table}");
    assert_eq!(at_swing(&table, "all", "samples"), [12.0, 12.0, 36.0]);
    let (calls, twofold) = (at_swing(&table, "all", "calls"), at_swing(&table, "2", "power"));
    assert_eq!(calls[0], calls[1]);
    assert_foreseen(calls[0], scratch.column("pilot/genes.tsv", "q_value"));
    assert_foreseen(calls[2], scratch.column("large/genes.tsv", "q_value"));
    // An amplitude of 0.5 in noise of 0.3 has a noncentrality of 17 in the pilot, and 50 in the large study.
    assert!((0.45..0.8).contains(&twofold[0]) && twofold[2] > 0.99, "{twofold:?}");
    assert_says(&scratch.read("curves.svg"), &["0:20:4x6 (36 samples"]);
}

#[test]
fn a_comparison_foresees_the_changes_of_a_larger_one() {
    let scratch = Scratch::new();
    for (name, replicates) in [("pilot", 3), ("large", 8)] {
        scratch.write("normal.tsv", day(replicates, 1.0, replicates as u64));
        scratch.write("mutant.tsv", day(replicates, -0.2, 10 + replicates as u64));
        scratch
            .succeed(&format!("diff normal.tsv mutant.tsv --period 24 --values log2 --no-report -o {name}"));
    }
    let table = scratch.succeed("power --like pilot --times 0:20:4x8").stdout;
    assert_eq!(column(&table, "condition")[0], "mutant");
    assert_foreseen(at_swing(&table, "all", "calls")[0], scratch.column("large/differences.tsv", "q_value"));
    assert_eq!(scratch.column("large/samples.tsv", "sample").len(), 96);
}

#[test]
fn a_design_that_cannot_show_a_rhythm_is_refused() {
    let scratch = Scratch::new();
    scratch.write("pilot.tsv", day(1, 0.0, 1));
    scratch.succeed("run pilot.tsv --period 24 --values log2 --no-report -o pilot");
    for (flags, cause) in [
        ("0,8,16x5", "3 distinct times"),
        ("0:96:12", "too few parts of the cycle"),
        ("0:4000:400", "cannot be seen"),
        ("0:20", "FIRST:LAST:STEP"),
        ("0:20:4x0", "whole number of replicates"),
        ("0:20:4x99999999999999999", "0:20:4x9"),
        ("0:20:4 --plot curves.jpg", ".pdf"),
        ("0:20:4 --plot absent/curves.png", "does not exist"),
    ] {
        let said = scratch.refuse(&format!("power --like pilot --times 0:22:2 --times {flags}"), &[cause]);
        assert_eq!(said.stdout, "");
    }
    scratch.refuse("power --like absent --times 0:20:4", &["absent does not exist"]);
    assert_says(&scratch.succeed("power --like pilot --times 0:20:4").stderr, &["Go by the fold swings"]);
}
