//! What a run makes of a sheet's columns by itself, under headers that say nothing.

use std::f64::consts::TAU;

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::*;

/// Six times × four samples of 200 genes in log2, of which 60 cycle. `label` gives a sample's cell from its harvest and its
/// place there. `shift` gives what is added to a gene, from those and a standard normal draw for each key that it asks for.
fn study(header: &str, label: fn(usize, usize) -> String, shift: fn(usize, usize, &[f64]) -> f64) -> Folder {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let samples = || (0..6).flat_map(|harvest| (0..4).map(move |place| (harvest, place)));
    let name = |(harvest, place): (usize, usize)| format!("lib{}", 100 + 4 * harvest + place);
    let mut table = format!("gene{}\n", samples().map(|it| format!(",{}", name(it))).collect::<String>());
    for gene in 0..200 {
        let draws: Vec<f64> = StandardNormal.sample_iter(&mut random).take(48).collect();
        let value = |((harvest, place), noise): ((usize, usize), &f64)| {
            let wave = f64::from(gene < 60) * (TAU * harvest as f64 / 6.0 + f64::from(gene)).cos();
            format!(
                ",{:.3}",
                4.0 + f64::from(gene % 9) + wave + 0.1 * noise + shift(harvest, place, &draws[24..])
            )
        };
        table += &format!("g{gene}{}\n", samples().zip(&draws).map(value).collect::<String>());
    }
    let rows = samples().map(|it| format!("{},{},{}\n", name(it), 4 * it.0, label(it.0, it.1)));
    Folder::new()
        .with("a.csv", table)
        .with("sheet.csv", format!("sample,time,{header}\n{}", rows.collect::<String>()))
}

fn check(folder: &Folder, flags: &str) -> Outcome {
    folder.run(&format!("check a.csv --samples sheet.csv --period 24 {flags}"))
}

const PLAIN: &str = "Design: 6 times × 4 replicates\n";

#[test]
fn one_that_names_a_tissue_twice_is_the_specimen() {
    let unique = study(
        "x",
        |harvest, place| format!("t{}", 2 * harvest + place / 2),
        |harvest, place, draws| 0.2 * draws[2 * harvest + place / 2],
    );
    let renumbered = study(
        "x",
        |_, place| format!("t{}", place / 2),
        |harvest, place, draws| 0.2 * draws[2 * harvest + place / 2],
    );
    check(&unique, "--specimen none").says(PLAIN);
    for folder in [unique, renumbered] {
        check(&folder, "").says("Design: 6 times × 2 replicates, 2 columns each\n").is_calm();
    }
}

#[test]
fn one_that_follows_a_body_is_the_subject_unless_it_is_numbered_anew() {
    let people =
        study("x", |_, place| ["Ann", "Bo", "Cy", "Di"][place].into(), |_, place, draws| 0.3 * draws[place]);
    check(&people, "").says("Design: 4 subjects × 6 times\n").is_calm();
    check(&people, "--subject none --adjust none").says(PLAIN);
    check(&study("mouse", |_, place| format!("m{place}"), |_, _, _| 0.0), "").says(PLAIN);
}

#[test]
fn one_that_moves_many_genes_is_allowed_for_and_so_is_sex() {
    let lopsided = study(
        "x",
        |harvest, place| ["Mon", "Tue"][usize::from(harvest + place > 3)].into(),
        |harvest, place, draws| 0.3 * f64::from(harvest + place > 3) * draws[0],
    );
    let by_harvest = study(
        "x",
        |harvest, _| ["Mon", "Tue"][usize::from(harvest > 1)].into(),
        |harvest, _, draws| f64::from(harvest > 1) * draws[0],
    );
    let quantity = study(
        "x",
        |harvest, place| format!("{}.5", (harvest + 5 * place) % 7),
        |harvest, place, draws| 0.05 * ((harvest + 5 * place) % 7) as f64 * draws[0],
    );
    let sex = study("x", |_, place| ["F", "M"][place % 2].into(), |_, _, _| 0.0);
    for folder in [lopsided, by_harvest, quantity, sex] {
        check(&folder, "").says("4 replicates, allowing for x\n");
        check(&folder, "--adjust none").says(PLAIN);
    }
    check(&study("batch", |_, place| format!("b{}", place % 2), |_, _, _| 0.0), "").says(PLAIN);
}

#[test]
fn a_quantity_that_follows_the_time_keeps_its_rhythms() {
    fn warmth(harvest: usize, place: usize) -> f64 {
        (TAU * harvest as f64 / 6.0).cos() + 0.2 * place as f64
    }
    let folder = study(
        "x",
        |harvest, place| format!("{:.2}", 37.0 + warmth(harvest, place)),
        |harvest, place, draws| warmth(harvest, place) * draws[0],
    );
    check(&folder, "").says(PLAIN).is_calm();
    check(&study("x", |harvest, _| ["lit", "dim"][harvest / 3].into(), |_, _, _| 0.0), "")
        .says(PLAIN)
        .is_calm();
}

#[test]
fn specimens_are_never_merged_across_conditions() {
    let folder = study(
        "genotype,mouse",
        |_, place| format!("{},m{}", ["+/+", "-/-"][place / 2], place % 2),
        |_, place, draws| 0.3 * draws[place / 2],
    );
    check(&folder, "--specimen mouse").refuses(&["\"genotype\" names the conditions"]);
    check(&folder, "--specimen mouse --adjust genotype").says("24 at 6 times");
}

#[test]
fn the_sheet_and_not_the_table_orders_the_conditions() {
    let folder = study("genotype", |_, place| ["KO", "WT"][place / 2].into(), |_, _, _| 0.0);
    let sheet = std::fs::read_to_string(folder.0.path().join("sheet.csv")).unwrap();
    let (header, rows) = sheet.split_once('\n').unwrap();
    let folder =
        folder.with("sheet.csv", format!("{header}\n{}", rows.lines().rev().collect::<Vec<_>>().join("\n")));
    check(&folder, "--by genotype").says("first condition, \"WT\"");
    let design = check(&folder, "--by genotype --design").out;
    check(&folder.with("sheet.csv", design), "--diff").says("first condition, \"WT\"");
}

#[test]
fn labels_that_slip_or_collide_are_kept_right() {
    let slip = study(
        "genotype",
        |harvest, place| if harvest + place == 8 { "wt" } else { ["KO", "WT"][place / 2] }.into(),
        |_, _, _| 0.0,
    );
    check(&slip, "--by genotype").refuses(&["\"wt\" among 11 of \"WT\"", "slip"]);
    let crossed = study("a,b", |_, place| ["p_q,r", "p,q_r", "p,r", "p_q,q_r"][place].into(), |_, _, _| 0.0);
    check(&crossed, "--by a,b").says("Design: 4 conditions");
}

#[test]
fn of_two_columns_of_times_the_one_that_spans_the_period_is_taken() {
    let folder = |header: &str, row: fn(usize) -> String| {
        let rows: String = (0..6).map(|at| format!("S{},{}\n", at + 1, row(at))).collect();
        Folder::new()
            .with("a.csv", csv_headed("S1,S2,S3,S4,S5,S6"))
            .with("sheet.csv", format!("sample,{header}\n{rows}"))
    };
    check(&folder("Timepoint,ZT", |at| format!("{},{}", at + 1, 4 * at)), "--table").is_the_table();
    check(&folder("time,ZT", |at| format!("{},{}", 4 * at, 20 - 4 * at)), "").refuses(&["--time-column"]);
    check(&folder("Timepoint", |at| format!("{}", at + 1)), "").refuses(&["under half of a period"]);
    for row in [
        |at| format!("{} days {:02}:00:00", at / 2, at % 2 * 12),
        |at| format!("{}.{:02}:00:00", at / 2, at % 2 * 12),
        |at| format!("{} d {} h", at / 2, at % 2 * 12),
    ] {
        check(&folder("time", row), "--table").is_the_table_at(&TIMES.map(|time| 3.0 * time));
    }
    // A period of about a day is in hours, whatever the unit of the times.
    check(&folder("time", |at| format!("{} min", 240 * at)), "--table").is_the_table();
    check(&folder("time", |at| format!("{} h 30 min", 4 * at)), "--table")
        .is_the_table_at(&TIMES.map(|time| time + 0.5));
}

#[test]
fn a_clean_comparison_prints_at_most_three_notes() {
    let folder = study("genotype", |_, place| ["WT", "KO"][place / 2].into(), |_, _, _| 0.0);
    let said = folder.run("diff a.csv --samples sheet.csv --by genotype --period 24 --no-report -o out");
    assert!((1..=3).contains(&said.is_calm().err.matches("note: ").count()), "{}", said.err);
}

#[test]
fn the_manual_lists_every_kind_of_warning() {
    let manual = include_str!("../../docs/warnings.md");
    let mut listed: Vec<_> = manual
        .lines()
        .filter_map(|line| line.split_once("<!-- ")?.1.split_once(" -->"))
        .map(|it| it.0)
        .collect();
    listed.sort_unstable();
    assert_eq!(
        listed,
        cophase_core::text::Warning::ALL.iter().map(|kind| format!("{kind:?}")).collect::<Vec<_>>()
    );
}
