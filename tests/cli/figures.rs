//! Figures for a paper, and the symbols and scales that they and the tables show.

use std::io::Read;

use regex::Regex;

use crate::support::{Grid, Scratch, assert_says, circadian_table, numbers};

const POINTS_PER_MM: f64 = 72.0 / 25.4;
const NIGHT: &str = "#e1e4e8";

/// Two genes swing from 7 to 9 in the wild type, and are flat in the knockout. The samples are at ZT18 to ZT64.
fn with_tables() -> Scratch {
    let scratch = Scratch::new();
    let genes = ["ENSMUSG00000020893.17", "ENSMUSG00000059824.12"];
    scratch.write("WT.tsv", circadian_table(&genes, 1.0, |value| value));
    scratch.write("KO.tsv", circadian_table(&genes, 0.0, |value| value));
    scratch.write("symbols.tsv", "alias\tgene\nPer1\tENSMUSG00000020893\nDbp\tENSMUSG00000059824\n");
    scratch
}

fn analysed(flags: &str) -> Scratch {
    let scratch = with_tables();
    scratch.succeed(&format!("run WT.tsv --period 24 --values log2 --no-report -o out {flags}"));
    scratch
}

fn texts(svg: &str) -> Vec<String> {
    let text = Regex::new("<text[^>]*>([^<]*)</text>").unwrap();
    text.captures_iter(svg).map(|found| found[1].to_owned()).collect()
}

#[track_caller]
fn assert_shows(svg: &str, wanted: &[&str]) {
    let shown = texts(svg);
    for text in wanted {
        assert!(shown.iter().any(|own| own == text), "{text:?} is not in {shown:?}");
    }
}

/// The page's width in millimetres, and all its streams that are text.
fn opened(pdf: &[u8]) -> (f64, String) {
    let streams = regex::bytes::Regex::new(r"(?s-u)stream\n(.*?)\nendstream").unwrap();
    let inflated = |stream: &[u8]| {
        let mut text = String::new();
        let read = flate2::read::ZlibDecoder::new(stream).read_to_string(&mut text);
        read.map_or_else(|_| String::from_utf8_lossy(stream).into_owned(), |_| text)
    };
    let whole = String::from_utf8_lossy(pdf);
    let width: f64 =
        Regex::new(r"/MediaBox ?\[0 0 (\S+)").unwrap().captures(&whole).unwrap()[1].parse().unwrap();
    (width / POINTS_PER_MM, streams.captures_iter(pdf).map(|found| inflated(&found[1])).collect())
}

#[test]
fn one_command_overlays_the_conditions_with_symbols_and_nights() {
    let scratch = with_tables();
    scratch.succeed("diff WT.tsv KO.tsv --period 24 --values log2 --aliases symbols.tsv --no-report -o out");
    let before = scratch.files("out");
    scratch.succeed("plot out Per1 dbp --dark 12:24 -o clock.svg");
    assert_eq!(scratch.files("out"), before);
    let figure = scratch.read("clock.svg");
    assert_shows(&figure, &["Per1", "Dbp", "WT", "KO", "Dark", "ZT (h)", "Expression (log2)"]);
    // The nights from 12, 36 and 60 h in each of two panels, and the key.
    assert_eq!(figure.matches(NIGHT).count(), 2 * 3 + 1);
    assert_eq!(texts(&figure).iter().filter(|text| text.starts_with("loss, q")).count(), 2);

    scratch.succeed("plot out Per1 --conditions WT --folded -o one.svg");
    let figure = scratch.read("one.svg");
    assert!(!texts(&figure).contains(&"KO".into()) && !figure.contains(NIGHT));
    scratch.refuse("plot out Per1 --conditions het -o one.svg", &["\"het\"", "WT", "KO"]);
    assert_eq!(scratch.column("out/differences.tsv", "symbol")[..2].concat().len(), "Per1Dbp".len());
}

#[test]
fn a_pdf_has_real_text_at_the_width_of_a_column() {
    let scratch = analysed("--aliases symbols.tsv");
    for (genes, expected) in [("Per1", 88.0), ("Per1 Dbp flat1", 180.0), ("Per1 --width 120", 120.0)] {
        scratch.succeed(&format!("plot out {genes} -o clock.pdf"));
        let (width, streams) = opened(&std::fs::read(scratch.path("clock.pdf")).unwrap());
        assert!((width - expected).abs() < 0.5, "{width}");
        assert_says(&streams, &["BT", " Tf"]);
        // A reader can search and copy a letter only if the font says what it means.
        "Per1".chars().for_each(|letter| assert_says(&streams, &[&format!("> <{:04X}>", letter as u32)]));
    }
    scratch.succeed("plot out Per1 -o clock.PNG");
    assert!(std::fs::read(scratch.path("clock.PNG")).unwrap().starts_with(b"\x89PNG"));
    scratch.refuse("plot out Per1 --width 5 -o clock.pdf", &["width", "50"]);
    scratch.refuse("plot out Per1 --dark 12 -o clock.pdf", &["12:24"]);
    scratch.refuse("plot out --heatmap", &["-o figure.pdf"]);
    scratch.refuse("plot out Per1 -o absent/clock.pdf", &["does not exist"]);
}

#[test]
fn a_heatmap_shows_the_called_genes_or_a_list() {
    let scratch = analysed("--aliases symbols.tsv");
    scratch.succeed("plot out --heatmap -o called.svg");
    assert_shows(&scratch.read("called.svg"), &["Per1", "Dbp"]);
    scratch.write("list.txt", "Dbp\nflat3\nAlb\n");
    assert_says(
        &scratch.succeed("plot out --heatmap --list list.txt -o list.svg").stderr,
        &["lack 1 gene", "Alb"],
    );
    assert_shows(&scratch.read("list.svg"), &["Dbp", "flat3"]);
    assert!(!texts(&scratch.read("list.svg")).contains(&"Per1".into()));
}

#[test]
fn levels_and_figures_are_on_the_scale_of_the_file() {
    let scratch = Scratch::new();
    let genes: Vec<String> = (0..500).map(|gene| format!("more{gene}")).collect();
    let mut table =
        Grid::parse(&circadian_table(&genes.iter().map(|it| &**it).collect::<Vec<_>>(), 0.0, |it| it));
    let per1 = Grid::parse(&circadian_table(&["Per1"], 1.0, |value| value + 3.0));
    table.genes.push("Per1".into());
    table.rows.push(per1.rows[0].clone());
    // So many rows are normalised, which must not move the scale.
    scratch.write("liver.tsv", table.text());
    scratch.succeed("run liver.tsv --period 24 --values log2 --no-report -o out");
    assert_eq!(scratch.column("out/genes.tsv", "gene")[0], "Per1");
    assert!((numbers(scratch.column("out/genes.tsv", "level"))[0] - 11.0).abs() < 0.05);
    scratch.succeed("plot out Per1 -o Per1.svg");
    assert_shows(&scratch.read("Per1.svg"), &["10.0", "11.0", "12.0"]);
}

#[test]
fn a_value_that_was_weighed_down_is_marked() {
    let scratch = analysed("");
    scratch.succeed("plot out ENSMUSG00000020893.17 -o clean.svg");
    assert!(!scratch.read("clean.svg").contains("Weighed down"));
    let mut table = Grid::parse(&scratch.read("WT.tsv"));
    table.rows[0][7] += 4.0;
    scratch.write("WT.tsv", table.text());
    scratch.succeed("run WT.tsv --period 24 --values log2 --no-report -o wild");
    scratch.succeed("plot wild ENSMUSG00000020893.17 -o wild.svg");
    assert_shows(&scratch.read("wild.svg"), &["Weighed down"]);
}

#[test]
fn aliases_given_after_the_fit_match_the_sets_and_stay() {
    let scratch = analysed("");
    let before = scratch.read("out/genes.tsv");
    scratch.write("sets.gmt", "clock\t\tPer1\tDbp\tflat0\tflat1\tflat2\n");
    scratch.succeed("enrich out --sets sets.gmt --aliases symbols.tsv");
    let periodic = scratch.column("out/gene_sets.tsv", "periodic_genes").remove(0);
    assert_says(&periodic, &["ENSMUSG00000020893", "ENSMUSG00000059824"]);
    let after = scratch.read("out/genes.tsv");
    assert!(before.lines().zip(after.lines()).all(|(before, after)| after.starts_with(before)));
    scratch.succeed("plot out Dbp -o Dbp.svg");
    assert_shows(&scratch.read("Dbp.svg"), &["Dbp"]);
    scratch.write("human.tsv", "alias\tgene\nPERIOD1\tENSG00000179094\n");
    scratch.refuse("report out --aliases human.tsv", &["human.tsv"]);
}
