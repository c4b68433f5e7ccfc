//! `enrich`: the table, its life in the folder, and files that are not gene sets.

use crate::support::{QUICK, STUDY, Scratch, assert_says, numbers};

const ENRICH: &str = "enrich out --sets sets.gmt --no-report";

/// The simulated genes that cycle, in capitals, and those that do not.
fn with_sets() -> Scratch {
    let scratch = Scratch::analysed();
    let column = |name| scratch.column("sim/truth.tsv", name);
    let genes = |wanted: &str| {
        let rows = column("gene").into_iter().zip(column("periodic"));
        rows.filter(|(_, periodic)| periodic == wanted).map(|(gene, _)| gene).collect::<Vec<_>>().join("\t")
    };
    let (cycling, flat) = (genes("true").to_uppercase(), genes("false"));
    let text = format!(
        "flat\t\t{flat}\r\n\r\n=cycling\t<b>\t{cycling}\t{cycling}\tabsent\t\r\ntiny\tna\tgene01\r\nvoid\tna"
    );
    scratch.write("sets.gmt", text);
    scratch
}

#[test]
fn the_set_of_cycling_genes_comes_first_and_no_set_is_dropped() {
    let scratch = with_sets();
    let said = scratch.succeed(ENRICH);
    assert_says(&said.stdout, &["gene names in sets.gmt match", "2 of 4 sets", "=cycling"]);
    assert_says(&said.stderr, &["1 set with no genes, such as \"void\""]);
    let workbook = calamine::open_workbook_auto(scratch.path("out/results.xlsx"));
    let sheet = calamine::Reader::worksheet_range(&mut workbook.unwrap(), "gene_sets").unwrap();
    assert_eq!(sheet[(1, 0)].to_string(), "=cycling");
    let header = "set\tgenes\tperiodic\tenrichment_q_value\tpeak_time\tconcentration\tp_value\tq_value\t";
    assert!(scratch.read("out/gene_sets.tsv").starts_with(header));
    let column = |name| scratch.column("out/gene_sets.tsv", name);
    assert_eq!(column("set"), ["'=cycling", "flat", "tiny", "void"]);
    assert_eq!(column("genes"), ["15", "35", "1", "0"]);
    assert_eq!(column("enrichment_q_value")[2..], ["NA", "NA"]);
    let q_values = numbers(column("enrichment_q_value")[..2].to_vec());
    assert!(q_values[0] < 1e-6 && q_values[1] > 0.9, "{q_values:?}");
}

#[test]
fn the_sets_outlive_a_new_report_but_not_a_new_analysis() {
    let scratch = with_sets();
    scratch.succeed(ENRICH);
    let table = scratch.read("out/gene_sets.tsv");
    std::fs::remove_file(scratch.path("out/gene_sets.tsv")).unwrap();
    scratch.succeed("report out --repair");
    assert_eq!(scratch.read("out/gene_sets.tsv"), table);
    assert_says(&scratch.read("out/report.html"), &["id=\"sets\"", "=cycling"]);
    scratch.succeed(ENRICH);
    assert!(!scratch.path("out/report.html").exists());
    scratch.succeed(&format!("run {STUDY} {QUICK} --no-report -o out"));
    assert!(
        scratch.files("out").keys().all(|name| !name.contains("gene_sets") && !name.contains("enrichment"))
    );
}

#[test]
fn a_file_that_is_not_gene_sets_changes_nothing() {
    let scratch = with_sets();
    scratch.succeed(ENRICH);
    let huge = "set\t\tgene01\n".repeat(200_001);
    let cases: [(&str, &[&str]); 8] = [
        ("", &["sets.gmt: there is no gene set", "a GMT file has"]),
        ("a\tb\nc\td\n", &["no set has a gene"]),
        ("a\tb\tgene01\nc,d,gene02\n", &["line 2", "has no tab"]),
        ("\tb\tgene01\n", &["line 1", "no name"]),
        ("a\tb\tgene01\nc\0\0\0", &["line 2", "binary"]),
        ("a\tb\t1017\t1019\n", &["only 0 of 2", "\"1017\"", "\"gene26\"", "aliases"]),
        ("a\tb\tgene01\tgene02\n", &["no set has 5 genes"]),
        (&huge, &["line 200001", "limit of 200000 gene sets"]),
    ];
    for (text, phrases) in cases {
        scratch.write("sets.gmt", text);
        scratch.refuse(ENRICH, phrases);
    }
}
