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
    for (headers, header, row, column) in [
        ("K#.fastq", ",Timepoint,seq_ID", "#,@,K#.fastq", "seq_ID"),
        ("K#", "library_name,subject,time_awake_h", "K#,p#,@", "library_name"),
        (
            "GSM#",
            "Run,Bases,Collection_Date,Sample Name,source_name,harvest",
            "SRR#,100,2020,GSM#,liver,ZT@",
            "Sample Name",
        ),
        ("bam/N#.Aligned.sortedByCoord.out.bam", "sample,time", "N#,@", "sample"),
        ("N#Aligned.out.bam", "sample,time", "N#,@", "sample"),
        ("N#_S1#_L001", "time,id", "@,N#", "id"),
        ("N#", "fastq,hour", "reads/N#_R1.fastq.gz,@", "fastq"),
    ] {
        check(headers, &sheet(header, row), "")
            .is_the_table()
            .is_calm()
            .says(&format!("column \"{column}\" of sheet.csv"));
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
    check("S#", &two, "").warns("not from \"time\"");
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
    check("").warns("--where");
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
