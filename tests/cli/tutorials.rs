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
    assert_best_set(&scratch, "early", periods("results/experiments.tsv")[0] / 4.0, 8.0);
    assert_eq!(mislabelled(&scratch, "results/samples.tsv"), [""; 0]);
    let power = power_at(&scratch, "all");
    assert!(power[0] < power[1], "{power:?}");
}

/// The genes whose rows have one of these labels in a column.
fn genes_with(scratch: &Scratch, file: &str, column: &str, labels: &[&str]) -> Vec<String> {
    let rows = scratch.column(file, "gene").into_iter().zip(scratch.column(file, column));
    rows.filter(|(_, label)| labels.contains(&&**label)).map(|(gene, _)| gene).collect()
}

fn share_among(genes: &[String], others: &[String]) -> f64 {
    genes.iter().filter(|gene| others.contains(gene)).count() as f64 / genes.len() as f64
}

#[test]
fn the_circadian_tutorial_holds() {
    let scratch = follow(include_str!("../../docs/tutorial-circadian.md"));
    let [all, large, truth] = ["results/genes.tsv", "large/genes.tsv", "mice/truth.tsv"]
        .map(|it| genes_with(&scratch, it, "periodic", &["true"]));
    assert!(share_among(&all, &truth) > 0.88 && share_among(&truth, &all) > 0.5);
    assert!(large.contains(&"Dbp".into()) && 2 * large.len() < all.len());
    let peaks = scratch.read("peaks.txt");
    let peak: f64 = peaks.lines().find_map(|line| line.strip_prefix("Dbp\t")).unwrap().parse().unwrap();
    assert!((peak - 11.0).abs() < 0.5, "{peak}");
    assert_best_set(&scratch, "morning", 6.0, 1.0);
    assert_eq!(mislabelled(&scratch, "slipped/samples.tsv"), ["ZT12_1", "ZT4_1"]);
    let (twofold, smaller) = (power_at(&scratch, "2"), power_at(&scratch, "1.5"));
    assert!(twofold[0] > 0.5 && smaller[0] < 0.5 && smaller[1] > 0.5, "{twofold:?} {smaller:?}");
}

#[test]
fn the_knockout_tutorial_holds() {
    let scratch = follow(include_str!("../../docs/tutorial-knockout.md"));
    assert!(scratch.files("")["clock.pdf"].starts_with(b"%PDF"));
    let unchanged = genes_with(&scratch, "mice/truth.tsv", "change.knockout", &["same", "none"]);
    let called = genes_with(&scratch, "results/rhythms.tsv", "periodic", &["true"]);
    let mut by_lists = called.clone();
    by_lists.retain(|gene| called.iter().filter(|other| *other == gene).count() == 1);
    let by_test = genes_with(&scratch, "results/differences.tsv", "class", &["loss", "gain"]);
    let (by_lists, by_test) = (share_among(&by_lists, &unchanged), share_among(&by_test, &unchanged));
    assert!(by_lists > 0.2 && by_test < 0.1, "{by_lists} against {by_test}");
    let sets = |name| scratch.column("results/gene_sets.tsv", name);
    let q_value =
        |set: &str| numbers(sets("loss_q_value"))[sets("set").iter().position(|it| it == set).unwrap()];
    assert!(q_value("silenced") < 0.05 && q_value("spared") > 0.05);
}

#[test]
fn the_tutorial_on_time_holds() {
    let scratch = follow(include_str!("../../docs/tutorial-time.md"));
    let offsets = scratch.column("times/times.tsv", "offset");
    assert!(offsets[18..].iter().all(|it| it == "NA"), "{offsets:?}");
    for offsets in [offsets[..18].to_vec(), scratch.column("by_my_clock/times.tsv", "offset")] {
        assert!(numbers(offsets.clone()).iter().all(|it| it.abs() < 2.0), "{offsets:?}");
    }
    let strengths = numbers(scratch.column("times/conditions.tsv", "clock_strength"));
    assert!((strengths[0] - 1.0).abs() < 0.15 && strengths[1] < 0.3, "{strengths:?}");
    let width = |folder: &str, row: usize| {
        let limit = |name| scratch.column(&format!("{folder}/times.tsv"), name)[row].parse::<f64>().unwrap();
        (limit("fitted_time_high") - limit("fitted_time_low")).rem_euclid(24.0)
    };
    assert!(width("one", 0) > width("times", 6));
    let [called, truth] =
        ["results/genes.tsv", "mice/truth.tsv"].map(|it| genes_with(&scratch, it, "periodic", &["true"]));
    assert!(share_among(&called, &truth) > 0.88 && share_among(&truth, &called) > 0.4);
    assert!(
        !called.contains(&"Dbp".into())
            && scratch.column("results/skipped.tsv", "gene").contains(&"Dbp".into())
    );
}

#[test]
fn the_plate_tutorial_holds() {
    let scratch = follow(include_str!("../../docs/plates.md"));
    let mut periods = numbers(scratch.column("wells/series.tsv", "own_period"));
    periods.sort_by(f64::total_cmp);
    for (found, planted) in periods.iter().zip([23.85, 23.95, 24.05, 24.15, 25.85, 25.95, 26.05, 26.15]) {
        assert!((found - planted).abs() < 0.3, "{periods:?}");
    }
    let drug = |name| scratch.column("results/conditions.tsv", name)[1].parse::<f64>().unwrap();
    assert!(
        drug("period_change_low") < 2.0 && 2.0 < drug("period_change_high") && drug("period_q_value") < 0.001
    );
}
