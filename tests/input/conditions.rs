//! What describes the samples: covariates, and the conditions of a comparison.

use cophase::Study;
use cophase::internals::{Dataset, Experiment, experiments_mut, gene_names, prepare, prepare_conditions};

use crate::headers::side_by_side;
use crate::support::*;

fn study(folder: &Folder, keys: &str) -> Study {
    let path = folder.0.path().join("study.toml");
    std::fs::write(
        &path,
        format!(
            "period = 24\n{}{keys}",
            if folder.0.path().join("a.csv").metadata().is_ok_and(|it| it.len() > 5000) {
                ""
            } else {
                "values = 'log2'\n"
            }
        ),
    )
    .unwrap();
    Study::load(&path).unwrap()
}

const ONE_FILE: &str = "[[experiment]]\nfile = 'a.csv'\n";

fn experiments(dataset: cophase::Result<Dataset>) -> Vec<Experiment> {
    experiments_mut(&mut dataset.unwrap()).to_vec()
}

/// Each experiment as `name/condition/samples`.
fn compared(study: &Study, by: Option<&str>) -> Vec<String> {
    let describe = |it: &Experiment| format!("{}/{}/{}", it.name, it.condition, it.samples.len());
    experiments(prepare_conditions(study, by)).iter().map(describe).collect()
}

fn refusal(study: &Study, by: Option<&str>) -> String {
    let error = prepare_conditions(study, by).unwrap_err();
    format!("{error}; {}", error.help().unwrap())
}

fn sheet() -> String {
    let rows = TIMES.map(|time| format!("a{time},{time},WT,p1\nb{time},{time},KO,p2\n"));
    format!("sample,time,genotype,subject\n{}", rows.concat())
}

#[test]
fn samples_keep_their_names_and_labels_in_order_of_time() {
    for (first, second, labels) in [
        ("donor1_@h", "donor2_@h", ["donor1", "donor2"]),
        ("ann_ZT@", "bo_ZT@", ["ann", "bo"]),
        ("CT@.1", "CT@.2", ["1", "2"]),
    ] {
        let folder = Folder::new().with("a.csv", side_by_side(first, second));
        let read = &experiments(prepare(&study(&folder, &format!("adjust = ['replicate']\n{ONE_FILE}"))))[0];
        assert_eq!(read.samples[2..4], [first.replace('@', "4"), second.replace('@', "4")]);
        assert_eq!(read.annotations[0].labels, labels.repeat(6));
        assert_eq!(read.covariates[0].columns, [[-0.5, 0.5].repeat(6)]);
    }
}

#[test]
fn a_column_to_adjust_for_does_not_part_a_long_table() {
    let rows = |(gene, values): (&str, [f64; 6])| {
        let pair = |(time, value): (&f64, f64)| {
            format!("{gene},{time},F,{value},{gene}!\n{gene},{time},M,{},{gene}!\n", value + 1.0)
        };
        TIMES.iter().zip(values).map(pair).collect::<String>()
    };
    let folder =
        Folder::new().with("a.csv", format!("gene,time,sex,value,note\n{}", GENES.map(rows).concat()));
    let read = experiments(prepare(&study(&folder, &format!("adjust = 'sex'\n{ONE_FILE}"))));
    assert_eq!((read.len(), read[0].annotations.len()), (1, 1));
    assert_eq!(read[0].covariates[0].columns, [[-0.5, 0.5].repeat(6)]);
    assert_eq!(compared(&study(&folder, ONE_FILE), Some("sex")), ["F/F/6", "M/M/6"]);
    folder.run("check a.csv --period 24 --adjust note").refuses(&["gene to gene"]);
    folder.run("check a.csv --period 24 --adjust diet").refuses(&["\"diet\"", "\"sex\""]);
}

#[test]
fn conditions_come_from_headers_sheets_tags_or_files() {
    for (first, second, expected) in [
        ("liver_WT_ZT@_1", "liver_KO_ZT@_1", ["WT/WT/6", "KO/KO/6"]),
        ("Cry1KO_ZT@", "Cry2KO_ZT@", ["Cry1KO/Cry1KO/6", "Cry2KO/Cry2KO/6"]),
        ("HC18_@h", "HC25_@h", ["HC18/HC18/6", "HC25/HC25/6"]),
    ] {
        let folder = Folder::new().with("a.csv", side_by_side(first, second));
        assert_eq!(compared(&study(&folder, ONE_FILE), None), expected);
    }
    let folder =
        Folder::new().with("a.csv", side_by_side("a@", "b@")).with("sheet.csv", sheet()).with("b.csv", csv());
    let with_sheet = study(&folder, &format!("samples = 'sheet.csv'\n{ONE_FILE}"));
    assert_eq!(compared(&with_sheet, Some("Genotype")), ["WT/WT/6", "KO/KO/6"]);
    assert!(refusal(&with_sheet, Some("diet")).contains("\"genotype\", \"subject\""));
    let tagged =
        ["HFD", "chow", "HFD"].map(|diet| format!("[[experiment]]\nfile = 'b.csv'\ntags.diet = '{diet}'\n"));
    let tagged = study(&folder, &tagged.concat());
    assert_eq!(compared(&tagged, Some("diet")), ["b/HFD/6", "b_2/chow/6", "b_3/HFD/6"]);
    assert_eq!(compared(&tagged, None), ["b/b/6", "b_2/b_2/6", "b_3/b_3/6"]);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let two = format!("{ONE_FILE}[[experiment]]\nfile = 'b.csv'\n");
    let folder = Folder::new().with("a.csv", csv()).with("b.csv", csv_with(|_, row| row[0].push('x')));
    assert!(refusal(&study(&folder, ONE_FILE), None).contains("only one condition"));
    assert!(refusal(&study(&folder, &two), None).contains("no gene in common"));
    let folder = folder.with("b.csv", csv_headed("ZT0,ZT0,ZT8,ZT8,ZT16,ZT16"));
    assert!(refusal(&study(&folder, &two), None).contains("condition \"b\": it has 3 distinct times"));
    read(side_by_side("WT_ZT@", "KO_ZT@"), "").refuses(&["cophase diff"]);
}

#[test]
fn a_silenced_gene_stays_and_levels_compare() {
    let table = |depth: usize, silenced: &str| {
        let row = |gene: usize| {
            (0..6)
                .map(|sample| format!(",{}", depth * (1000 + gene + (gene + sample) % 6)))
                .collect::<String>()
        };
        let rows: String = (0..600).map(|gene| format!("g{gene}{}\n", row(gene))).collect();
        format!("gene,0,4,8,12,16,20\nDbp,{silenced}\nfaint,1,2,0,1,3,1\n{rows}")
    };
    let folder =
        Folder::new().with("a.csv", table(1, "90,200,400,300,100,50")).with("b.csv", table(4, "1,0,2,3,1,0"));
    let study = study(&folder, &format!("{ONE_FILE}[[experiment]]\nfile = 'b.csv'\n"));
    let dataset = prepare_conditions(&study, None).unwrap();
    assert_eq!(gene_names(&dataset)[..2], ["Dbp", "g0"]);
    for (experiment, offset) in experiments(Ok(dataset)).iter().zip([1.0, -1.0]) {
        assert_eq!((experiment.genes.len(), experiment.size_factors.len()), (601, 6));
        assert!((experiment.level_offset - offset).abs() < 0.01, "{}", experiment.level_offset);
    }
    assert_eq!(experiments(prepare(&study))[1].genes.len(), 600);
}
