//! Commands and library calls that start from a results folder.

use std::fs;

use cophase::Column;

use crate::support::{QUICK, STUDY, Scratch, assert_same, assert_says, numbers};

#[test]
fn a_moved_folder_serves_without_its_inputs_until_a_new_run_replaces_it() {
    let scratch = Scratch::analysed();
    fs::rename(scratch.path("out"), scratch.path("moved")).unwrap();
    fs::rename(scratch.path("sim"), scratch.path("hidden")).unwrap();
    let tables = scratch.files("moved");

    scratch.write("known.txt", scratch.column("moved/genes.tsv", "gene")[..5].join("\n") + "\nnonesuch\n");
    let said = scratch.succeed("evaluate moved --known known.txt --no-report");
    assert_says(&said.stdout, &["5 known genes", "lichtenberg"]);
    assert_says(&said.stderr, &["nonesuch"]);
    assert_eq!(scratch.column("moved/evaluation.tsv", "method")[0], "rank");
    assert_eq!(numbers(scratch.column("moved/evaluation.tsv", "auc"))[0], 1.0);

    scratch.succeed("report moved");
    assert_says(&scratch.read("moved/report.html"), &["gene01", "known.txt"]);
    let said = scratch.succeed("plot moved GENE07");
    assert_eq!(said.stdout, "moved/figures/genes/gene07.svg\nmoved/figures/genes/gene07.png\n");
    assert_says(&scratch.read("moved/figures/genes/gene07.svg"), &["<svg"]);
    scratch.refuse("plot moved gene07 gen08", &["\"gen08\"", "gene08"]);

    fs::rename(scratch.path("hidden"), scratch.path("sim")).unwrap();
    scratch.succeed(&format!("run {STUDY} {QUICK} --no-report -o moved"));
    assert_same(&tables, &scratch.files("moved"));
    assert!(!scratch.path("moved/figures").exists());
}

#[test]
fn damage_to_any_file_is_named() {
    let scratch = Scratch::analysed();
    let checked = |(name, _): &(String, Vec<u8>)| !name.ends_with("lock") && name != "results.xlsx";
    for (name, content) in scratch.files("out").into_iter().filter(checked) {
        let path = format!("out/{name}");
        let mut flipped = content.clone();
        flipped[0] ^= 1;
        for damaged in [&content[..content.len() / 2], &flipped] {
            scratch.write(&path, damaged);
            scratch.refuse("report out", &["damaged", &name]);
        }
        fs::remove_file(scratch.path(&path)).unwrap();
        scratch.refuse("export out --format rnk", &[&name]);
        scratch.write(&path, content);
    }
}

#[test]
fn repair_writes_the_tables_again_and_keeps_an_edited_one() {
    let scratch = Scratch::analysed();
    let (genes, series) = (scratch.read("out/genes.tsv"), scratch.read("out/series.tsv"));
    scratch.write("out/genes.tsv", "sorted by hand");
    fs::remove_file(scratch.path("out/series.tsv")).unwrap();
    scratch.refuse("plot out gene01", &["--repair"]);
    assert_says(&scratch.succeed("report out --repair").stderr, &["genes.edited-1.tsv"]);
    assert_eq!((scratch.read("out/genes.tsv"), scratch.read("out/series.tsv")), (genes, series));
    assert_eq!(scratch.read("out/genes.edited-1.tsv"), "sorted by hand");
}

#[test]
fn other_folders_are_told_from_results() {
    let scratch = Scratch::sharded();
    scratch.refuse("report absent", &["absent does not exist"]);
    scratch.refuse("report out/genes.tsv", &["not a folder"]);
    scratch.refuse("report .", &["no finished results"]);
    scratch.refuse("report fit", &["holds a fit, where a whole analysis is needed"]);
    let manifest = "out/cophase-store/manifest.json";
    let original = scratch.read(manifest);
    scratch.write(manifest, original.replace("\"format_version\": ", "\"format_version\": 99"));
    scratch.refuse("report out", &["format 99", "newer"]);
    scratch.write(manifest, original.replace("\"genes.tsv\"", "\"../sim/truth.tsv\""));
    scratch.refuse(&format!("run {STUDY} -o out"), &["manifest.json is damaged"]);
}

#[test]
fn the_library_gives_the_numbers_and_files_of_the_command() {
    let scratch = Scratch::analysed();
    let mut settings = cophase::Settings::default();
    (settings.chains, settings.warmup, settings.draws) = (2, Some(60), Some(60));
    let study = cophase::Study::load(&scratch.path(STUDY)).unwrap();
    let results = cophase::run(&study, &settings, &cophase::Silent).unwrap();
    for (file, table) in [("genes", results.genes()), ("series", results.series())] {
        for (name, column) in table.columns() {
            let written = scratch.column(&format!("out/{file}.tsv"), name);
            let written = match column {
                Column::Text(_) => Column::Text(written),
                Column::Number(_) => Column::Number(numbers(written)),
                Column::Integer(_) => Column::Integer(written.iter().map(|it| it.parse().unwrap()).collect()),
                Column::Flag(_) => Column::Flag(written.iter().map(|it| it.parse().unwrap()).collect()),
            };
            assert_eq!(*column, written, "{file}: {name}");
        }
    }
    cophase::load(scratch.path("out")).unwrap().save_without_report(scratch.path("copy")).unwrap();
    assert_same(&scratch.files("out"), &scratch.files("copy"));
}
