//! Which rows are one gene.

use crate::support::*;

/// Two experiments whose three rows have these names, and perhaps a table of aliases.
fn check(first: [&str; 3], second: [&str; 3], aliases: &str) -> Outcome {
    let table = |names: [&str; 3]| {
        csv_with(|line, row| row[0] = if line == 0 { "gene" } else { names[line - 1] }.into())
    };
    let folder =
        Folder::new().with("a.csv", table(first)).with("b.csv", table(second)).with("aliases.txt", aliases);
    let flag = if aliases.is_empty() { "" } else { "--aliases aliases.txt" };
    folder.run(&format!("check a.csv b.csv --period 24 --table {flag}"))
}

#[test]
fn case_spaces_and_ensembl_versions_do_not_split_a_gene() {
    let outcome =
        check(["Dbp", "WT LHY", "ENSMUSG00000055866.9"], [" DBP", "wtLHY", "ENSMUSG00000055866.12"], "");
    for (gene, (_, values)) in ["Dbp", "WT LHY", "ENSMUSG00000055866.9"].into_iter().zip(GENES) {
        outcome.has("a", gene, &TIMES, &values).has("b", gene, &TIMES, &values).is_calm();
    }
}

#[test]
fn distinct_genes_of_one_file_stay_distinct() {
    let outcome = check(["Dl", "dl", "AC1234.1"], ["dl", "DL", "AC1234.2"], "");
    assert_eq!(outcome.names(), ["a/AC1234.1", "a/Dl", "a/dl", "b/AC1234.2", "b/DL", "b/dl"]);
    outcome.says("stay distinct").has("a", "dl", &TIMES, &GENES[1].1).has("b", "dl", &TIMES, &GENES[0].1);
    assert_eq!(check(["Dl", "dl", "x"], ["x", "y", "z"], "Dl\tFBgn1\n").names()[..2], ["a/FBgn1", "a/dl"]);
}

#[test]
fn aliases_rename_and_rows_of_one_gene_are_averaged() {
    let mean: Vec<_> = GENES[0].1.iter().zip(GENES[1].1).map(|(a, b)| (a + b) / 2.0).collect();
    for aliases in [
        "alias\tgene\nBmal1\tArntl\nMop3\tArntl\n",
        "\u{feff}Gene;Alias\r\nArntl;Bmal1\r\nArntl ;Mop3",
        "# mine\nBmal1,Arntl\nMop3,Arntl",
    ] {
        let outcome = check(["BMAL1", "Mop3", "Actb"], ["arntl", "Dbp", "Actb"], aliases);
        outcome.has("a", "Arntl", &TIMES, &mean).has("b", "Arntl", &TIMES, &GENES[0].1).says("averaged");
    }
    check(["a", "b", "c"], ["a", "b", "c"], "Bmal1\nMop3\n").refuses(&["aliases.txt", "two columns"]);
}

#[test]
fn an_alias_of_two_genes_renames_nothing() {
    let outcome = check(
        ["p21", "Tceal1", "Actb"],
        ["p21", "Tceal1", "Actb"],
        "p21\tCdkn1a\np21\tTceal1\nTceal1\tActb\n",
    );
    assert_eq!(outcome.warns("\"p21\"").names()[..3], ["a/Actb", "a/Tceal1", "a/p21"]);
}

#[test]
fn dates_and_little_overlap_are_warned_of() {
    check(["2-Sep", "Mar-01", "9/2/2021"], ["2-Sep", "Mar-01", "Sept2"], "").warns("3 gene names into dates");
    check(["Dbp", "Per2", "Actb"], ["1415670_at", "1415671_at", "1415672_at"], "")
        .refuses(&["only 0 of its 3 gene names"]);
}

#[test]
fn a_row_with_no_name_is_accounted_for() {
    describe(csv().replace("Dbp", "").replace("Per2", "NA"), "").says("2 rows (no gene name: 2)");
}

#[test]
fn aliases_may_have_row_numbers_and_are_never_idle_in_silence() {
    let names = ["ENST00001", "ENST00002", "ENST00003"];
    for aliases in [
        "TXNAME\tGENEID\n1\tENST00001\tA\n2\tENST00002\tB\n3\tENST00003\tC\n",
        "1\tENST00001\tA\n2\tENST00002\tB\n3\tENST00003\tC\n",
    ] {
        assert_eq!(check(names, names, aliases).is_calm().names()[..3], ["a/A", "a/B", "a/C"]);
    }
    check(names, names, "A\tENST00001\nB\tENST00002\n").refuses(&["no row is among the aliases"]);
    check(names, names, "ENST00001\tA\n").is_calm();
    check(["x", "y", "z"], ["x", "y", "z"], "Arntl\tBmal1\n")
        .refuses(&["such as \"x\", \"y\", and the aliases have \"Arntl\""]);
}

#[test]
fn genes_of_the_worm_are_no_dates() {
    let alone = |names| check(names, names, "");
    alone(["apr-1", "sep-1", "lin-42"]).is_calm();
    alone(["APR-1", "SEP-1", "LIN-42"]).is_calm();
    alone(["apr-01", "1-Sep", "lin-42"]).warns("2 gene names into dates");
    alone(["mar-10", "Dbp", "Per2"]).warns("\"mar-10\"");
}
