//! Scales, normalisation, replicates, degenerate rows and likely mistakes.

use crate::support::*;

const GAP: f64 = f64::NAN;

fn one_gene(values: &str) -> String {
    format!("gene,0,4,8,12,16,20\nDbp,{values}\n")
}

/// A rhythmic gene among 600 flat ones, with each sample loaded at its own depth.
fn loaded(depths: [f64; 6], on_scale: fn(f64) -> f64) -> String {
    let row = |name: &str, logs: [f64; 6]| {
        let cells = logs.iter().zip(depths).map(|(log, depth)| format!(",{}", on_scale(log + depth)));
        format!("{name}{}\n", cells.collect::<String>())
    };
    let flat: String =
        (0..600).map(|gene| row(&format!("g{gene}"), [1.0 + f64::from(gene) / 100.0; 6])).collect();
    format!("gene,0,4,8,12,16,20\n{}{flat}", row("Dbp", GENES[0].1.map(|value| value + 10.0)))
}

#[test]
fn each_scale_comes_to_log2() {
    let logs = [0.0, 1.0, 3.0, 2.0, 5.0, 4.0];
    read(one_gene("0,1,3,2,5,4"), "--values log10").has(
        "a",
        "Dbp",
        &TIMES,
        &logs.map(|log| log * 10_f64.log2()),
    );
    read(one_gene("0,1,3,2,5,4"), "--values ln").has("a", "Dbp", &TIMES, &logs.map(|log| log / 2_f64.ln()));
    read(one_gene("1,2,8,4,32,16"), "--values linear").has("a", "Dbp", &TIMES, &logs);
    read(one_gene("0,1,7,3,63,15"), "--values counts").has(
        "a",
        "Dbp",
        &TIMES,
        &[0.0, 1.0, 3.0, 2.0, 6.0, 4.0],
    );
}

#[test]
fn the_scale_is_guessed_aloud() {
    for (values, scale) in [
        ("1,2,3.5,4,5,14", "log2"),
        ("-1,0,1,2,1,0", "log2"),
        ("10,200,31,40,0,6", "counts"),
        ("10,200.5,31,4,5,6", "linear"),
    ] {
        describe(one_gene(values), "").says(&format!("guessed to be {scale}"));
    }
}

#[test]
fn normalising_removes_each_samples_depth() {
    let depths = [0.0, 1.0, -0.5, 0.25, 2.0, -1.0];
    for (scale, on_scale) in [("log2", (|log| log) as fn(f64) -> f64), ("linear", f64::exp2)] {
        let table = loaded(depths, on_scale);
        read(&table, &format!("--values {scale}")).has("a", "Dbp", &TIMES, &GENES[0].1);
        describe(&table, &format!("--values {scale}")).says("constant after preparation: 600");
        let unnormalised: Vec<_> =
            GENES[0].1.iter().zip(depths).map(|(value, depth)| value + depth).collect();
        read(&table, &format!("--values {scale} --normalise false")).has("a", "Dbp", &TIMES, &unnormalised);
    }
    read(csv(), "").is_the_table().says("not normalised");
}

#[test]
fn constant_rows_are_set_aside_before_normalising_could_shape_them() {
    let table = loaded([0.0, 1.0, -0.5, 0.25, 2.0, -1.0], |log| log) + "Flat,5,5,5,5,5,5\n";
    assert_eq!(read(table, "").names(), ["a/Dbp"]);
}

#[test]
fn a_zero_in_linear_values_is_a_measurement() {
    let logs = [0.0, 2.0, 3.0, 7.0, 15.0, 31.0].map(|value: f64| (value + 1.0).log2());
    read(one_gene("0,2,3,7,15,31"), "--values linear").has("a", "Dbp", &TIMES, &logs).says("offset of 1 ");
}

#[test]
fn technical_replicates_are_averaged() {
    let table = "gene,0,4,8,12,0,4,8,12\nDbp,1,2,3,4,3,6,NA,0\n";
    read(table, "--replicates technical").has("a", "Dbp", &TIMES[..4], &[2.0, 4.0, 3.0, 2.0]);
    read(table, "").has(
        "a",
        "Dbp",
        &[&TIMES[..4], &TIMES[..4]].concat(),
        &[1.0, 2.0, 3.0, 4.0, 3.0, 6.0, GAP, 0.0],
    );
}

#[test]
fn gaps_are_counted_by_time_and_not_by_sample() {
    let table = "gene,0,0,4,4,8,8,12,12\nfull,1,2,3,4,5,6,7,8\nhalf,1,,2,,3,,4,\nedge,,,2,1,3,1,4,1\nover,,,,,3,1,4,1\n";
    assert_eq!(read(table, "").names(), ["a/edge", "a/full", "a/half"]);
    assert_eq!(read(table, "--max-missing 0").names(), ["a/full", "a/half"]);
    assert_eq!(read(table, "--max-missing 0.5").names().len(), 4);
}

#[test]
fn each_degenerate_row_has_a_reason() {
    let rows = "good,20,30,40,50,60,70\nflat,3,3,3,3,3,3\nzero,0,0,0,0,0,0\none,,,9,,,\nnone,,,,,,\ntwo,20,,,,,30\nlow,1,2,3,2,1,0\n";
    let outcome = describe(format!("gene,0,4,8,12,16,20\n{rows}"), "--values counts --max-missing 1");
    outcome.says("kept     1 gene\n");
    outcome.says("6 rows (constant: 2; fewer than 3 values: 1; mean count under 10: 1; no values: 1; only one value: 1)");
    read(one_gene("3,3,3,3,3,3"), "").refuses(&["no gene is usable", "constant: 1"]);
}

#[test]
fn infinities_and_empty_samples_are_gaps_with_a_warning() {
    for infinity in ["Inf", "-Inf", "1e999", "-infinity"] {
        let outcome = read(csv().replace("7.5", infinity), "");
        outcome.has("a", "Dbp", &TIMES, &[1.5, 3.25, GAP, 6.0, 2.75, 0.5]).warns("infinite");
    }
    let table = csv_with(|line, row| row.insert(3, if line == 0 { "6" } else { "NA" }.into()));
    read(&table, "--max-missing 0").is_the_table().warns("1 sample with no values: \"6\"");
}

#[test]
fn five_hundred_time_points() {
    let times: Vec<_> = (0..500).map(|index| f64::from(index) / 4.0).collect();
    let values: Vec<_> = times.iter().map(|time| time.sin()).collect();
    let row = |numbers: &[f64]| numbers.iter().map(|number| format!(",{number}")).collect::<String>();
    read(format!("gene{}\nDbp{}\n", row(&times), row(&values)), "")
        .has("a", "Dbp", &times, &values)
        .is_calm();
}

#[test]
fn a_scale_that_the_values_cannot_have_is_refused() {
    read(csv(), "--values counts").refuses(&["negative", "\"Per2\" has -1.25 in column \"8\"", "--values"]);
    read(csv(), "--values linear").refuses(&["negative"]);
    read(one_gene("800,2500,1200,400,90,30"), "--values log2").refuses(&[
        "2500",
        "too large for a logarithm",
        "--values",
    ]);
    read(one_gene("80,150,120,40,90,30"), "--values log2").warns("large for a logarithm");
}

#[test]
fn a_period_that_the_sampling_cannot_show_is_caught() {
    read(csv(), "--times 0:1200:240").refuses(&["period of 24", "step of 240", "unit"]);
    read(csv(), "--period 6").refuses(&["twice the sampling step"]);
    read(csv(), "--period 6:30").warns("twice the sampling step");
    read(csv(), "--period 1440").refuses(&["under half of a period", "--time-unit"]);
    read(csv(), "--period 1440 --time-unit h").warns("under half of a period");
    let row = |cell: fn(i32) -> i32| (0..288).map(|index| format!(",{}", cell(index))).collect::<String>();
    read(format!("gene{}\nDbp{}\n", row(|index| 10 * index), row(|index| index % 7)), "")
        .refuses(&["another unit"]);
}

#[test]
fn a_short_course_has_no_trend_unless_asked() {
    describe(csv(), "").says("trend none, no damping");
    describe(csv(), "--trend linear --damping true").says("trend linear, damping");
    let table = |last: u32| format!("gene,0,4,8,12,16,20,24,{last}\nDbp,1,2,3,4,3,2,1,2\n");
    describe(table(30), "").says("trend block-release, damping");
    describe(table(29), "").says("trend none, no damping");
}

#[test]
fn small_linear_values_and_estimated_counts_are_told() {
    let logs = [0.0, 1.0, 3.0, 2.0, 5.0, 4.0];
    describe(one_gene("0.001,0.002,0.008,0.004,0.032,0.016"), "--table").has("a", "Dbp", &TIMES, &logs);
    describe(one_gene("0.5,1,2,4,2,1"), "").warns("--values");
    let table = |value: fn(f64, f64) -> f64| {
        let row = |gene: u32| TIMES.map(|time| format!(",{:.3}", value(f64::from(gene), time))).concat();
        format!(
            "gene,0,4,8,12,16,20\n{}",
            (0..60).map(|gene| format!("g{gene}{}\n", row(gene))).collect::<String>()
        )
    };
    describe(
        table(|gene, time| gene + time + if gene % 3.0 == 0.0 { 0.0 } else { (gene * time).sin().abs() }),
        "",
    )
    .says("guessed to be counts");
    describe(table(|gene, time| (gene + time + 1.0) * 1.237), "").says("guessed to be linear");
}

#[test]
fn min_count_sets_which_counts_stay() {
    let table = "gene,0,4,8,12\nlow,1,2,3,6\nhigh,20,30,40,50\n";
    assert_eq!(read(table, "--values counts").names(), ["a/high"]);
    assert_eq!(read(table, "--values counts --min-count 3").names(), ["a/high", "a/low"]);
    read(table, "--min-count -1").refuses(&["0 or more"]);
}
