//! Conditions that would be pooled: found by how labels lie over the times, and by the values.

use crate::made::*;
use crate::support::*;

/// Two groups of libraries, with a sheet. `second` is 0 where the second group is like the first.
fn with_sheet(second: usize, header: &str, cells: &str, labels: [&str; 2]) -> Folder {
    let numbered = |groups: [usize; 2]| {
        let mut samples = courses(&[("", groups[0]), ("", groups[1])], 2);
        samples.iter_mut().zip(1..).for_each(|(sample, number)| sample.header = format!("S{number}"));
        samples
    };
    Folder::new()
        .with("a.csv", table(&numbered([0, second])))
        .with("sheet.csv", sheet(&numbered([0, 1]), header, cells, &labels))
}

const CHECK: &str = "check a.csv --samples sheet.csv --period 24";

#[test]
fn a_column_with_a_course_for_each_label_is_named_whatever_its_header() {
    for header in ["agent", "cond", "light", "mutant", "line", "disease", "status"] {
        let folder = with_sheet(1, &format!("sample,time,{header}"), "@,$", ["saline", "clozapine"]);
        folder
            .run(CHECK)
            .refuses(&[&format!("--where \"{header}=saline\""), &format!("diff --by \"{header}\"")]);
        folder.run(&format!("{CHECK} --adjust {header}")).is_calm();
        folder.run(&format!("{CHECK} --by {header}")).is_calm();
        folder.run("init a.csv --samples sheet.csv").says("a_saline").says("a_clozapine");
    }
}

#[test]
fn the_values_judge_labels_that_count() {
    for header in ["group_n", "cohort", "x"] {
        let check =
            |second| with_sheet(second, &format!("sample,time,{header}"), "@,$", ["1", "2"]).run(CHECK);
        check(1).refuses(&[&format!("diff --by \"{header}\"")]);
        check(0).is_calm();
    }
    for [first, second] in
        [["Abc1_ZT@", "Abc2_ZT@"], ["SPC1ZT@", "SPC2ZT@"], ["ZT@_A", "ZT@_B"], ["G1_ZT@_#", "G2_ZT@_#"]]
    {
        let check = |group| {
            describe(
                table(&courses(&[(first, 0), (second, group)], 1 + usize::from(first.contains('#')))),
                "",
            )
        };
        check(1).refuses(&["pooled"]);
        check(0).is_calm();
    }
}

#[test]
fn an_archives_accessions_hide_no_condition() {
    let samples = courses(&[("SRR1@#", 0), ("SRR2@#", 1)], 2);
    let rows = samples.iter().map(|it| {
        format!(
            "{},{},{},ZT{}\n",
            it.header,
            it.header.replace("SRR", "SRX"),
            ["wild type", "null"][it.group],
            it.time
        )
    });
    let folder = Folder::new()
        .with("a.csv", table(&samples))
        .with("sheet.csv", format!("Run,Experiment,Genotype,time_point\n{}", rows.collect::<String>()));
    folder.run(CHECK).refuses(&["the column \"Genotype\""]);
}

#[test]
fn a_cell_may_hold_both_the_condition_and_the_time() {
    for (header, cell) in [("title", "Liver_$_ZT@_rep"), ("group", "$_ZT@"), ("condition", "$_ZT@")] {
        let folder = with_sheet(1, &format!("sample,{header}"), cell, ["WT", "KO"]);
        folder.run(CHECK).refuses(&["\"WT\", \"KO\", which would be pooled"]);
        for flags in ["--diff".into(), format!("--by {header}")] {
            assert_eq!(
                folder.run(&format!("{CHECK} {flags} --design")).is_calm().column("condition"),
                [["WT"; 12], ["KO"; 12]].concat()
            );
        }
        folder.run(&format!("{CHECK} --where condition=KO")).says("12 at 6 times").is_calm();
    }
}

#[test]
fn files_that_are_conditions_are_told_from_repeats() {
    let check = |files: [(&str, &str, usize); 2]| {
        let folder = files.iter().fold(Folder::new(), |folder, &(name, spelling, group)| {
            folder.with(name, table(&courses(&[(spelling, group)], 2)))
        });
        folder.run(&format!("check {} {} --period 24", files[0].0, files[1].0))
    };
    check([("a.csv", "WT_ZT@_#", 0), ("b.csv", "KO_ZT@_#", 0)])
        .refuses(&["headers name \"WT\", \"KO\"", "`cophase diff`"]);
    check([("wt.csv", "ZT@_#", 0), ("ko.csv", "ZT@_r#", 0)]).refuses(&["they are named"]);
    check([("a.csv", "ZT@_#", 0), ("b.csv", "ZT@_r#", 1)]).refuses(&["their rhythms differ"]);
    check([("a.csv", "ZT@_#", 0), ("b.csv", "CT@_#", 0)]).is_calm();
    check([("wt_1.csv", "WT_ZT@_#", 0), ("wt_2.csv", "WT_ZT@_r#", 0)]).is_calm();
}

#[test]
fn replicates_are_not_compared_in_silence() {
    let check = |spellings: [&str; 4], groups: [usize; 4], flags: &str| {
        describe(table(&courses(&spellings.into_iter().zip(groups).collect::<Vec<_>>(), 1)), flags)
    };
    let lettered = ["WT_A_ZT@", "WT_B_ZT@", "KO_A_ZT@", "KO_B_ZT@"];
    check(lettered, [0, 0, 1, 1], "--diff").says("2 conditions × 6 times × 2 replicates").is_calm();
    let named = ["ann_ZT@", "bo_ZT@", "cy_ZT@", "di_ZT@"];
    check(named, [0, 0, 1, 1], "--diff").refuses(&["\"ann\", \"bo\" differ no more than replicates do"]);
    check(named, [0, 0, 1, 1], "--by replicate").says("4 conditions");
    check(named, [0, 1, 2, 3], "--diff").is_calm();
}
