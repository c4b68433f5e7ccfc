//! Columns that are one piece of tissue: lanes, runs, copies and cells.

use std::fmt::Write;

use crate::support::{Grid, Scratch, assert_says};

const TWINS: &str = "as alike as repeated";

/// One day in two lanes, and the same with each library's lanes summed.
fn lanes_and_sums(scratch: &Scratch) -> (Grid, Grid) {
    scratch.succeed("simulate --lanes 2 --genes 600 --amplitude 0.6 -o sim");
    let lanes = Grid::parse(&scratch.read("sim/experiment_1.tsv"));
    let sum = |row: &Vec<f64>| row.chunks(2).map(|lanes| lanes[0] + lanes[1]).collect();
    let sums = Grid {
        headers: lanes.headers.iter().step_by(2).map(|header| header.replace("_L001", "")).collect(),
        rows: lanes.rows.iter().map(sum).collect(),
        genes: lanes.genes.clone(),
    };
    (lanes, sums)
}

/// What the command said, and its `genes.tsv`.
fn run(scratch: &Scratch, table: &str, flags: &str) -> (String, String) {
    scratch.write("counts.tsv", table);
    let said = scratch.succeed(&format!("run counts.tsv --period 24 {flags} --no-report -o out"));
    (said.stderr, scratch.read("out/genes.tsv"))
}

fn hour(header: &str) -> &str {
    header[2..].split('_').next().unwrap()
}

#[test]
fn named_lanes_give_the_result_of_their_sums() {
    let scratch = Scratch::new();
    let (lanes, sums) = lanes_and_sums(&scratch);
    let (said, expected) = run(&scratch, &sums.text(), "");
    assert!(!said.contains(TWINS), "{said}");

    let (said, found) = run(&scratch, &lanes.text(), "");
    assert_says(&said, &["36 columns were summed into 18 samples"]);
    assert_eq!(found, expected);
    assert_says(&scratch.column("out/samples.tsv", "columns")[0], &["ZT0_1_L001", "ZT0_1_L002"]);

    assert_eq!(run(&scratch, &lanes.text().to_lowercase(), "").1, expected);

    run(&scratch, &lanes.text(), "--specimen none");
    assert_eq!(scratch.column("out/samples.tsv", "sample").len(), 36);
}

#[test]
fn runs_are_merged_by_any_column_that_names_their_library() {
    let scratch = Scratch::new();
    let (lanes, sums) = lanes_and_sums(&scratch);
    let expected = run(&scratch, &sums.text(), "").1;
    let runs = Grid { headers: (0..36).map(|run| format!("SRR{}", 100 + run)).collect(), ..lanes.clone() };
    let sheet = |column: &str, prefix: &str| {
        let row = |(run, header): (usize, &String)| {
            format!("SRR{},{},{prefix}{}\n", 100 + run, hour(header), 500 + run / 2)
        };
        let rows: String = lanes.headers.iter().enumerate().map(row).collect();
        scratch.write("sheet.csv", format!("Run,time,{column}\n{rows}"));
    };
    for (column, prefix, flags) in [
        ("BioSample", "SAMN", ""),
        ("Experiment", "SRX", ""),
        ("tube", "t", ""),
        ("tube", "t", "--specimen tube"),
    ] {
        sheet(column, prefix);
        let (said, found) = run(&scratch, &runs.text(), &format!("--samples sheet.csv {flags}"));
        assert!(found == expected && !said.contains(TWINS), "{column}: {said}");
    }
    scratch.refuse("run counts.tsv --samples sheet.csv --specimen tub --period 24 -o x", &["\"tube\""]);
}

#[test]
fn a_day_that_was_pasted_twice_counts_once() {
    let scratch = Scratch::new();
    let day = lanes_and_sums(&scratch).1;
    let expected = run(&scratch, &day.text(), "").1;
    let later = |header: &String| {
        header.replacen(hour(header), &(hour(header).parse::<u32>().unwrap() + 24).to_string(), 1)
    };
    let twice = Grid {
        headers: day.headers.iter().cloned().chain(day.headers.iter().map(later)).collect(),
        rows: day.rows.iter().map(|row| row.repeat(2)).collect(),
        genes: day.genes.clone(),
    };
    let (said, found) = run(&scratch, &twice.text(), "");
    assert_says(&said, &["left out 18 columns", "\"ZT24_1\" is \"ZT0_1\""]);
    assert_eq!(found, expected);
}

#[test]
fn a_long_table_of_cells_is_summed_though_it_leaves_out_its_zeros() {
    let scratch = Scratch::new();
    let (lanes, sums) = lanes_and_sums(&scratch);
    run(&scratch, &sums.text(), "");
    let figures = || {
        let mut rows: Vec<_> = (scratch.column("out/genes.tsv", "gene").into_iter())
            .zip(scratch.column("out/genes.tsv", "amplitude"))
            .collect();
        rows.sort();
        rows
    };
    let expected = figures();

    let mut cells = "gene\tcell\tmouse\ttime\tcount\n".to_owned();
    for (gene, row) in lanes.genes.iter().zip(&lanes.rows) {
        for (cell, count) in row.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            writeln!(cells, "{gene}\tc{cell}\tm{}\t{}\t{count}", cell / 2, hour(&lanes.headers[cell]))
                .unwrap();
        }
    }
    assert!(cells.lines().count() < 36 * lanes.rows.len(), "some counts should be zero");
    run(&scratch, &cells, "--specimen mouse");
    assert_eq!(figures(), expected);
}
