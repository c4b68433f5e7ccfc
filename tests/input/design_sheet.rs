//! `check --design`, and the sheet that it prints when that is given back.

use crate::made::*;
use crate::support::*;

/// Prints the design, and asserts that giving it back prepares the same values.
#[track_caller]
fn given_back(folder: Folder, input: &str, flags: &str) -> (Folder, Outcome) {
    let design = folder.run(&format!("check {input} {flags} --period 24 --design"));
    let expected = folder.run(&format!("check {input} {flags} --period 24 --table")).series();
    let folder = folder.with("design.csv", &design.out);
    let again = format!(
        "check {input} --samples design.csv --period 24 {}",
        ["--diff", "--adjust none"].into_iter().find(|flag| flags.contains(flag)).unwrap_or_default()
    );
    assert!(folder.run(&format!("{again} --table")).series() == expected, "{}", design.out);
    assert_eq!(folder.run(&format!("{again} --design")).out, design.out);
    (folder, design)
}

fn one_table(spellings: &[(&str, usize)]) -> Folder {
    Folder::new().with("a.csv", table(&courses(spellings, 2)))
}

#[test]
fn lanes_signs_and_equal_headers_come_back() {
    let lanes = one_table(&[
        ("-Dox_ZT@_#_L001", 0),
        ("-Dox_ZT@_#_L002", 0),
        ("+Dox_ZT@_#_L001", 1),
        ("+Dox_ZT@_#_L002", 1),
    ]);
    let (folder, design) = given_back(lanes, "a.csv", "--diff");
    assert!(design.out.starts_with("sample,time,condition,specimen,subject,time_unit,replicate\n'-Dox_ZT0_1_L001,0,'-Dox,'-Dox_ZT0_1,,h,"), "{}", design.out);
    folder
        .run("check a.csv --period 24 --diff")
        .says("Design: 2 conditions × 6 times × 2 replicates, 2 lanes each");
    let (_, design) = given_back(one_table(&[("@", 0)]), "a.csv", "");
    assert_eq!(design.column("sample")[..3], ["0", "0 #2", "4"]);
    given_back(one_table(&[("ZT@_#", 0), ("ZT@_#_sd", 0), ("KO_ZT@_#", 1)]), "a.csv", "--columns ^ZT");
}

#[test]
fn subjects_units_and_several_files_come_back() {
    let (folder, design) = given_back(one_table(&[("donor#_@h", 0)]), "a.csv", "--subject replicate");
    assert_eq!(design.column("subject")[..2], ["donor1", "donor2"]);
    folder.run("check a.csv --period 24 --samples design.csv").says("Design: 2 subjects × 6 times");
    let files = one_table(&[("ZT@_#", 0)]).with("b.csv", table(&courses(&[("ZT@_#", 1)], 3)));
    let (folder, design) = given_back(files, "a.csv b.csv", "--diff");
    assert_eq!(design.column("condition"), [vec!["a"; 12], vec!["b"; 18]].concat());
    folder.run("check a.csv b.csv --period 24").says("Design: 2 experiments × 6 times × 2 or 3 replicates");
    let (folder, _) = given_back(one_table(&[("@min_#", 0)]), "a.csv", "");
    folder.run("check a.csv --samples design.csv --period 0.4 --time-unit h").says("0.2 (×2)");
}

#[test]
fn tables_with_samples_in_rows_come_back() {
    let rows = |(gene, values): (&str, [f64; 6])| {
        let three = |(time, value): (&f64, f64)| {
            format!(
                "{gene},{time},WT,{value}\n{gene},{time},WT,{}\n{gene},{time},KO,{}\n",
                2.0 * value,
                -value
            )
        };
        TIMES.iter().zip(values).map(three).collect::<String>()
    };
    for flags in ["--adjust none", "--diff"] {
        given_back(
            Folder::new().with("a.csv", format!("gene,time,genotype,value\n{}", GENES.map(rows).concat())),
            "a.csv",
            flags,
        );
    }
    let row = |at: usize| format!("{},{},{}\n", TIMES[at], GENES[0].1[at], GENES[1].1[at]);
    given_back(
        Folder::new().with("a.csv", format!("Time (h),Dbp,Per2\n{}", (0..6).map(row).collect::<String>())),
        "a.csv",
        "",
    );
}

#[test]
fn corrections_overrule_the_headers() {
    let (folder, design) = given_back(
        one_table(&[("WT_ZT@_#_L001", 0), ("WT_ZT@_#_L002", 0), ("KO_ZT@_#_L001", 1)]),
        "a.csv",
        "--diff",
    );
    let row = |name: &str| {
        let time = if name == "KO_ZT0_1_L001" { "NA" } else { name[5..].split('_').next().unwrap() };
        format!("{name},{time},{},,\n", if name.ends_with("L002") { "second" } else { "first" })
    };
    let corrected = format!(
        "sample,time,condition,specimen,subject\n{}",
        design.column("sample").into_iter().map(row).collect::<String>()
    );
    let checked =
        folder.with("design.csv", corrected).run("check a.csv --samples design.csv --period 24 --diff");
    checked.says("first\n").says("23 at 6 times").says("12 at 6 times").is_calm();
}

#[test]
fn an_error_about_headers_offers_what_could_be_read() {
    let offered = |headers: &str| {
        let folder = Folder::new().with("a.csv", csv_headed(headers));
        folder.run("check a.csv --period 24").refuses(&["cophase check --design"]);
        folder.run("check a.csv --period 24 --design")
    };
    let design = offered("WT_1,WT_2,WT_3,KO_1,KO_2,KO_3");
    design.warns("no times can be read");
    assert_eq!(
        (design.column("time"), design.column("condition")),
        (vec![""; 6], [["WT"; 3], ["KO"; 3]].concat())
    );
    assert_eq!(offered("L3,L6,L9,L12,D3,D6").column("time"), ["3", "6", "9", "12", "", ""]);
    assert_eq!(
        offered("a_ZT0,a_ZT4,a_ZT8,b_ZT0,b_ZT4,b_ZT8").column("condition"),
        [["a"; 3], ["b"; 3]].concat()
    );

    let folder = Folder::new()
        .with("a.csv", csv_headed("S1,S2,S3,S4,S5,S6"))
        .with("sheet.csv", "sample,time\nS1,0\nS2,4\nS3,8\nS4,12\n");
    folder.run("check a.csv --period 24 --samples sheet.csv").refuses(&["no row for", "--design"]);
    assert_eq!(
        folder.run("check a.csv --period 24 --samples sheet.csv --design").column("time"),
        ["0", "4", "8", "12", "", ""]
    );
}

#[test]
fn a_run_says_its_design_at_the_end_and_atop_the_report() {
    let folder = one_table(&[("WT_ZT@_#", 0), ("KO_ZT@_#", 1)]);
    for (command, design) in
        [("diff", "2 conditions × 6 times × 2 replicates"), ("run --columns ^WT", "6 times × 2 replicates")]
    {
        folder.run(&format!("{command} a.csv --period 24 -o out")).says(&format!("Design: {design}\n"));
        assert!(
            std::fs::read_to_string(folder.0.path().join("out/report.html"))
                .unwrap()
                .contains(&format!("{design} ·"))
        );
    }
}
