//! Published studies and other programs' example files, where `../shared/data` has them.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use crate::support::*;

/// A folder with a copy of the files of one folder of data.
fn copy_of(name: &str) -> Option<Folder> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(name);
    let Ok(entries) = source.read_dir() else {
        // Written past the test harness, which would hide it.
        let _ = writeln!(std::io::stderr(), "skipped: {} is absent", source.display());
        return None;
    };
    let copy = |folder: Folder, entry: std::fs::DirEntry| {
        folder.with(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap())
    };
    Some(entries.flatten().fold(Folder::new(), copy))
}

#[test]
fn studies_have_their_expected_genes_and_samples() {
    for folder in ["oracle", "yeast", "liver"].into_iter().filter_map(copy_of) {
        let outcome = folder.run("check study.toml");
        let expected = std::fs::read_to_string(folder.0.path().join("expected_experiments.tsv")).unwrap();
        for (line, block) in expected.lines().skip(1).zip(outcome.is_calm().out.split("\n\n")) {
            let [name, genes, samples, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let facts =
                [format!("{name}\n"), format!("kept     {genes} genes"), format!("samples  {samples} at")];
            assert!(facts.iter().all(|fact| block.contains(fact)), "{line}\n{block}");
        }
    }
    if let Some(folder) = copy_of("diet") {
        folder.run("check study.toml").is_calm().says("0 (×3), 4 (×3), 8 (×3), 12 (×3), 16 (×3), 20 (×3) h");
    }
}

#[test]
fn other_programs_files_need_only_a_period() {
    let Some(folder) = copy_of("formats") else { return };
    for (arguments, genes, distinct_times, first, last) in [
        ("biodare_columns.csv", 64, 80, 1, 159),
        ("biodare_columns.xlsx", 64, 80, 1, 159),
        ("biodare_rows.csv", 64, 80, 1, 159),
        ("cmap_1.2.gct --times 0:24:6", 10, 5, 0, 24),
        ("cmap_1.3.gct --times 0:20:4", 6, 6, 0, 20),
        // Two of its four series have values at every other time only.
        ("cosinorpy_tabs.csv", 2, 49, 0, 48),
        ("echo_example.csv", 12, 24, 2, 48),
        ("jtk_example1.txt", 250, 48, 18, 65),
        ("jtk_example2.txt", 250, 13, 0, 48),
        ("metacycle_uneven_replicates.csv", 20, 12, 0, 44),
        ("metacycle_uneven_times.csv", 20, 16, 19, 57),
        ("GSE3431_series_matrix.txt.gz --times 0:70:2", 9335, 36, 0, 70),
    ] {
        let series = folder.run(&format!("check {arguments} --period 24 --table")).series();
        let times: BTreeSet<_> = series.values().flatten().map(|&(time, _)| time as i32).collect();
        let found = (series.len(), times.len(), times.first(), times.last());
        assert_eq!(found, (genes, distinct_times, Some(&first), Some(&last)), "{arguments}");
    }
    let values = |file: &str| {
        folder.run(&format!("check {file} --period 24 --table")).series().into_values().collect::<Vec<_>>()
    };
    assert_eq!(values("biodare_columns.csv"), values("biodare_rows.csv"));
    folder.run("check GSE3431_series_matrix.txt.gz --period 300").refuses(&["GSM77298", "--times"]);
}
