//! What follows `diff`: its report, `plot` and `enrich`.

use std::sync::LazyLock;

use crate::support::{Files, Scratch, assert_same, assert_says, numbers};

/// Two simulated conditions in `sim`, compared in `out`, and `sets.gmt` with a set for each planted fate.
static COMPARED: LazyLock<Files> = LazyLock::new(|| {
    let scratch = Scratch::new();
    scratch.succeed("simulate --conditions 2 --genes 400 --periodic 0.5 --amplitude 0.8 -o sim");
    scratch.succeed("diff sim/study.toml --by condition -o out");
    let truth = |name| scratch.column("sim/truth.tsv", name);
    let (genes, fates, before, after) =
        (truth("gene"), truth("change.condition2"), truth("peak_time"), truth("peak_time.condition2"));
    let is_delayed = |row: usize| {
        let [before, after] = [&before[row], &after[row]].map(|time| time.parse::<f64>().unwrap());
        (2.0..10.0).contains(&(after - before).rem_euclid(24.0))
    };
    let set = |fate: &str| {
        let rows = (0..genes.len()).filter(|&row| fates[row] == fate && (fate != "shift" || is_delayed(row)));
        rows.take(20).fold(format!("{fate}\tplanted"), |line, row| format!("{line}\t{}", genes[row])) + "\n"
    };
    scratch.write("sets.gmt", ["same", "none", "loss", "gain", "shift"].map(set).concat());
    scratch.files("")
});

/// Without the manifest, which lists files in the order that they were written.
fn contents(scratch: &Scratch) -> Files {
    let mut files = scratch.files("out");
    files.remove("cophase-store/manifest.json");
    files
}

#[test]
fn the_report_states_the_tables_counts_and_is_redrawn_from_the_folder_alone() {
    let scratch = Scratch::holding(&COMPARED);
    let count = |class| scratch.column("out/conditions.tsv", class).remove(1);
    let words = [format!("{} rhythms are lost", count("loss")), format!("{} new or much", count("gain"))];
    assert_says(
        &scratch.read("out/report.html"),
        &[&words[0], &words[1], "What two lists would have claimed"],
    );

    let before = contents(&scratch);
    for lost in ["report.html", "figures/heatmap.png", "differences.tsv"] {
        std::fs::remove_file(scratch.path("out").join(lost)).unwrap();
    }
    scratch.refuse("report out", &["differences.tsv is missing", "--repair"]);
    scratch.succeed("report out --repair");
    assert_same(&contents(&scratch), &before);
}

#[test]
fn plot_draws_a_gene_in_both_conditions() {
    let scratch = Scratch::holding(&COMPARED);
    let [gene, class] = ["gene", "class"].map(|name| scratch.column("out/differences.tsv", name).remove(0));
    scratch.succeed(&format!("plot out {gene}"));
    let figure = scratch.read(&format!("out/figures/genes/{gene}.svg"));
    assert_says(&figure, &["condition1", &format!("condition2: {class}")]);
    scratch.refuse(&format!("plot out {gene}x"), &["no gene named", &gene]);
}

#[test]
fn enrich_finds_the_sets_that_lose_gain_and_shift() {
    let scratch = Scratch::holding(&COMPARED);
    let workbook = std::fs::read(scratch.path("out/results.xlsx")).unwrap();
    assert_says(&scratch.succeed("enrich out --sets sets.gmt").stdout, &["rich in lost rhythms", "later"]);
    let table = scratch.read("out/gene_sets.tsv");
    assert!(table.starts_with(
        "set\tgenes\tperiodic\tenrichment_q_value\tpeak_time\tconcentration\tp_value\tq_value\t"
    ));
    let column = |name: &str| scratch.column("out/gene_sets.tsv", name);
    let passing = |test: &str| -> Vec<String> {
        let rows = column("set").into_iter().zip(column(&format!("{test}_q_value")));
        rows.filter(|(_, q)| q.parse().is_ok_and(|q: f64| q < 0.01)).map(|(set, _)| set).collect()
    };
    for (test, set) in [("loss", "loss"), ("gain", "gain"), ("change", "shift"), ("shift", "shift")] {
        assert_eq!(passing(test), [set], "{test}");
    }
    let mut differing = passing("differs");
    differing.sort();
    assert_eq!(differing, ["gain", "loss", "shift"]);
    let row = column("set").iter().position(|set| set == "shift").unwrap();
    let shift = numbers(vec![column("peak_shift").remove(row)])[0];
    assert!((3.0..9.0).contains(&shift), "{shift}");
    assert_says(&scratch.read("out/report.html"), &["rich in lost or weaker rhythms"]);
    assert_ne!(std::fs::read(scratch.path("out/results.xlsx")).unwrap(), workbook);

    let enriched = contents(&scratch);
    scratch.write("other.gmt", "other\t\tA\tB\tC\tD\tE\n");
    scratch.refuse("enrich out --sets other.gmt", &["gene names match"]);
    scratch.succeed("report out --repair");
    assert_same(&contents(&scratch), &enriched);
    scratch.succeed("diff sim/study.toml --by condition --no-report -o out");
    assert!(!scratch.path("out/gene_sets.tsv").exists() && !scratch.path("out/report.html").exists());
}
