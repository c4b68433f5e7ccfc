//! Wells and subjects, each with a clock of its own; and the stages of a cycle.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::support::{Scratch, assert_says, numbers};

fn normal(random: &mut Rng) -> f64 {
    random.sample(StandardNormal)
}

fn table(headers: impl Iterator<Item = String>, rows: impl Iterator<Item = (String, Vec<f64>)>) -> String {
    let line = |name: String, cells: Vec<String>| format!("{name}\t{}\n", cells.join("\t"));
    let rows = rows.map(|(name, values)| line(name, values.iter().map(|it| format!("{it:.3}")).collect()));
    line("name".into(), headers.collect()) + &rows.collect::<String>()
}

/// How many of these rows' intervals hold their truth.
fn held(scratch: &Scratch, file: &str, name: &str, skipped: usize, truths: &[f64]) -> usize {
    let [low, high] =
        ["low", "high"].map(|end| numbers(scratch.column(file, &format!("{name}_{end}")).split_off(skipped)));
    (0..truths.len()).filter(|&at| low[at] <= truths[at] && truths[at] <= high[at]).count()
}

#[test]
fn the_interval_of_a_change_of_period_holds_though_wells_scatter() {
    const PLATES: usize = 100;
    let (scratch, random) = (Scratch::new(), &mut Rng::seed_from_u64(1));
    for wells in [3, 12] {
        let mut count = 0;
        for _ in 0..PLATES {
            let well = |at: usize| {
                let (group, mean) = [("WT", 24.0), ("mutant", 25.0)][at / wells];
                let (period, phase) = (mean + 0.4 * normal(random), 0.3 * normal(random));
                let wave = |hour: f64| 400.0 * (-hour / 90.0).exp() * (TAU * hour / period + phase).cos();
                (
                    format!("{group}_{at}"),
                    (0..120).map(|hour| 1000.0 + wave(hour.into()) + 20.0 * normal(random)).collect(),
                )
            };
            scratch
                .write("plate.tsv", table((0..120).map(|hour| format!("{hour}h")), (0..2 * wells).map(well)));
            scratch.succeed("diff plate.tsv --period 18:34 --no-report -o out");
            count += held(&scratch, "out/conditions.tsv", "period_change", 1, &[1.0]);
        }
        assert!(10 * count >= 9 * PLATES, "{count} with {wells} wells");
    }
}

#[test]
fn the_interval_of_a_subjects_shift_holds_though_genes_err_together() {
    const PEOPLE: usize = 20;
    const STUDIES: usize = 10;
    let (scratch, random, mut count) = (Scratch::new(), &mut Rng::seed_from_u64(2), 0);
    let samples =
        || (0..PEOPLE).flat_map(|person| (0..24).step_by(4).map(move |hour| (person, f64::from(hour))));
    let name = |(person, hour): (usize, f64)| format!("p{person:02}_ZT{hour}");
    let sheet: String = samples().map(|it| format!("{},{},p{:02}\n", name(it), it.1, it.0)).collect();
    scratch.write("sheet.csv", format!("sample,time,subject\n{sheet}"));
    for _ in 0..STUDIES {
        let mut shifts: Vec<f64> = (0..PEOPLE).map(|_| 1.5 * normal(random)).collect();
        let mean = shifts.iter().sum::<f64>() / PEOPLE as f64;
        shifts.iter_mut().for_each(|it| *it -= mean);
        let shared: Vec<f64> = samples().map(|_| 0.2 * normal(random)).collect();
        let gene = |gene: usize| {
            let (amplitude, loading) = (if gene < 30 { 0.6 } else { 0.0 }, normal(random));
            let wave = |(person, hour): (usize, f64)| {
                amplitude * (TAU * (hour - shifts[person] - gene as f64) / 24.0).cos()
            };
            (
                format!("g{gene}"),
                samples()
                    .zip(&shared)
                    .map(|(at, own)| 8.0 + wave(at) + loading * own + 0.3 * normal(random))
                    .collect(),
            )
        };
        scratch.write("values.tsv", table(samples().map(name), (0..100).map(gene)));
        scratch.succeed("run values.tsv --samples sheet.csv --subject subject --period 24 --values log2 --no-report -o out");
        count += held(&scratch, "out/subjects.tsv", "shift", 0, &shifts);
    }
    assert!(10 * count >= 9 * PEOPLE * STUDIES, "{count}");
    scratch.succeed("report out");
    assert_says(&scratch.read("out/report.html"), &["data-name=\"subjects\""]);
}

#[test]
fn markers_give_the_other_genes_their_stages_in_shards_too() {
    const STAGES: [&str; 4] = ["G1", "S", "G2", "M"];
    let (scratch, random) = (Scratch::new(), &mut Rng::seed_from_u64(3));
    // Gene 12 peaks in the first quarter of an hour, at minute 6.
    let peak = |gene: usize| 15.0 * (gene % 4) as f64 + 5.0 + (gene / 4 % 6) as f64 / 3.0;
    let gene = |gene: usize| {
        let wave = |minute: f64| f64::from(gene < 48) * (TAU * (minute - peak(gene)) / 60.0).cos();
        (
            format!("g{gene}"),
            (0..24).map(|step| 8.0 + wave(5.0 * f64::from(step)) + 0.1 * normal(random)).collect(),
        )
    };
    scratch.write("cells.tsv", table((0..24).map(|step| format!("{}min", 5 * step)), (0..200).map(gene)));
    let markers: String = (0..24).map(|gene| format!("G{gene},{}\n", STAGES[gene % 4])).collect();
    scratch.write("stages.csv", format!("Gene,Stage\n{markers}absent,S\n"));
    let study = "cells.tsv --period 60 --values log2 --stages stages.csv";
    assert_says(&scratch.succeed(&format!("run {study} -o out")).stderr, &["lacks 1 marker"]);
    let column = |name| scratch.column("out/genes.tsv", name);
    for ((gene, stage), percent) in
        column("gene").iter().zip(column("stage")).zip(numbers(column("peak_percent"))).take(48)
    {
        let gene: usize = gene[1..].parse().unwrap();
        assert!(
            stage == STAGES[gene % 4] && (percent - peak(gene) / 0.6).abs() < 3.0,
            "{gene} {stage} {percent}"
        );
    }
    assert_says(&scratch.read("out/figures/called_genes.svg"), &[">G1<", ">G2<"]);
    scratch.succeed(&format!("fit {study} -o fit"));
    (1..=2).for_each(|shard| {
        drop(scratch.succeed(&format!("score {study} --fit fit --shard {shard}/2 -o s{shard}")))
    });
    scratch.succeed("merge s1 s2 --no-report -o merged");
    assert_eq!(scratch.read("merged/genes.tsv"), scratch.read("out/genes.tsv"));

    scratch.succeed("plot out g1 --means --colours #123456 -o a.svg");
    assert_says(&scratch.read("a.svg"), &["width=\"88.1mm\"", "#123456", "s.e.m."]);
    scratch.refuse("plot out g1 --colours red,blue -o a.svg", &["1 condition", "2 colours"]);
    scratch.refuse("plot out --heatmap --colours mauve -o a.svg", &["\"mauve\" is no colour"]);
    scratch.write("cells.tsv", scratch.read("cells.tsv").replace("g1\t", "時計\t"));
    scratch.succeed("run cells.tsv --period 60 --values log2 -o out");
    scratch.refuse("plot out 時計 -o a.pdf", &["no letter \"時\"", ".svg"]);
}
