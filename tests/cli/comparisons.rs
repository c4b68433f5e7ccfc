//! The figures of `evaluate` and `subsets`, against counts made from the tables.

use serde_json::Value;

use crate::support::{QUICK, Scratch, assert_says, numbers};

/// The genes of a table whose column reads `value`.
fn genes_where(scratch: &Scratch, file: &str, column: &str, value: &str) -> Vec<String> {
    let rows = scratch.column(file, "gene").into_iter().zip(scratch.column(file, column));
    rows.filter(|(_, cell)| cell == value).map(|(gene, _)| gene).collect()
}

/// A column of `evaluation.tsv`, in the row of this method and group.
fn figure(scratch: &Scratch, method: &str, group: &str, name: &str) -> f64 {
    let column = |name| scratch.column("out/evaluation.tsv", name);
    let row = column("method").iter().zip(column("group")).position(|row| row.0 == method && row.1 == group);
    column(name)[row.unwrap()].parse().unwrap()
}

#[test]
fn the_auc_is_the_share_of_pairs_that_genes_tsv_puts_in_order() {
    let scratch = Scratch::analysed();
    let ranked = scratch.column("out/genes.tsv", "gene");
    let list =
        |ranks: &[usize]| ranks.iter().map(|rank| ranked[rank - 1].to_uppercase() + "\n").collect::<String>();
    scratch.write("known.txt", list(&[1, 4, 4]) + "NOSUCH\n");
    scratch.write("negatives.txt", list(&[1, 2, 3, 9, 40]));

    let said = scratch.succeed("evaluate out --known known.txt --no-report");
    assert_says(&said.stderr, &["known.txt", "NOSUCH"]);
    assert!((figure(&scratch, "rank", "all", "auc") - 94.0 / 96.0).abs() < 1e-4);
    assert_eq!(figure(&scratch, "rank", "all", "known"), 2.0);

    let said = scratch.succeed("evaluate out --known known.txt --negatives negatives.txt --no-report");
    assert_says(&said.stderr, &["both lists", &ranked[0]]);
    assert_eq!(figure(&scratch, "rank", "all", "auc"), 6.0 / 8.0);

    scratch.write("mouse.txt", "Dbp\nPer2\n");
    scratch.refuse("evaluate out --known mouse.txt", &["mouse.txt", "Dbp", "gene01"]);
}

#[test]
fn every_method_finds_strong_rhythms_in_every_part_of_the_study() {
    let scratch = Scratch::analysed();
    scratch.write("known.txt", genes_where(&scratch, "sim/truth.tsv", "periodic", "true").join("\n"));
    scratch.succeed("evaluate out --known known.txt --no-report");
    let covered = numbers(scratch.column("out/experiments.tsv", "genes"));
    for (group, genes) in [("all", 50.0), ("Exp1", covered[0]), ("Exp2", covered[1]), ("lab=Rustici", 50.0)] {
        for method in ["rank", "snr", "lpi", "bic", "log_bayes_factor", "lichtenberg"] {
            let figure = |name| figure(&scratch, method, group, name);
            assert_eq!(figure("genes"), genes);
            assert!(figure("auc") > 0.65 && figure("auc_permuted") > 0.65, "{method} on {group}");
        }
    }
}

#[test]
fn subsets_agree_with_separate_runs() {
    let scratch = Scratch::analysed();
    scratch.write("old.txt", (1..=20).map(|gene| format!("gene{gene:02}\n")).collect::<String>());
    scratch.succeed(&format!(
        "subsets sim/study.toml --by experiment --list Old=old.txt {QUICK} --no-report -o both"
    ));
    let strict =
        |folder: &str| genes_where(&scratch, &format!("{folder}/genes.tsv"), "periodic_strict", "true");
    let [first, second] = [1, 2].map(|number| {
        let study = scratch.read("sim/study.toml");
        let parts: Vec<&str> = study.split("[[experiment]]").collect();
        scratch.write("sim/alone.toml", [parts[0], parts[number]].join("[[experiment]]"));
        scratch.succeed(&format!("run sim/alone.toml {QUICK} --no-report -o alone"));
        strict("alone")
    });
    let combined = strict("both");
    let stored: Value = serde_json::from_str(&scratch.read("both/cophase-store/subsets.json")).unwrap();
    assert_eq!(stored["subsets"][0]["called"], first.len());
    assert_eq!(stored["subsets"][1]["called"], second.len());
    assert_eq!(stored["growth"][1]["called"], combined.len());

    let in_all = combined.iter().filter(|gene| first.contains(gene) && second.contains(gene)).count();
    let mut regions = stored["overlap"]["regions"].as_array().unwrap().iter();
    assert_eq!(
        regions.find(|region| region["sets"] == serde_json::json!([0, 1])).unwrap()["combined"],
        in_all
    );
    let unlisted: Vec<&str> = combined.iter().map(String::as_str).filter(|&gene| gene > "gene20").collect();
    assert_eq!(stored["list_overlap"]["only_combined"], serde_json::json!(unlisted));

    scratch.refuse("subsets sim/study.toml --by lab -o both", &["one value", "Rustici"]);
    scratch.refuse(
        "subsets sim/study.toml --by experiment --list A=old.txt --list A=old.txt -o both",
        &["two lists"],
    );
}
