//! `diff`, from reads to tables, lists and shards.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Files, QUICK, Scratch, assert_same, assert_says, circadian_table, numbers};

const INPUT: &str = "sim/study.toml --by condition";
const PAIR: &str = "sim/condition1.tsv sim/condition2.tsv --period 24";

/// Three simulated conditions in `sim`, compared in `out`.
static COMPARED: LazyLock<Files> = LazyLock::new(|| {
    let scratch = Scratch::new();
    scratch.succeed("simulate --conditions 3 --genes 500 --periodic 0.4 --amplitude 0.8 -o sim");
    diff(&scratch, INPUT, "out");
    scratch.files("")
});

fn diff(scratch: &Scratch, input: &str, folder: &str) -> String {
    let said = scratch.succeed(&format!("diff {input} {QUICK} --no-report -o {folder}"));
    said.stdout + &said.stderr
}

/// A column by gene, in the rows of one condition if one is named.
fn by_gene(scratch: &Scratch, file: &str, condition: Option<&str>, name: &str) -> HashMap<String, String> {
    let conditions = condition.map(|_| scratch.column(file, "condition"));
    let rows = scratch.column(file, "gene").into_iter().zip(scratch.column(file, name)).enumerate();
    rows.filter(|(row, _)| conditions.as_ref().map(|all| &*all[*row]) == condition)
        .map(|(_, pair)| pair)
        .collect()
}

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

#[test]
fn simulated_changes_get_their_classes_shifts_and_levels() {
    let scratch = Scratch::holding(&COMPARED);
    let truth = |name: &str| by_gene(&scratch, "sim/truth.tsv", None, name);
    let found = |name: &str| by_gene(&scratch, "out/differences.tsv", Some("condition2"), name);
    let (changes, classes) = (truth("change.condition2"), found("class"));
    for (change, class) in
        [("loss", "loss"), ("gain", "gain"), ("shift", "change"), ("same", "same"), ("none", "none")]
    {
        let planted = classes.keys().filter(|&gene| changes[gene] == change).count();
        let called = classes.values().filter(|&it| it == class).count();
        let right = classes.iter().filter(|&(gene, it)| it == class && changes[gene] == change).count();
        assert!(
            10 * right >= 7 * planted && 10 * right >= 8 * called,
            "{class}: {right} of {planted}, {called} called"
        );
    }

    let (before, after, shifts) = (truth("peak_time"), truth("peak_time.condition2"), found("peak_shift"));
    let shifted = || shifts.iter().filter(|(gene, _)| changes[*gene] == "shift");
    let errors = shifted().map(|(gene, shift)| {
        ((number(shift) - number(&after[gene]) + number(&before[gene]) + 12.0).rem_euclid(24.0) - 12.0).abs()
    });
    assert!(errors.sum::<f64>() / (shifted().count() as f64) < 0.75);

    let (levels, low, high) =
        (truth("level_change.condition2"), found("level_change_low"), found("level_change_high"));
    let held =
        low.keys().filter(|&gene| (number(&low[gene])..number(&high[gene])).contains(&number(&levels[gene])));
    assert!(100 * held.count() > 85 * low.len());

    let (third, breadths) =
        (truth("change.condition3"), by_gene(&scratch, "out/genes.tsv", None, "periodic_in"));
    for (fates, breadth) in [(["same", "same"], "3"), (["same", "loss"], "2"), (["gain", "none"], "1")] {
        let planted = || breadths.iter().filter(|(gene, _)| [&changes[*gene], &third[*gene]] == fates);
        assert!(2 * planted().filter(|(_, it)| *it == breadth).count() > planted().count(), "{breadth}");
    }
    let wide = |name: &str| by_gene(&scratch, "out/by_condition.tsv", None, &format!("{name}.condition2"));
    assert_eq!(wide("class"), classes);
    for name in ["amplitude", "q_value", "level"] {
        assert_eq!(wide(name), by_gene(&scratch, "out/rhythms.tsv", Some("condition2"), name), "{name}");
    }
    assert_eq!(scratch.column("out/conditions.tsv", "condition"), ["condition1", "condition2", "condition3"]);
    let losses = classes.values().filter(|&it| it == "loss").count();
    assert_eq!(scratch.column("out/conditions.tsv", "loss")[1], losses.to_string());
}

#[test]
fn swapping_the_reference_changes_signs_and_leaves_p_values() {
    let scratch = Scratch::holding(&COMPARED);
    diff(&scratch, &format!("{INPUT} --reference condition2"), "swapped");
    let both = |name: &str| {
        let swapped = by_gene(&scratch, "swapped/differences.tsv", Some("condition1"), name);
        let usual = by_gene(&scratch, "out/differences.tsv", Some("condition2"), name).into_iter();
        usual.map(move |(gene, value)| (value, swapped[&gene].clone()))
    };
    assert!(both("p_value").chain(both("q_value")).all(|(usual, swapped)| usual == swapped));
    let mirrored = HashMap::from([("loss", "gain"), ("gain", "loss")]);
    assert!(both("class").all(|(usual, swapped)| *mirrored.get(&*usual).unwrap_or(&&*usual) == swapped));
    for name in ["amplitude_change", "peak_shift", "level_change"] {
        assert!(
            both(name).all(|(usual, swapped)| (number(&usual) + number(&swapped)).abs() < 1e-3),
            "{name}"
        );
    }
    let overall =
        |folder: &str| by_gene(&scratch, &format!("{folder}/genes.tsv"), None, "difference_q_value");
    assert_eq!(overall("out"), overall("swapped"));
}

#[test]
fn a_late_clock_is_measured_and_can_be_lined_up() {
    let scratch = Scratch::holding(&COMPARED);
    let table = scratch.read("sim/condition2.tsv");
    let (header, rows) = table.split_once('\n').unwrap();
    let later =
        header.split('\t').map(|name| match name.strip_prefix("ZT").and_then(|it| it.split_once('_')) {
            Some((hour, animal)) => format!("ZT{}_{animal}", number(hour) + 5.0),
            None => name.to_owned(),
        });
    scratch.write("late/condition2.tsv", later.collect::<Vec<_>>().join("\t") + "\n" + rows);
    let late = "sim/condition1.tsv late/condition2.tsv --period 24";
    diff(&scratch, PAIR, "on_time");
    diff(&scratch, late, "shared");
    assert_says(&diff(&scratch, &format!("{late} --clock own"), "own"), &["h later", "taken out"]);
    let second =
        |folder: &str, name: &str| numbers(scratch.column(&format!("{folder}/conditions.tsv"), name))[1];
    for folder in ["shared", "own"] {
        assert!(
            (second(folder, "shift") - 5.0).abs() < 0.3
                && (second(folder, "amplitude_ratio") - 1.0).abs() < 0.1
        );
        assert!((second(folder, "shift_low")..second(folder, "shift_high")).contains(&5.0));
    }
    assert!(second("shared", "same") < 0.15 * second("on_time", "same"));
    assert!((second("own", "same") / second("on_time", "same") - 1.0).abs() < 0.05);

    let times = |condition, name| by_gene(&scratch, "own/rhythms.tsv", Some(condition), name);
    let (own, aligned) = (times("condition2", "peak_time"), times("condition2", "aligned_peak_time"));
    let gene = &scratch.column("own/differences.tsv", "gene")[0];
    assert!(
        ((number(&own[gene]) - number(&aligned[gene])).rem_euclid(24.0) - second("own", "shift")).abs()
            < 0.05
    );
}

#[test]
fn a_condition_with_no_rhythm_takes_the_period_of_the_reference() {
    let scratch = Scratch::new();
    let clock = ["Arntl", "Dbp", "Per2", "Tef"];
    scratch.write("wt.tsv", circadian_table(&clock, 1.0, |value| value));
    scratch.write("ko.tsv", circadian_table(&clock[1..], 0.0, |value| value));
    let said = diff(&scratch, "wt.tsv ko.tsv --period 20:28 --values log2", "out");
    assert_says(&said, &["ko shows no rhythm of its own", "period of wt", "--clock own"]);
    let periods = numbers(scratch.column("out/conditions.tsv", "period"));
    assert!((periods[0] - 24.0).abs() < 0.3 && (periods[0] - periods[1]).abs() < 1e-3);
    let found = |name| by_gene(&scratch, "out/differences.tsv", None, name);
    assert_eq!(
        [&found("class")["Dbp"], &found("class")["Arntl"], &found("p_value")["Arntl"]],
        ["loss", "unclear", "NA"]
    );
    assert!(numbers(scratch.column("out/conditions.tsv", "amplitude_ratio"))[1] < 0.1);
}

/// Forty genes that peak around the cycle, among as many flat ones. `g0` comes half a cycle late in a mutant.
fn culture(hours: impl Iterator<Item = u32> + Clone, period: f64, is_mutant: bool, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut table = hours.clone().fold("gene".to_owned(), |header, hour| format!("{header}\t{hour}h"));
    for gene in 0..80 {
        let peak = f64::from(gene) / 40.0 + if is_mutant && gene == 0 { 0.5 } else { 0.0 };
        table += &format!("\ng{gene}");
        for hour in hours.clone() {
            let rhythm = if gene < 40 { (TAU * (f64::from(hour) / period - peak)).cos() } else { 0.0 };
            table += &format!("\t{:.3}", 8.0 + rhythm + 0.2 * random.sample::<f64, _>(StandardNormal));
        }
    }
    table + "\n"
}

#[test]
fn a_period_mutant_in_several_experiments_differs_only_in_the_gene_that_moved() {
    let scratch = Scratch::new();
    let experiments = [
        ("a", "wild", culture((0..48).step_by(2), 24.0, false, 1)),
        ("b", "short", culture((18..66).step_by(3), 21.0, true, 2)),
        ("c", "wild", culture((30..78).step_by(4), 24.0, false, 3)),
        ("d", "short", culture((6..54).step_by(2), 21.0, true, 4)),
    ];
    let mut study =
        "period = [19, 27]\nvalues = \"log2\"\ntime_unit = \"h\"\ntrend = \"none\"\ndamping = false\n"
            .to_owned();
    for (name, strain, table) in experiments {
        scratch.write(&format!("{name}.tsv"), table);
        study += &format!("[[experiment]]\nfile = \"{name}.tsv\"\ntags = {{ strain = \"{strain}\" }}\n");
    }
    scratch.write("study.toml", study);
    for model in ["robust", "paper"] {
        diff(&scratch, &format!("study.toml --by strain --model {model}"), "out");
        let periods = numbers(scratch.column("out/conditions.tsv", "period"));
        assert!((periods[0] - 24.0).abs() < 0.3 && (periods[1] - 21.0).abs() < 0.3, "{model}: {periods:?}");
        assert_eq!(scratch.column("out/conditions.tsv", "experiments"), ["2", "2"]);
        let first = |name: &str| scratch.column("out/differences.tsv", name).remove(0);
        assert_eq!([first("gene"), first("class")], ["g0", "change"], "{model}");
        assert!(number(&first("peak_shift")).abs() > 11.0, "{model}");
        let count = |class: &str| numbers(scratch.column("out/conditions.tsv", class))[1];
        assert!((37.0..=41.0).contains(&count("same")) && count("change") <= 2.0, "{model}");
    }
}

#[test]
fn shards_merge_to_the_files_of_one_run() {
    let scratch = Scratch::holding(&COMPARED);
    scratch.succeed(&format!("fit {INPUT} {QUICK} --save-draws -o fit"));
    scratch.succeed("score sim/study.toml --fit fit --shard 1/2 --threads 1 -o s1");
    scratch.succeed("score sim/study.toml --fit out --shard 2/2 -o s2");
    scratch.succeed("merge s2 s1 --no-report --threads 3 -o merged");
    assert_same(&scratch.files("out"), &scratch.files("merged"));
    scratch.refuse("merge s2 -o merged", &["missing shard: 1/2"]);
    scratch.refuse("merge s1 fit -o merged", &["fit holds a comparison's fit"]);
    scratch.write("sim/study.toml", scratch.read("sim/study.toml").replace("24.0", "23.0"));
    scratch.refuse("score sim/study.toml --fit fit -o s1", &["differ from those that were fitted"]);
}

#[test]
fn a_merge_of_more_genes_than_stay_in_memory_has_the_files_and_the_report_of_one_run() {
    let scratch = Scratch::new();
    let genes = cophase_analysis::samples::CANDIDATES + 1500;
    scratch.succeed(&format!("simulate --design one-day --conditions 2 --genes {genes} -o sim"));
    for model in ["robust", "paper"] {
        scratch.succeed(&format!("diff {INPUT} {QUICK} --model {model} -o out"));
        scratch.succeed("score sim/study.toml --fit out --shard 1/2 -o s1");
        scratch.succeed("score sim/study.toml --fit out --shard 2/2 -o s2");
        scratch.succeed("merge s2 s1 -o merged");
        assert_same(&scratch.files("out"), &scratch.files("merged"));
    }
}

#[test]
fn the_folder_reopens_and_export_prints_its_classes() {
    let scratch = Scratch::holding(&COMPARED);
    cophase::load_diff(scratch.path("out")).unwrap().save_without_report(scratch.path("again")).unwrap();
    assert_same(&scratch.files("out"), &scratch.files("again"));

    let classes = by_gene(&scratch, "out/differences.tsv", Some("condition3"), "class");
    let list = scratch.succeed("export out --class gain --condition condition3").stdout;
    assert_eq!(list.lines().count(), classes.values().filter(|&class| class == "gain").count());
    assert!(list.lines().all(|gene| classes[gene] == "gain"));
    let line = format!(
        "condition3_gain\tgain in condition3 against condition1\t{}\n",
        list.trim().replace('\n', "\t")
    );
    assert_says(&scratch.succeed("export out --format gmt").stdout, &[&line]);
    assert_says(
        &scratch.succeed("export out --format meta2d --condition condition1").stdout,
        &["meta2d_pvalue"],
    );
    scratch.refuse("export out --class gain", &["several conditions", "--condition"]);
    scratch.refuse("export out --class gain --condition condition1", &["the reference has no classes"]);
    scratch.refuse("export out --format rnk", &["one condition", "--condition"]);
    Scratch::analysed().refuse("export out --format gmt", &["where a comparison of conditions is needed"]);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let scratch = Scratch::new();
    let table = circadian_table(&["Dbp"], 1.0, |value| value);
    scratch.write("wt.tsv", &table);
    scratch.write("ko.tsv", &table);
    scratch.write("fly.tsv", table.replace("flat", "CG").replace("Dbp", "per"));
    scratch.write("short.tsv", "gene\tZT0\tZT8\tZT16\nDbp\t1\t2\t4\n");
    let refuse =
        |input: &str, phrases: &[&str]| scratch.refuse(&format!("diff {input} --period 24 -o out"), phrases);
    refuse("wt.tsv", &["only one condition"]);
    refuse("wt.tsv ko.tsv --reference wild", &["\"wild\"", "no such condition", "\"wt\", \"ko\""]);
    refuse("wt.tsv fly.tsv", &["no gene in common"]);
    refuse("wt.tsv short.tsv", &["condition \"short\"", "3 distinct times"]);
}
