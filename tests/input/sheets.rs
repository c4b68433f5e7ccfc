//! Sample sheets.

use crate::headers::side_by_side;
use crate::support::*;

/// A sheet with a row for each time: `@` is the time, and `#` the row's number.
fn sheet(header: &str, row: &str) -> String {
    let rows = (0..6).map(|index| {
        row.replace('@', &TIMES[index].to_string()).replace('#', &(index + 1).to_string()) + "\n"
    });
    format!("{header}\n{}", rows.rev().collect::<String>())
}

fn check(headers: &str, sheet: &str, flags: &str) -> Outcome {
    let headers = [1, 2, 3, 4, 5, 6].map(|number| headers.replace('#', &number.to_string())).join(",");
    let folder = Folder::new().with("a.csv", csv_headed(&headers)).with("sheet.csv", sheet);
    folder.run(&format!("check a.csv --samples sheet.csv --period 24 --table {flags}"))
}

#[test]
fn the_samples_column_is_the_one_that_matches() {
    for (headers, header, row) in [
        ("K#.fastq", ",Timepoint,seq_ID", "#,@,K#.fastq"),
        ("K#", "library_name,subject,time_awake_h", "K#,p#,@"),
        ("GSM#", "Run,Bases,Collection_Date,Sample Name,source_name,harvest", "SRR#,100,2020,GSM#,liver,ZT@"),
        ("bam/N#.Aligned.sortedByCoord.out.bam", "sample,time", "N#,@"),
        ("N#Aligned.out.bam", "sample,time", "N#,@"),
        ("N#_S1#_L001", "time,id", "@,N#"),
        ("N#", "fastq,hour", "reads/N#_R1.fastq.gz,@"),
    ] {
        check(headers, &sheet(header, row), "").is_the_table().is_calm();
    }
}

#[test]
fn keys_name_the_columns() {
    let odd = sheet("first,other,when", "S#,S7,@");
    check("S#", &odd, "").refuses(&["--time-column", "\"when\""]);
    check("S#", &odd, "--time-column when").is_the_table().is_calm();
    check("S#", &odd, "--time-column when --sample-column other").refuses(&["no row for", "\"S7\""]);
    check("S#", &odd, "--time-column wehn").refuses(&["did you mean \"when\""]);
    let two = sheet("sample,ZT,time", "S#,@,1#");
    check("S#", &two, "").says("not from \"time\"");
    check("S#", &two, "--time-column ZT").is_the_table().is_calm();
}

#[test]
fn days_and_afternoons_count() {
    let days = "sample,day,ZT\nS1,1,0\nS2,1,8\nS3,1,16\nS4,2,0\nS5,2,8\nS6,2,16\n";
    check("S#", days, "").is_the_table_at(&TIMES.map(|time| 2.0 * time)).is_calm();
    let clock = "sample,time\nS1,12:00 AM\nS2,4 am\nS3,8:00:00 a.m.\nS4,12:00 PM\nS5,4pm\nS6,08:00 PM\n";
    check("S#", clock, "").is_the_table().is_calm();
    read(csv_headed("12AM,4AM,8AM,12PM,4PM,8PM"), "").is_the_table().is_calm();
}

#[test]
fn where_chooses_a_condition_and_init_writes_each() {
    let rows = sheet("sample,time,genotype", "SRR1@,@,WT\nSRR2@,@,KO");
    let folder = Folder::new().with("a.csv", side_by_side("SRR1@", "SRR2@")).with("sheet.csv", rows);
    let check =
        |flags: &str| folder.run(&format!("check a.csv --samples sheet.csv --period 24 --table {flags}"));
    check("").refuses(&["--where"]);
    check("--where genotype=WT").is_the_table().is_calm();
    check("--where genotype=wt,ko").is_calm().says("keeps 12 of 12");
    check("--where genotype=HET").refuses(&["\"het\"", "\"KO\", \"WT\""]);
    check("--where genotpe=WT").refuses(&["did you mean \"genotype\""]);
    read(csv(), "--where genotype=WT").refuses(&["needs a sample sheet"]);
    folder.run("init a.csv --samples sheet.csv -o s.toml").is_calm();
    let outcome = folder.run("check s.toml --table");
    outcome
        .has("a_WT", "Dbp", &TIMES, &GENES[0].1)
        .has("a_KO", "Dbp", &TIMES, &GENES[0].1.map(|value| -value))
        .is_calm();
}

#[test]
fn where_questions_a_label_that_is_almost_the_one_it_keeps() {
    let with_last = |usual: &str, last: &str| {
        let rows = sheet("sample,time,genotype", &format!("S#,@,{usual}"));
        check(
            "S#",
            &rows.replace(&format!("S6,20,{usual}"), &format!("S6,20,{last}")),
            &format!("--where genotype={usual}"),
        )
    };
    for (usual, slip) in [("WT", "WT."), ("WT", "ＷＴ"), ("wild_type", "wild type"), ("knockout", "knockuot")]
    {
        with_last(usual, slip).warns(&format!("left out 1 row with \"{slip}\""));
    }
    for (usual, other) in [("WT", "KO"), ("WT", "wt"), ("+/+", "-/-")] {
        with_last(usual, other).is_calm();
    }
}

#[test]
fn an_error_has_its_place_as_fields() {
    let folder = Folder::new()
        .with("a.csv", csv().replace("7.5", "oops"))
        .with("s.toml", "period = 24\n[[experiment]]\nfile = 'a.csv'");
    let study = cophase::Study::load(&folder.0.path().join("s.toml")).unwrap();
    let Err(cophase::Error::Input { file, line, column, .. }) = cophase::internals::prepare(&study) else {
        panic!("an input error")
    };
    assert_eq!((file.as_deref(), line, column.as_deref()), (Some("a.csv"), Some(2), Some("8")));
}

/// A sheet of the samples `S1` to `S6`, with these cells after each name.
fn sheet_of(header: &str, cells: [&str; 6]) -> String {
    let rows = (1..).zip(cells).map(|(number, cells)| format!("S{number},{cells}\n"));
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn the_half_of_the_day_may_be_a_column_or_a_word() {
    let halves = sheet_of("sample,time,half", ["12,AM", "4,AM", "8:00,am", "12,PM", "4:00,PM", "20:00,PM"]);
    check("S#", &halves, "").is_the_table().is_calm();
    let words = sheet_of("sample,time", ["midnight", "4 AM", "8 AM", "Noon", "4 PM", "8 PM"]);
    check("S#", &words, "").is_the_table().is_calm();
    check("S#", &sheet("sample,ZT,half", "S#,@,PM"), "").is_the_table();
}

#[test]
fn dates_carry_the_time_past_midnight() {
    let dated = |header: &str, first: &str, second: &str| {
        let cells = ["8:00", "12:00", "16:00", "20:00", "0:00", "4:00"];
        let cells: [_; 6] = std::array::from_fn(|row| [first, second][row / 4].to_string() + cells[row]);
        check("S#", &sheet_of(header, cells.each_ref().map(String::as_str)), "")
    };
    let hours = TIMES.map(|time| time + 8.0);
    for (first, second) in [
        ("2024-02-29 ", "2024-03-01 "),
        ("2023-12-31T", "2024-01-01T"),
        ("5/12/2023 ", "5/13/2023 "),
        ("30/04/23 ", "01/05/23 "),
        ("3.4.2023 ", "4.4.2023 "),
    ] {
        dated("sample,time", first, second).is_the_table_at(&hours).is_calm();
    }
    dated("sample,date,time", "2023-02-28,", "2023-03-01,").is_the_table_at(&hours).is_calm();
    dated("sample,time", "3/4/2023 ", "3/5/2023 ").refuses(&["line 2", "day cannot be told from the month"]);
    dated("sample,time", "2023-05-12 ", "").refuses(&["line 6", "has no date"]);
    dated("sample,day,time", "7,", "14,").says("not from \"day\"");
    let cycles = sheet_of("sample,days_in_DD,CT", ["1,0", "1,6", "1,12", "1,18", "2,0", "2,6"]);
    check("S#", &cycles, "").says("not from \"days_in_DD\"");
    check("S#", &cycles, "--time-column CT").is_calm();
}

#[test]
fn a_sheet_needs_a_header_however_short() {
    for header in [",time", "time", "Details,Values\nsample,time"] {
        check("S#", &sheet(header, "S#,@"), "").is_the_table();
    }
    check("S#", sheet("", "S#,@").trim_start(), "").refuses(&["\"S6\" stands in the sheet's header"]);
}

#[test]
fn conditions_are_noticed_under_the_headers_that_archives_give() {
    let check = |header: &str, first: &str, second: &str, flags: &str| {
        let rows =
            sheet(&format!("Run,time,subject,{header}"), &format!("SRR1@,@,a,{first}\nSRR2@,@,b,{second}"));
        let folder = Folder::new().with("a.csv", side_by_side("SRR1@", "SRR2@")).with("sheet.csv", rows);
        folder.run(&format!("check a.csv --samples sheet.csv --period 24 {flags}"))
    };
    for (header, first, second) in [
        ("Mouse_genotype", "WT", "KO"),
        ("genotype/variation:ch1", "WT", "KO"),
        ("characteristics_ch1", "diet: chow", "diet: fat"),
        ("temperature", "18", "25"),
    ] {
        check(header, first, second, "").refuses(&["which would be pooled"]);
        check(header, first, second, &format!("--adjust {header}")).is_calm();
    }
    check("Bases", "100", "200", "").is_calm();
}

#[test]
fn a_date_that_no_calendar_has_is_refused() {
    let days = ["29 00", "29 12", "30 00", "30 12", "31 00", "31 12"];
    let rows: String = ('a'..).zip(days).map(|(name, day)| format!("{name},2023-04-{day}:00\n")).collect();
    let folder = Folder::new()
        .with("a.csv", csv_headed("a,b,c,d,e,f"))
        .with("sheet.csv", format!("sample,time\n{rows}"));
    folder
        .run("check a.csv --period 24 --samples sheet.csv")
        .refuses(&["sheet.csv, line 6", "no date of the calendar"]);
}
