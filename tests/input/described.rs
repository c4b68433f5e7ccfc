//! Tables that describe their own samples.

use crate::made::*;
use crate::support::*;

fn series_matrix(title: &str) -> String {
    let mut samples = courses(&[("", 0), ("", 1)], 2);
    samples.iter_mut().zip(100..).for_each(|(sample, number)| sample.header = format!("GSM{number}"));
    let line = |key: &str, cell: &dyn Fn(usize, &Made) -> String| {
        format!(
            "!{key}{}\n",
            samples.iter().enumerate().map(|(at, it)| format!("\t\"{}\"", cell(at, it))).collect::<String>()
        )
    };
    // Submitters do not keep a key to one line.
    let fact = |which: usize, it: &Made| {
        [format!("genotype: {}", ["WT", "KO"][it.group]), format!("time: ZT{}", it.time)][which % 2].clone()
    };
    [
        line("Sample_title", &|at, it| {
            title.replace('@', &it.time.to_string()).replace('#', &(at + 1).to_string())
        }),
        line("Sample_characteristics_ch1", &|at, it| fact(at, it)),
        line("Sample_characteristics_ch1", &|at, it| fact(at + 1, it)),
        "!series_matrix_table_begin\n".into(),
        table(&samples).replace(',', "\t"),
    ]
    .concat()
}

#[test]
fn geos_characteristics_are_a_sample_sheet() {
    for title in ["Liver_ZT@_mouse#", "Liver animal #"] {
        let matrix = series_matrix(title);
        describe(&matrix, "").refuses(&["\"genotype\" names the conditions \"WT\", \"KO\""]);
        assert!(
            describe(&matrix, "--by genotype --design")
                .is_calm()
                .is_design_of(&courses(&[("", 0), ("", 1)], 2))
        );
        describe(&matrix, "--where genotype=KO").says("12 at 6 times").is_calm();
        let design = describe(&matrix, "--by genotype --design").out;
        let again = Folder::new()
            .with("a.csv", &matrix)
            .with("d.csv", design)
            .run("check a.csv --period 24 --samples d.csv --diff --table");
        assert!(again.series() == describe(&matrix, "--by genotype --table").series());
    }
}

#[test]
fn a_row_under_the_header_may_describe_the_samples() {
    let plain = table(&courses(&[("ZT@_#", 0)], 2));
    let with_row = |label: &str, cell: &dyn Fn(usize) -> String| {
        plain.replacen(
            '\n',
            &format!("\n{label}{}\n", (0..12).map(|at| format!(",{}", cell(at))).collect::<String>()),
            1,
        )
    };
    let expected = describe(&plain, "--table").series();
    let rows: [(&str, &dyn Fn(usize) -> String); 4] = [
        ("Rat", &|at| (412 + at).to_string()),
        ("Ear tag", &|at| (4000 + at * at).to_string()),
        ("Cage", &|at| (1 + at % 2).to_string()),
        ("Room", &|at| ["east", "west"][at / 6].into()),
    ];
    for (label, cell) in rows {
        let text = with_row(label, cell);
        assert!(describe(&text, "--table").is_calm().series() == expected, "{label}");
        describe(&text, "").says("describes the samples: 1");
        assert_eq!(describe(&text, "--design").column(label), (0..12).map(cell).collect::<Vec<_>>());
    }
    describe(with_row("Cage", rows[2].1), "--adjust cage").says("allowing for cage");
    describe(with_row("run", &|at| format!("{}.5", at * at % 7)), "").says("101 genes");
}

#[test]
fn a_described_sample_is_no_comment_whatever_its_name_begins_with() {
    let rooms: Vec<_> = (0..12).map(|at| ["east", "west"][at / 6]).collect();
    for mark in ["#", "!"] {
        let plain = table(&courses(&[("mouse#_ZT@", 0)], 2)).replace("mouse1", &format!("{mark}1"));
        let text = plain.replacen('\n', &format!("\nRoom,{}\n", rooms.join(",")), 1);
        assert!(describe(&text, "--table").series() == describe(&plain, "--table").series());
        assert_eq!(describe(&text, "--design").column("Room"), rooms);
    }
}
