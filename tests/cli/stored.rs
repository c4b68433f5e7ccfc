//! Holds the stored format to its description, and to the sample folders of every format so far.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::{Scratch, assert_says, column, files_below};

const HOW_TO_CHANGE: &str = "the stored format has changed: see the end of docs/store.md";

fn newest_format() -> u64 {
    let summary: serde_json::Value =
        serde_json::from_str(&Scratch::analysed().read("out/summary.json")).unwrap();
    summary["format_version"].as_u64().unwrap()
}

fn samples(format: u64) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/cli/samples/format-{format}"))
}

#[test]
fn the_records_are_those_of_the_manual() {
    let records = |text: &str, record: &str, field: &str| -> Vec<(String, Vec<String>)> {
        let (record, field) = (Regex::new(record).unwrap(), Regex::new(field).unwrap());
        let fields = |list: &str| field.captures_iter(list).map(|found| found[1].to_owned()).collect();
        record.captures_iter(text).map(|found| (found[1].to_owned(), fields(&found[2]))).collect()
    };
    let sources = [
        include_str!("../../crates/results/src/layout.rs"),
        include_str!("../../crates/results/src/diff/layout.rs"),
    ]
    .concat();
    let layout = Regex::new(r"since \d+:").unwrap().replace_all(&sources, "");
    let coded = records(&layout, r"record! \{ (\w+) \{([^}]*)\}", r"(\w+)");
    let described = records(include_str!("../../docs/store.md"), r"(?m)^\| `([A-Z]\w+)` \|(.*)", r"`(\w+)`");
    assert!(!coded.is_empty());
    assert_eq!(coded, described, "{HOW_TO_CHANGE}");
}

#[test]
fn every_format_opens_and_the_newest_is_written_as_it_was() {
    let newest = newest_format();
    for format in 1..=newest {
        let scratch = Scratch::holding(&files_below(&samples(format)));
        let results = cophase::load(scratch.path("analysis")).expect(HOW_TO_CHANGE);
        results.save(scratch.path("again")).unwrap();
        assert_says(&scratch.read("again/report.html"), &["known.txt", "elutriation"]);
        // Since format 4, a robust fit has no draws.
        for table in ["genes.tsv", "experiments.tsv", "series.tsv"]
            .into_iter()
            .chain((format < 4).then_some("draws.tsv"))
        {
            let (then, now) =
                (scratch.read(&format!("analysis/{table}")), scratch.read(&format!("again/{table}")));
            // A later release may add columns.
            for name in then.lines().next().unwrap().split('\t') {
                assert_eq!(column(&then, name), column(&now, name), "{table}, {name}: {HOW_TO_CHANGE}");
            }
        }
        if format == newest {
            let (then, now) = (scratch.files("analysis/cophase-store"), scratch.files("again/cophase-store"));
            for name in ["analysis.bin", "evaluation.json", "subsets.json"] {
                assert!(then[name] == now[name], "{name}: {HOW_TO_CHANGE}");
            }
        }
        scratch.succeed("score study/study.toml --fit fit --shard 2/12 -o second");
        scratch.refuse("merge shard -o merged", &["missing shards: 2/12"]);
        if format > 1 {
            let then = scratch.read("comparison/differences.tsv");
            fs::remove_file(scratch.path("comparison/differences.tsv")).unwrap();
            scratch.succeed("report comparison --repair");
            let now = scratch.read("comparison/differences.tsv");
            for name in then.lines().next().unwrap().split('\t') {
                assert_eq!(column(&then, name), column(&now, name), "{name}: {HOW_TO_CHANGE}");
            }
        }
    }
}

#[test]
#[ignore = "writes into the checkout; run it once for each new format"]
fn write_the_samples() {
    let folder = samples(newest_format());
    assert!(!folder.exists(), "the samples of a released format must stay as they are");
    let scratch = Scratch::new();
    scratch.write("known.txt", "gene01\ngene02\ngene03\n");
    scratch.succeed("simulate --genes 12 --experiments 2 --amplitude 0.8 -o study");
    let study =
        scratch.read("study/study.toml").replacen("method = \"elutriation\"", "method = \"block\"", 1);
    scratch.write("study/study.toml", study);
    fs::remove_dir_all(scratch.path("study/cophase-store")).unwrap();
    let input = "study/study.toml --no-report";
    scratch.succeed(&format!("subsets {input} --by method --list Old=known.txt -o analysis"));
    scratch.succeed("evaluate analysis --known known.txt --no-report");
    scratch.succeed(&format!("fit {input} -o fit"));
    scratch.succeed("score study/study.toml --fit fit --shard 1/12 -o shard");
    scratch.succeed("simulate --design one-day --genes 12 --conditions 2 --amplitude 1 -o conditions");
    scratch.succeed("diff conditions/study.toml --by condition --no-report -o comparison");
    fs::remove_dir_all(scratch.path("conditions")).unwrap();
    for (name, content) in scratch.files("") {
        fs::create_dir_all(folder.join(&name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), content).unwrap();
    }
}

#[test]
fn a_shard_of_format_1_still_merges() {
    let scratch = Scratch::holding(&files_below(&samples(1)));
    // The sample is the first of twelve shards. Here it becomes the only one.
    let (store, count) = ("shard/cophase-store", 20);
    let mut bytes = scratch.files(store)["shard.bin"].clone();
    let before = crc32fast::hash(&bytes);
    assert_eq!(std::mem::replace(&mut bytes[count], 1), 12);
    let manifest = scratch.read(&format!("{store}/manifest.json"));
    let manifest = manifest.replace(&before.to_string(), &crc32fast::hash(&bytes).to_string());
    scratch.write(&format!("{store}/manifest.json"), manifest);
    scratch.write(&format!("{store}/shard.bin"), bytes);

    let then = scratch.read("analysis/genes.tsv");
    for flags in ["", "--no-report"] {
        scratch.succeed(&format!("merge shard -o merged {flags}"));
        let now = scratch.read("merged/genes.tsv");
        let row = column(&then, "gene").iter().position(|gene| *gene == column(&now, "gene")[0]).unwrap();
        for name in ["amplitude", "peak_time", "log_bayes_factor"] {
            assert_eq!(column(&then, name)[row], column(&now, name)[0], "{name}");
        }
        assert!(column(&now, "p_value")[0].parse::<f64>().unwrap() > 0.0);
    }
}
