//! `time`, on simulated mice whose times are known, and on real ones where the studies are at hand.

use std::path::Path;
use std::sync::LazyLock;

use crate::support::{Files, Grid, Scratch, assert_same, assert_says, numbers, skip};

/// Six times of six animals, in `wild_type.tsv` and `knockout.tsv`.
static MICE: LazyLock<Files> = LazyLock::new(|| {
    let scratch = Scratch::new();
    scratch.succeed("simulate --core-clock --conditions 2 --replicates 6 --genes 700 -o .");
    scratch.files("").into_iter().filter(|(name, _)| name.ends_with(".tsv")).collect()
});

fn hour(sample: usize) -> f64 {
    (sample / 6 * 4) as f64
}

/// The wild type's samples, named by their places alone.
fn hidden(scratch: &Scratch, samples: impl IntoIterator<Item = usize>) -> Grid {
    let (all, samples) = (Grid::parse(&scratch.read("wild_type.tsv")), Vec::from_iter(samples));
    let rows = all.rows.iter().map(|row| samples.iter().map(|&sample| row[sample]).collect()).collect();
    Grid { headers: samples.iter().map(|sample| format!("S{sample}")).collect(), genes: all.genes, rows }
}

fn wrapped(hours: f64) -> f64 {
    (hours + 12.0).rem_euclid(24.0) - 12.0
}

/// Against the times that the names of `hidden` stand for.
fn errors(scratch: &Scratch) -> Vec<f64> {
    let rows = scratch
        .column("out/times.tsv", "sample")
        .into_iter()
        .zip(scratch.column("out/times.tsv", "fitted_time"));
    rows.map(|(name, time)| {
        wrapped(time.parse().unwrap_or(f64::NAN) - hour(name[1..].parse().unwrap())).abs()
    })
    .collect()
}

/// Nine samples in ten, of which one with no time is none.
#[track_caller]
fn assert_timed(scratch: &Scratch, flags: &str, within: f64) {
    scratch.succeed(&format!("time {flags} --no-report -o out"));
    let errors = errors(scratch);
    assert!(
        10 * errors.iter().filter(|&&error| error < within).count() >= 9 * errors.len(),
        "{flags}: {errors:?}"
    );
}

fn condition(scratch: &Scratch, column: &str, row: usize) -> f64 {
    scratch.column("out/conditions.tsv", column)[row].parse().unwrap()
}

#[test]
fn a_day_a_morning_and_one_sample_are_timed_though_each_gene_has_an_offset() {
    let scratch = Scratch::holding(&MICE);
    for (samples, within) in [(0..36, 1.5), (6..18, 2.0), (20..21, 3.0)] {
        let mut table = hidden(&scratch, samples);
        for (gene, row) in table.rows.iter_mut().enumerate() {
            row.iter_mut()
                .for_each(|count| *count = (*count * (0.8 * (7.0 * gene as f64).sin()).exp2()).round());
        }
        scratch.write("new.tsv", table.text());
        assert_timed(&scratch, "new.tsv", within);
        assert!(!scratch.read("out/times.tsv").contains("offset"));
    }
}

#[test]
fn stated_times_only_give_the_offsets() {
    let scratch = Scratch::holding(&MICE);
    scratch.write("new.tsv", hidden(&scratch, 0..36).text());
    // Every other animal is said to have been taken 3 hours before it was, so its clock seems ahead.
    let line = |it: usize| match it {
        0 => "S0,NA,a\n".into(),
        _ => format!("S{it},{},{}\n", hour(it) - 3.0 * (it % 2) as f64, ["a", "b"][it % 2]),
    };
    scratch.write("sheet.csv", format!("sample,time,group\n{}", (0..36).map(line).collect::<String>()));
    let blank = |it: usize| format!("S{it},{}\n", ["a", "b"][it % 2]);
    scratch.write("blank.csv", format!("sample,group\n{}", (0..36).map(blank).collect::<String>()));
    scratch.succeed("time new.tsv --samples blank.csv --by group --no-report --threads 1 -o blind");
    let said = scratch.succeed("time new.tsv --samples sheet.csv --by group -o out");
    for column in ["fitted_time", "fitted_time_low", "clock_strength"] {
        assert_eq!(scratch.column("out/times.tsv", column), scratch.column("blind/times.tsv", column));
    }
    assert_eq!(scratch.column("out/times.tsv", "offset")[0], "NA");
    assert!(
        condition(&scratch, "offset", 0).abs() < 0.6 && (condition(&scratch, "shift", 1) - 3.0).abs() < 0.6
    );
    assert!(condition(&scratch, "shift_low", 1) > 1.0 && condition(&scratch, "shift_high", 1) > 3.0);
    assert_says(&said.stdout, &["36 of 36", "h earlier", "against a"]);
}

#[test]
fn a_stopped_clock_is_told_from_samples_of_one_time() {
    let scratch = Scratch::holding(&MICE);
    let said = scratch.succeed("time knockout.tsv -o out");
    assert!(condition(&scratch, "clock_strength_high", 0) < 0.3 && condition(&scratch, "timed", 0) == 0.0);
    assert_says(&said.stderr, &["cannot tell the time of 36 samples", "the clock is weak"]);
    scratch.refuse(
        "run knockout.tsv --samples out/times.tsv --period 24 -o list",
        &["leaves no sample", "fitted"],
    );
    for first in [0, 12, 24] {
        scratch.write("new.tsv", hidden(&scratch, first..first + 6).text());
        assert_timed(&scratch, "new.tsv", 2.0);
        assert!(
            condition(&scratch, "clock_strength", 0) > 0.3
                && condition(&scratch, "clock_strength_high", 0) > 0.7
        );
    }
}

#[test]
fn subjects_and_tissues_have_levels_of_their_own() {
    let scratch = Scratch::holding(&MICE);
    let mut table = hidden(&scratch, 0..36);
    for (gene, row) in table.rows.iter_mut().enumerate() {
        for (sample, count) in row.iter_mut().enumerate() {
            *count = (*count * (1.3 * ((gene * gene * (1 + sample % 6)) as f64).sin()).exp2()).round();
        }
    }
    scratch.write("new.tsv", table.text());
    let lines: String =
        (0..36).map(|it| format!("S{it},p{0},t{0},{1}\n", it % 6, 20 + it * 7 % 11)).collect();
    scratch.write("sheet.csv", format!("sample,person,tissue,age\n{lines}"));
    assert_timed(&scratch, "new.tsv --samples sheet.csv --subject person --adjust age", 2.0);
    assert_timed(&scratch, "new.tsv --samples sheet.csv --adjust tissue", 2.0);
}

#[test]
fn genes_match_by_case_id_and_alias_and_gaps_are_allowed_for() {
    let scratch = Scratch::holding(&MICE);
    let mut table = hidden(&scratch, 0..36);
    for gene in &mut table.genes {
        *gene = match gene.as_str() {
            "Arntl" => "BMAL1".into(),
            "Dbp" => "ENSG00000105516.11".into(),
            "Per2" => "probe7".into(),
            "Tef" | "Hlf" => format!("not{gene}"),
            _ => gene.to_uppercase(),
        };
    }
    (0..22)
        .for_each(|gene| table.rows[gene].iter_mut().skip(gene % 7).step_by(7).for_each(|it| *it = f64::NAN));
    scratch.write("new.tsv", table.text());
    scratch.write("aliases.tsv", "alias\tgene\nprobe7\tPER2\n");
    assert_timed(&scratch, "new.tsv --aliases aliases.tsv", 1.5);
    assert_eq!(scratch.column("out/clock_genes.tsv", "gene").len(), 20);
    // The run is not given the aliases, and writes beside the sheet.
    let sheet = scratch.read("out/times.tsv");
    scratch.succeed("run new.tsv --samples out/times.tsv --period 24 --no-report -o out");
    let genes = scratch.column("out/genes.tsv", "gene");
    assert!(genes.contains(&"notTef".into()) && !genes.iter().any(|it| ["probe7", "BMAL1"].contains(&&**it)));
    assert_eq!(scratch.read("out/times.tsv"), sheet);

    table.genes.iter_mut().skip(3).for_each(|gene| gene.insert(0, 'x'));
    scratch.write("few.tsv", table.text());
    scratch.refuse("time few.tsv -o few", &["3 of the 22 genes", "at least 5", "--aliases", "--like"]);
}

#[test]
fn every_layout_gives_the_same_times() {
    let scratch = Scratch::holding(&MICE);
    let table = hidden(&scratch, (0..36).step_by(4));
    let (genes, cell) =
        (0..table.genes.len(), |gene: usize, sample: usize| table.rows[gene][sample].to_string());
    let in_row = |(at, name): (usize, &String)| {
        format!("{name},{}\n", genes.clone().map(|it| cell(it, at)).collect::<Vec<_>>().join(","))
    };
    let long = |(at, name): (usize, &String)| -> String {
        genes.clone().map(|it| format!("{},{name},{}\n", table.genes[it], cell(it, at))).collect()
    };
    let samples = || table.headers.iter().enumerate();
    scratch.write("wide.tsv", table.text());
    scratch.write(
        "rows.csv",
        format!("sample,{}\n{}", table.genes.join(","), samples().map(in_row).collect::<String>()),
    );
    scratch.write("long.csv", format!("gene,sample,count\n{}", samples().map(long).collect::<String>()));
    scratch.succeed("time wide.tsv --no-report -o wide");
    for file in ["rows.csv", "long.csv"] {
        scratch.succeed(&format!("time {file} --no-report -o out"));
        assert_eq!(
            scratch.column("out/times.tsv", "fitted_time"),
            scratch.column("wide/times.tsv", "fitted_time")
        );
    }
}

#[test]
fn a_cell_cycle_is_learned_from_results_whose_files_are_gone() {
    let scratch = Scratch::new();
    scratch.succeed("simulate --genes 400 --experiments 4 --amplitude 0.8 -o yeast");
    let study = scratch.read("yeast/study.toml");
    let (others, last) = study.rsplit_once("[[experiment]]").unwrap();
    let held_out = scratch
        .read(&format!("yeast/{}", last.split("file = \"").nth(1).unwrap().split('"').next().unwrap()));
    scratch.write("yeast/study.toml", others);
    scratch.succeed("run yeast/study.toml --no-report -o clock");
    let truth = |column| numbers(scratch.column("yeast/truth_experiments.tsv", column));
    let (periods, shifts) = (truth("period"), truth("phase_shift"));
    std::fs::remove_dir_all(scratch.path("yeast")).unwrap();
    scratch.write("new.tsv", held_out);
    let before = scratch.files("clock");
    scratch.refuse("time new.tsv --like clock -o clock", &["would replace"]);
    scratch.succeed("time new.tsv --like clock -o out");
    assert_same(&before, &scratch.files("clock"));
    let period = numbers(scratch.column("clock/experiments.tsv", "period"))[0];
    let [stated, fitted] = ["time", "fitted_time"].map(|name| {
        scratch
            .column("out/times.tsv", name)
            .iter()
            .map(|it| it.parse().unwrap_or(f64::NAN))
            .collect::<Vec<f64>>()
    });
    let turns = |(time, fitted): (&f64, &f64)| {
        fitted / period - (time - stated[0]) / periods[3] - shifts[3] / std::f64::consts::TAU
    };
    let mut errors: Vec<f64> =
        stated.iter().zip(&fitted).map(turns).map(|it| (it - it.round()).abs()).collect();
    errors.sort_by(f64::total_cmp);
    // The first experiment may start after its time zero, which the limit allows for.
    assert!(errors[errors.len() / 2] < 0.12, "{errors:?}");
}

#[test]
fn names_stay_text_in_the_page() {
    let scratch = Scratch::holding(&MICE);
    scratch.write("new.tsv", hidden(&scratch, 0..2).text().replacen("S0", "<img src=x>", 1));
    scratch.succeed("time new.tsv -o out");
    let page = scratch.read("out/report.html");
    assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img src=x>"));
    scratch.succeed("report out");
    assert_eq!(scratch.read("out/report.html"), page);
}

#[test]
fn real_mice_of_another_lab_are_timed() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/per_knockout");
    if !data.is_dir() {
        return skip("needs the Per knockout study");
    }
    let scratch = Scratch::new();
    let files = ["wild_type.tsv.gz", "knockout.tsv.gz"].map(|name| data.join(name));
    assert!(scratch.command("time --no-report -o out").args(files).output().unwrap().status.success());
    let offsets = numbers(scratch.column("out/times.tsv", "offset")[..48].to_vec());
    assert!(2 * offsets.iter().filter(|it| it.abs() < 1.25).count() > offsets.len());
    assert!(condition(&scratch, "clock_strength", 0) > 0.7 && condition(&scratch, "clock_strength", 1) < 0.3);
}

#[test]
fn the_told_times_serve_as_the_sheet_of_a_table_of_lanes() {
    let scratch = Scratch::new();
    scratch.succeed("simulate --core-clock --genes 300 --lanes 2 -o sim");
    scratch.succeed("time sim/experiment_1.tsv --no-report -o told");
    let said = scratch.succeed("check sim/experiment_1.tsv --samples told/times.tsv --period 24");
    assert_says(&said.stdout, &["samples  18 at", "2 lanes each"]);
}
