//! Runs the commands of the tutorials as they are printed, and checks what the text says of them.
#![cfg(unix)]

use std::path::Path;

use crate::support::{Said, Scratch, numbers};

fn follow(page: &str) -> Scratch {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let programs = Path::new(env!("CARGO_BIN_EXE_cophase")).parent().unwrap();
    let scratch = Scratch::new();
    let mut shell = scratch.program("sh");
    shell.args(["-e", "-c", &blocks.collect::<String>()]);
    shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    let said = Said::from(shell.output().unwrap());
    assert_eq!(said.status, Some(0), "{}", said.stderr);
    scratch
}

#[track_caller]
fn assert_best_set(scratch: &Scratch, name: &str, peak_time: f64, tolerance: f64) {
    let first = |column| scratch.column("results/gene_sets.tsv", column).remove(0);
    let found = numbers(["enrichment_q_value", "q_value", "peak_time"].map(first).into());
    assert_eq!(first("set"), name);
    assert!(found[0] < 0.05 && found[1] < 0.05 && (found[2] - peak_time).abs() < tolerance, "{found:?}");
}

/// Of each design.
fn power_at(scratch: &Scratch, swing: &str) -> Vec<f64> {
    let rows = scratch.column("power.tsv", "swing").into_iter().zip(scratch.column("power.tsv", "power"));
    numbers(rows.filter(|(own, _)| own == swing).map(|(_, power)| power).collect())
}

fn mislabelled(scratch: &Scratch, file: &str) -> Vec<String> {
    let rows = scratch.column(file, "sample").into_iter().zip(scratch.column(file, "mislabelled"));
    rows.filter(|(_, mark)| mark == "true").map(|(sample, _)| sample).collect()
}

#[test]
fn the_cell_cycle_tutorial_holds() {
    let scratch = follow(include_str!("../../docs/tutorial-cell-cycle.md"));
    let periods = |file| numbers(scratch.column(file, "period"));
    for (fitted, truth) in
        periods("results/experiments.tsv").iter().zip(periods("yeast/truth_experiments.tsv"))
    {
        assert!((fitted / truth - 1.0).abs() < 0.05, "{fitted} against {truth}");
    }
    let column = |name| scratch.column("results/evaluation.tsv", name);
    let rows = column("method").into_iter().zip(numbers(column("auc")));
    let aucs: Vec<f64> = rows.filter(|(method, _)| method == "rank").map(|(_, auc)| auc).collect();
    assert!(aucs[1..=5].iter().all(|&alone| alone < aucs[0]), "{aucs:?}");
    assert!(scratch.read("by-method/report.html").contains("elutriation"));
    assert_best_set(&scratch, "early", 20.0, 8.0);
    assert_eq!(mislabelled(&scratch, "results/samples.tsv"), [""; 0]);
    let power = power_at(&scratch, "all");
    assert!(power[0] < power[1], "{power:?}");
}

#[test]
fn the_circadian_tutorial_holds() {
    let scratch = follow(include_str!("../../docs/tutorial-circadian.md"));
    let called = |file: &str| -> Vec<String> {
        let rows = scratch.column(file, "gene").into_iter().zip(scratch.column(file, "periodic"));
        rows.filter(|(_, periodic)| periodic == "true").map(|(gene, _)| gene).collect()
    };
    let (all, large) = (called("results/genes.tsv"), called("large/genes.tsv"));
    let clocks = all.iter().filter(|gene| gene.starts_with("clock")).count();
    assert!(clocks >= 32 && all.len() - clocks <= 8, "{all:?}");
    assert!((8..=27).contains(&large.len()), "{large:?}");
    let peaks = scratch.read("peaks.txt");
    let peak: f64 = peaks.lines().find_map(|line| line.strip_prefix("clock6\t")).unwrap().parse().unwrap();
    assert!((peak - 6.0).abs() < 1.0, "{peak}");
    assert_eq!(scratch.column("results/skipped.tsv", "gene").len(), 12);
    assert_best_set(&scratch, "morning", 6.0, 1.0);
    assert_eq!(mislabelled(&scratch, "slipped/samples.tsv"), ["ZT4_1", "ZT12_1"]);
    let (twofold, smaller) = (power_at(&scratch, "2"), power_at(&scratch, "1.5"));
    assert!(twofold[0] > 0.5 && smaller[0] < 0.5 && smaller[1] > 0.5, "{twofold:?} {smaller:?}");
}

#[test]
fn the_knockout_tutorial_holds() {
    let scratch = follow(include_str!("../../docs/tutorial-knockout.md"));
    let truth = |name| scratch.column("mice/truth.tsv", name);
    let fates: Vec<_> = truth("gene").into_iter().zip(truth("change.condition2")).collect();
    let unchanged_share = |file: &str| {
        let list = scratch.read(file);
        let unchanged = fates.iter().filter(|(_, fate)| fate == "same" || fate == "none");
        let wrong = unchanged.filter(|(gene, _)| list.lines().any(|line| line == gene));
        wrong.count() as f64 / list.lines().count() as f64
    };
    let (by_lists, by_test) = (unchanged_share("by_lists.txt"), unchanged_share("by_test.txt"));
    assert!(by_lists > 0.2 && by_test < 0.1, "{by_lists} against {by_test}");
    let sets = |name| scratch.column("results/gene_sets.tsv", name);
    let q_values = numbers(sets("loss_q_value"));
    assert_eq!(sets("set"), ["silenced", "spared"]);
    assert!(q_values[0] < 0.05 && q_values[1] > 0.05, "{q_values:?}");
}
