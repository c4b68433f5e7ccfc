//! `fit`, `score` and `merge`.

use crate::support::{QUICK, STUDY, Scratch, assert_same, assert_says, circadian_table};

#[test]
fn any_number_of_shards_merges_to_the_files_of_a_run() {
    let scratch = Scratch::sharded();
    scratch.succeed("merge s3 s1 s2 --no-report -o three");
    assert_same(&scratch.files("out"), &scratch.files("three"));
    scratch.succeed(&format!("score {STUDY} --fit out --shard 1/1 -o whole"));
    scratch.succeed("merge whole --no-report -o one");
    assert_same(&scratch.files("out"), &scratch.files("one"));
}

#[test]
fn a_merge_of_many_batches_of_genes_has_the_same_files_with_or_without_a_report() {
    let scratch = Scratch::new();
    scratch.succeed("simulate --genes 6000 --experiments 2 -o many");
    scratch.succeed("run many/study.toml -o out");
    for number in 1..=2 {
        scratch.succeed(&format!("score many/study.toml --fit out --shard {number}/2 -o s{number}"));
    }
    scratch.succeed("merge s2 s1 -o merged");
    let reported = scratch.files("out");
    assert_same(&reported, &scratch.files("merged"));
    scratch.succeed("merge s2 s1 --no-report -o bare");
    for (name, content) in scratch.files("bare").iter().filter(|(name, _)| !name.ends_with("manifest.json")) {
        assert!(reported[name] == *content, "{name} differs");
    }
}

#[test]
fn a_merge_counts_the_own_periods_of_all_series() {
    let scratch = Scratch::new();
    scratch.succeed("simulate --genes 5000 --experiments 1 -o many");
    scratch.succeed("fit many/study.toml --own-period -o fit");
    scratch.succeed("score many/study.toml --own-period --fit fit -o shard");
    let said = scratch.succeed("merge shard --no-report -o merged");
    let periods = scratch.column("merged/series.tsv", "own_period");
    let lacking = periods.iter().filter(|period| *period == "NA").count();
    let counts = [format!("Ownperiods:{}series", periods.len() - lacking), format!("{lacking}more:")];
    assert_says(&said.stdout.replace([',', ' '], ""), &[&counts[0], &counts[1]]);
}

#[test]
fn results_whose_trend_was_chosen_by_the_fit_still_serve_as_a_fit() {
    let scratch = Scratch::new();
    scratch.write("mice.tsv", circadian_table(&["Dbp", "Tef"], 1.0, |value| value));
    let input = "mice.tsv --period 24 --values log2 --sampling independent";
    scratch.succeed(&format!("run {input} --no-report -o out"));
    assert!(scratch.read("out/summary.json").contains("\"damping\": false"));
    scratch.succeed(&format!("score {input} --fit out -o shard"));
    scratch.refuse(&format!("score {input} --damping true --fit out -o shard"), &["settings differ"]);
}

#[test]
fn there_may_be_more_shards_than_genes() {
    let scratch = Scratch::new();
    scratch.write("one.tsv", "gene\t0\t4\t8\t12\t16\t20\na\t1\t2\t3\t2\t1\t0\nflat\t1\t1\t1\t1\t1\t1\n");
    let input = "one.tsv --period 24 --values log2";
    scratch.succeed(&format!("run {input} {QUICK} --no-report -o out"));
    for number in 1..=2 {
        scratch.succeed(&format!("score {input} --fit out --shard {number}/2 -o s{number}"));
    }
    scratch.succeed("merge s1 s2 --no-report -o merged");
    assert_same(&scratch.files("out"), &scratch.files("merged"));
    assert_eq!(scratch.column("merged/skipped.tsv", "gene"), ["flat"]);
}

#[test]
fn merge_names_a_missing_repeated_or_foreign_shard() {
    let scratch = Scratch::sharded();
    scratch.succeed(&format!("fit {STUDY} {QUICK} --seed 2 -o refit"));
    scratch.succeed(&format!("score {STUDY} --fit refit --shard 2/3 -o stranger"));
    scratch.succeed(&format!("score {STUDY} --fit fit --shard 2/9 -o ninth"));
    scratch.succeed(&format!("score {STUDY} --fit fit --shard 2/3 -o cut"));
    scratch.write("cut/cophase-store/shard.bin", "cut short");
    for flag in ["", "--no-report "] {
        let refuse = |rest: &str, phrases: &[&str]| scratch.refuse(&format!("merge {flag}{rest}"), phrases);
        refuse("s1 s3 -o out", &["missing shard: 2/3"]);
        refuse("s1 s2 s3 ./s2 -o out", &["2/3 is repeated", "s2 and ./s2"]);
        refuse("stranger s1 s3 -o out", &["stranger does not belong", "another fit"]);
        refuse("s1 ninth s3 -o out", &["ninth does not belong", "one of 9"]);
        refuse("s1 s2 s3 fit -o out", &["fit holds a fit, where a shard is needed"]);
        refuse("s1 s2 s3 -o s2", &["both read and written"]);
        refuse("s1 cut s3 -o out", &["cut is damaged"]);
    }
}

#[test]
fn score_takes_moved_input_and_refuses_changed_input() {
    let scratch = Scratch::sharded();
    std::fs::rename(scratch.path("sim"), scratch.path("moved")).unwrap();
    scratch.succeed("score moved/study.toml --fit fit --shard 3/3 -o s3");
    scratch.succeed("merge s1 s2 s3 --no-report -o merged");
    assert_eq!(scratch.read("merged/genes.tsv"), scratch.read("out/genes.tsv"));

    let score = "score moved/study.toml --fit fit --shard 1/3 -o s1";
    let table = scratch.files("moved").into_keys().find(|name| name.starts_with("exp")).unwrap();
    let original = scratch.read(&format!("moved/{table}"));
    scratch.write(&format!("moved/{table}"), original.replacen("\t-0.", "\t-1.", 1));
    scratch.refuse(score, &[&table, "differs"]);
    scratch.write(&format!("moved/{table}"), original);
    scratch.write("moved/study.toml", scratch.read("moved/study.toml").replace("log2", "ln"));
    scratch.refuse(score, &["differ"]);

    for shard in ["0/3", "4/3", "3", "1/0"] {
        scratch
            .refuse(&format!("score moved/study.toml --fit fit --shard {shard} -o s1"), &["I from 1 to N"]);
    }
    scratch.refuse("score moved/study.toml --fit fit -o fit", &["both read and written"]);
}
