//! What each command writes and says.

use std::process::Stdio;

use crate::support::{QUICK, STUDY, Said, Scratch, assert_same, assert_says, circadian_table, numbers};

#[test]
fn the_tables_have_their_columns() {
    let scratch = Scratch::analysed();
    let header = |file: &str| scratch.read(file).lines().next().unwrap().replace('\t', " ");
    assert_eq!(
        header("out/genes.tsv"),
        "gene rank periodic p_value q_value amplitude amplitude_low amplitude_high peak_time peak_time_low \
         peak_time_high phase snr snr_low snr_high lpi bic log_bayes_factor periodic_snr periodic_lpi \
         periodic_bic periodic_strict phase_conflict experiments observations wave_peak_time wave_swing \
         second_q_value second_amplitude second_peak_time level peak_percent"
    );
    assert_eq!(
        header("out/experiments.tsv"),
        "experiment genes samples period period_low period_high phase_shift phase_shift_low phase_shift_high \
         damping damping_low damping_high noise noise_low noise_high rhat ess harvest_ratio"
    );
    assert!(
        header("out/series.tsv").starts_with("gene experiment observations amplitude peak_time noise_sd")
    );
    assert_eq!(header("out/skipped.tsv"), "experiment gene reason");
    assert!(!scratch.path("out/draws.tsv").exists());

    assert_eq!(numbers(scratch.column("out/genes.tsv", "rank")), (1..=50).map(f64::from).collect::<Vec<_>>());
    let before_second = |line: &str| line.rsplitn(5, '\t').last().unwrap().to_owned();
    assert!(scratch.read("out/genes.tsv").lines().map(before_second).all(|line| !line.contains("NA")));
    let summary: serde_json::Value = serde_json::from_str(&scratch.read("out/summary.json")).unwrap();
    let called = scratch.column("out/genes.tsv", "periodic").iter().filter(|call| *call == "true").count();
    assert_eq!(summary["counts"]["periodic"], called);
    assert_eq!(summary["counts"]["series"], scratch.column("out/series.tsv", "gene").len());
    assert_eq!((&summary["format_version"], &summary["seed"]), (&4.into(), &1.into()));
    assert_eq!(summary["inputs"][0]["sha256"].as_str().unwrap().len(), 64);
}

#[test]
fn every_file_is_the_same_on_any_number_of_threads() {
    let scratch = Scratch::analysed();
    for threads in [1, 5] {
        let said =
            scratch.succeed(&format!("run {STUDY} {QUICK} --no-report --quiet --threads {threads} -o again"));
        assert_same(&scratch.files("out"), &scratch.files("again"));
        assert_eq!(said.stdout, "");
        assert!(said.stderr.lines().all(|line| line.starts_with("warning: ")), "{}", said.stderr);
    }
}

#[test]
fn a_run_on_a_plain_file_sums_up_and_keeps_the_files_own_clock() {
    let scratch = Scratch::new();
    scratch.write("liver.tsv", circadian_table(&["Dbp"], 1.0, |value| value));
    let said = scratch.succeed(&format!("run liver.tsv --period 24 {QUICK} --no-report -o out"));
    assert_says(&said.stdout, &["of 21 genes", "rate 0.05", "1 at least 2-fold", "best: Dbp", "held fixed"]);
    assert_says(&said.stdout, &["independent samples"]);
    assert_says(&said.stderr, &["note: ", "log2", "scoring genes"]);
    assert!(!said.stderr.contains(['\r', '\u{1b}']), "a log gets plain lines");
    for table in ["out/genes.tsv", "out/series.tsv"] {
        let peak = numbers(scratch.column(table, "peak_time"))[0];
        assert!((peak - 6.0).abs() < 0.3, "{table}: {peak}");
    }
}

#[test]
fn the_demo_says_that_it_is_simulated_and_what_it_found() {
    let scratch = Scratch::new();
    let said = scratch.succeed(&format!("demo --genes 80 {QUICK} --no-report"));
    let called = |file: &str| {
        let rows = scratch.column(file, "gene").into_iter().zip(scratch.column(file, "periodic"));
        rows.filter(|(_, periodic)| periodic == "true").map(|(gene, _)| gene).collect::<Vec<_>>()
    };
    let truth = called("cophase-demo/study/truth.tsv");
    let found = called("cophase-demo/genes.tsv").iter().filter(|gene| truth.contains(gene)).count();
    assert_says(
        &said.stdout,
        &["simulated", &format!("{found} of the {} truly periodic genes", truth.len())],
    );
    assert_eq!(scratch.column("cophase-demo/experiments.tsv", "experiment").len(), 10);
}

#[test]
fn a_fit_writes_the_experiments_alone() {
    let scratch = Scratch::sharded();
    let tables = || scratch.files("fit").into_keys().filter(|name| !name.contains('/')).collect::<Vec<_>>();
    assert_eq!(tables(), ["experiments.tsv", "summary.json"]);
    scratch.succeed(&format!("fit {STUDY} {QUICK} --model paper --save-draws -o fit"));
    assert_eq!(tables(), ["draws.tsv", "experiments.tsv", "summary.json"]);
    assert_eq!(scratch.column("fit/draws.tsv", "chain").len(), 2 * 60);
}

#[test]
fn subsets_keeps_its_comparison_with_the_combined_results() {
    let scratch = Scratch::analysed();
    scratch.write("list.txt", "gene01\ngene02\n");
    let experiment = |name: &str, file: &str| {
        format!("[[experiment]]\nfile = \"{file}\"\nvalues = \"log2\"\ntags = {{ lab = \"{name}\" }}\n")
    };
    let tables: Vec<String> =
        scratch.files("sim").into_keys().filter(|name| name.starts_with("exp")).collect();
    let study = format!(
        "period = [120, 200]\n{}{}",
        experiment("North", &tables[0]),
        experiment("South", &tables[1])
    );
    scratch.write("sim/labs.toml", study);
    scratch.refuse("subsets sim/labs.toml --by method -o out", &["method"]);
    scratch.refuse("subsets sim/labs.toml --by lab --list list.txt -o out", &["NAME=FILE"]);

    let said = scratch
        .succeed(&format!("subsets sim/labs.toml --by lab --list Old=list.txt {QUICK} --no-report -o out"));
    assert_says(&said.stdout, &["North", "South", "combined"]);
    cophase::load(scratch.path("out")).unwrap().save_without_report(scratch.path("copy")).unwrap();
    assert_says(&scratch.read("copy/cophase-store/subsets.json"), &["North", "Old"]);
}

#[test]
fn wrong_calls_exit_with_2_and_leave_no_trace() {
    let scratch = Scratch::analysed();
    scratch.write("bad.tsv", "gene\t0\t4\t8\t12\na\t1\t2\t3\t4\nb\t1\ttwo\t3\t4\nc\t4\t3\t2\t1\n");
    for folder in ["out", "new/deep"] {
        scratch.refuse(&format!("run absent.toml -o {folder}"), &["absent.toml"]);
        scratch.refuse(&format!("run bad.tsv --period 24 -o {folder}"), &["bad.tsv", "line 3", "two"]);
        scratch.refuse(&format!("run {STUDY} --fdr 5 -o {folder}"), &["fdr is 5"]);
        scratch.refuse(&format!("run {STUDY} --min-amplitude -1 -o {folder}"), &["min-amplitude is -1"]);
        scratch.refuse(&format!("run {STUDY} --threads 0 -o {folder}"), &["--threads"]);
        scratch.refuse(&format!("simulate --periodic 30 -o {folder}"), &["periodic is 30"]);
    }
    assert!(!scratch.path("new").exists());
    scratch.refuse("", &["Usage"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::analysed();
    let fit = format!("fit {STUDY} {QUICK} -o fit");
    for line in ["export out --format meta2d", "completions zsh", "run --help", &fit] {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let said = Said::from(scratch.command(line).stdout(closed()).stderr(closed()).output().unwrap());
        assert_eq!(said.status, Some(0), "{line}");
    }
}

#[test]
fn completions_know_the_flags() {
    assert_says(&Scratch::new().succeed("completions bash").stdout, &["subsets", "--min-amplitude"]);
}
