//! Times in headers.

use crate::support::*;

#[track_caller]
fn assert_times(headers: &str, flags: &str, times: [f64; 6]) -> Outcome {
    let outcome = read(csv_headed(headers), flags);
    assert_eq!(outcome.status, Some(0), "{headers}: {}", outcome.err);
    outcome.is_the_table_at(&times);
    outcome
}

#[test]
fn every_usual_spelling() {
    let spellings = "ZT@|zt @|ZT_@|ZT-@|ZT.@|CT@|X@|T@|t=@|T@_Rep1|@h|@ hr|X@h|@ hours|@.0|@.00|@:00|Time @|hour_@|liver_3_ZT@\
                     |LiverCT@|WT_@|WT-@|alpha@|cdc15_@|@_rep1|ZT@_S12_L001|/data/run2/ZT@.bam|ZT@ (TPM)|@h00|day5_ZT@|@e0";
    for spelling in spellings.split('|') {
        let headers = TIMES.map(|time| spelling.replace('@', &time.to_string())).join(",");
        assert_times(&headers, "", TIMES).is_calm();
    }
    assert_times("ZT00,ZT04,ZT08,ZT12,ZT16,ZT20", "", TIMES);
    assert_times("ZT0...2,ZT4...3,ZT4...7,ZT8,ZT12,ZT16", "", [0.0, 4.0, 4.0, 8.0, 12.0, 16.0]);
    assert_times("S1_ZT0,S2_ZT4,S3_ZT8,S4_ZT12,S5_ZT16,S6_ZT20", "", TIMES).is_calm();
    assert_times("0,4h,8h,12h,16h,20h", "", TIMES).is_calm();
    assert_times("ZT0,ZT4,ZT8,CT12,CT16,CT20", "", TIMES).is_calm();
}

#[test]
fn unsorted_uneven_and_repeated() {
    assert_times("8,0,22,3,13,4", "", [8.0, 0.0, 22.0, 3.0, 13.0, 4.0]);
    assert_times("ZT8,ZT0,ZT8,ZT4,ZT0,ZT12", "", [8.0, 0.0, 8.0, 4.0, 0.0, 12.0]);
}

#[test]
fn a_dash_is_a_sign_unless_every_header_has_one() {
    let times = [-4.0, -2.0, 0.0, 2.0, 4.0, 14.0];
    for headers in [
        "ZT-4,ZT-2,ZT0,ZT2,ZT4,ZT14",
        "-4,-2,0,2,4,14",
        "X.4,X.2,X0,X2,X4,X14",
        "a_-4h,a_-2h,a_0h,a_2h,a_4h,a_14h",
    ] {
        assert_times(headers, "", times);
    }
}

#[test]
fn a_dot_numbers_replicates_or_begins_a_fraction() {
    let doubled = [2.0, 2.0, 4.0, 4.0, 6.0, 8.0];
    assert_times("CT2.1,CT2.2,CT4.1,CT4.2,CT6.1,CT8.1", "", doubled).says("replicate");
    assert_times("X2,X2.1,X4,X4.1,X6,X8", "--time-unit h", doubled);
    assert_times("2,2.1,4,4.1,6,8", "--time-unit h", doubled);
    assert_times("CT2.1,CT2.2,CT2.3,CT4.1,CT6.3,CT18.2", "", [2.0, 2.0, 2.0, 4.0, 6.0, 18.0]);
    read(side_by_side("CT@.2", "CT@.3"), "").says("is time 20\n");
    assert_times("x0h,x0_5h,x1h,x1_5h,x2h,x2_25h", "--period 2", [0.0, 0.5, 1.0, 1.5, 2.0, 2.25]);
    assert_times("X0,X0.1,X0.5,X0.5.1,X1,X1.5", "--period 2", [0.0, 0.0, 0.5, 0.5, 1.0, 1.5]);
    assert_times("0.5,1.0,1.5,2.0,2.5,3.0", "--period 2", [0.5, 1.0, 1.5, 2.0, 2.5, 3.0]);
    assert_times("0,0.1,0.2,0.3,0.4,0.5", "--period 0.5", [0.0, 0.1, 0.2, 0.3, 0.4, 0.5]);
    assert_times("0h,0.1h,0.2h,1h,2h,4h", "--period 4", [0.0, 0.1, 0.2, 1.0, 2.0, 4.0]);
    assert_times("CT18.2,CT22.2,CT26.2,CT30.2,CT34.2,CT38.2", "", [18.2, 22.2, 26.2, 30.2, 34.2, 38.2]);
    assert_times("0,\"0,5\",1,\"1,5\",2,\"2,5\"", "--period 2", [0.0, 0.5, 1.0, 1.5, 2.0, 2.5]);
    assert_times("0,400,800,\"1,200\",\"1,600\",\"2,000\"", "--period 1440", TIMES.map(|time| 100.0 * time));
}

#[test]
fn units_are_converted_to_the_studys() {
    let headers = "0 min,0.5h,60min,90 min,2h,2h30";
    assert_times(headers, "--time-unit min --period 90", [0.0, 30.0, 60.0, 90.0, 120.0, 150.0]);
    assert_times(headers, "--time-unit h --period 1.5", [0.0, 0.5, 1.0, 1.5, 2.0, 2.5]);
    read(csv_headed(headers), "").refuses(&["minutes and hours", "--time-unit"]);
    assert_times(
        "ZT0,ZT4,ZT8,ZT12,ZT16,ZT20",
        "--time-unit min --period 1440",
        TIMES.map(|time| 60.0 * time),
    );
    assert_times("0min,4min,8min,12min,16min,20min", "", TIMES);
    assert_times("day1_ZT0,day1_ZT8,day1_ZT16,day2_ZT0,day2_ZT8,day2_ZT16", "", TIMES.map(|time| 2.0 * time));
}

#[test]
fn times_of_day_that_pass_midnight_stop_the_run() {
    assert_times("8:00,12:30,16:00:36,20:00,24:00,28:00", "", [8.0, 12.5, 16.01, 20.0, 24.0, 28.0]).is_calm();
    read(csv_headed("08:00,12:00,16:00,20:00,00:00,04:00"), "").refuses(&["go backwards"]);
}

#[test]
fn sample_numbers_and_dates_are_not_times() {
    for spelling in
        ["S@", "GSM7729@", "Sample @", "V@", "SRR10@", "liver_@", "A0@", "rep@", "10@_liver", "2024-03-0@"]
    {
        let table = csv_headed(
            &[1, 2, 3, 4, 5, 6].map(|number| spelling.replace('@', &number.to_string())).join(","),
        );
        read(&table, "").refuses(&["line 1", "no times", "--times"]);
        read(&table, "--times 0:20:4").is_the_table();
    }
    read(csv_headed("S0,S2,S4,S6,S8,S10"), "").refuses(&["--times"]);
    read(csv_headed("1,2,3,4,5,6"), "--period 6").refuses(&["number the samples", "--times"]);
}

#[test]
fn given_times_must_fit_the_samples() {
    read(csv(), "--times -4,0,0,8,4,12").is_the_table_at(&[-4.0, 0.0, 0.0, 8.0, 4.0, 12.0]);
    read(csv(), "--times 0:24:4").refuses(&["7 times", "6 samples"]);
    read(csv(), "--times 0:20").refuses(&["FIRST:LAST:STEP"]);
    read(csv(), "--times 0,0,4,4,8,8").refuses(&["3 distinct times"]);
}

/// The table twice over, side by side; the second copy's values are negated.
pub fn side_by_side(first: &str, second: &str) -> String {
    csv_with(|line, row| {
        let own = row.split_off(1);
        let spelled = |spelling: &str| own.iter().map(|time| spelling.replace('@', time)).collect::<Vec<_>>();
        match line {
            0 => row.extend([spelled(first), spelled(second)].concat()),
            _ => row.extend(
                own.iter().cloned().chain(own.iter().map(|value| format!("-{value}").replace("--", ""))),
            ),
        }
    })
}

#[test]
fn conditions_are_never_pooled_silently() {
    for (first, second) in [
        ("WT_ZT@", "KO_ZT@"),
        ("ZT@_F", "ZT@_M"),
        ("A_@h", "B_@h"),
        ("ZT@", "CT@"),
        ("@h_dox", "@h"),
        ("LD@", "DD@"),
        ("WT_@", "KO_@"),
    ] {
        read(side_by_side(first, second), "").refuses(&[
            "2 conditions",
            &first.replace('@', "0"),
            "--columns",
        ]);
    }
    let table = side_by_side("WT_ZT@", "KO_ZT@");
    read(&table, "--columns ^WT_").is_the_table().is_calm();
    read(&table, "--columns ZT").refuses(&["2 conditions"]);
    read(&table, "--columns ^wt").refuses(&["no header matches", "\"WT_ZT0\""]);
    read(&table, "--times 0:20:4,0:20:4").refuses(&["2 conditions"]);
    read(&table, "--times 0:20:4,0:20:4 --adjust none").is_calm();
}

#[test]
fn headers_that_differ_by_a_number_or_a_letter_are_replicates() {
    let values = [GENES[0].1, GENES[0].1.map(|value| -value)].concat();
    for (first, second) in [
        ("liver_ZT@", "liver_2_ZT@"),
        ("T@_Rep1", "T@_Rep2"),
        ("ZT@a", "ZT@b"),
        ("@_1", "@_2"),
        ("1_@", "2_@"),
        ("@h_R1", "@h_R2"),
    ] {
        read(side_by_side(first, second), "").has("a", "Dbp", &[TIMES, TIMES].concat(), &values).is_calm();
    }
}

#[test]
fn a_number_may_name_a_condition() {
    for (first, second) in
        [("Cry1KO", "Cry2KO"), ("16L8D", "8L16D"), ("Per1", "Per2"), ("18C", "25C"), ("1uM", "2uM")]
    {
        let table = side_by_side(&format!("{first}_ZT@"), &format!("{second}_ZT@"));
        read(&table, "").refuses(&[&format!("2 conditions, \"{first}\", \"{second}\"")]);
        read(&table, &format!("--columns ^{first}")).is_the_table().is_calm();
    }
    read(side_by_side("Abc1_ZT@", "Abc2_ZT@"), "").refuses(&["\"Abc1\", \"Abc2\", which may be conditions"]);
    read(side_by_side("7d_ZT@", "14d_ZT@"), "").refuses(&["ages"]);
    for (first, second) in [
        ("WT1_ZT@", "WT2_ZT@"),
        ("donor17_@h", "donor42_@h"),
        ("ZT@_A.raw", "ZT@_B.raw"),
        ("ZT@_I", "ZT@_II"),
        ("ZT@_A_S1_L001", "ZT@_B_S2_L001"),
    ] {
        describe(side_by_side(first, second), "").says("12 at 6 times").is_calm();
    }
}

#[test]
fn parts_of_one_course_are_no_conditions() {
    for (first, second) in [("mean", "sd"), ("mean", "n"), ("avg", "pvalue"), ("counts", "TPM")] {
        read(side_by_side(&format!("ZT@_{first}"), &format!("ZT@_{second}")), "").is_the_table().is_calm();
    }
    assert_times("LD0,LD4,LD8,DD12,DD16,DD20", "", TIMES).is_calm();
    let folder = Folder::new().with("a.csv", csv_headed("L3,L6,L9,L12,D3,D6"));
    folder.run("init a.csv").refuses(&["light and dark", "--times"]);
    folder.run("check a.csv --period 24 --times 0:20:4 --table").is_the_table().is_calm();
}

#[test]
fn what_all_headers_share_is_no_time() {
    for spelling in ["/data/10d_seedlings/LL_@h.bam", "10d_seedlings_@h", "2023-05-12_ZT@"] {
        assert_times(&TIMES.map(|time| spelling.replace('@', &time.to_string())).join(","), "", TIMES)
            .is_calm();
    }
}

#[test]
fn headers_may_span_columns_and_rows() {
    let table = csv();
    let body = table.split_once('\n').unwrap().1.lines().map(|row| {
        let (gene, values) = row.split_once(',').unwrap();
        format!("{gene}{}\n", values.split(',').map(|value| format!(",{value},{value}")).collect::<String>())
    });
    let body: String = body.collect();
    let (times, values) = (TIMES.map(|time| [time; 2]).concat(), GENES[0].1.map(|value| [value; 2]).concat());
    let (merged, full) = (
        TIMES.map(|time| format!(",ZT{time},")).concat(),
        TIMES.map(|time| format!(",ZT{time},ZT{time}")).concat(),
    );
    for top in [
        format!("Gene{merged}"),
        format!("{merged}\nGene{}", ",1,2".repeat(6)),
        format!("Gene{merged}\n{}", ",Rep1,Rep2".repeat(6)),
        format!("time{full}\nreplicate{}", ",a,b".repeat(6)),
        format!("Table S1\n{}\nGene{}", merged.replace("ZT", ""), ",Rep1,Rep2".repeat(6)),
    ] {
        let outcome = read(format!("{top}\n{body}"), "");
        outcome.has("a", "Dbp", &times, &values).is_calm();
        assert_eq!(outcome.names().len(), 3, "{top}");
    }
    let genotypes = format!(",WT,,,,,,KO,,,,,\n{}", side_by_side("ZT@", "ZT@"));
    read(&genotypes, "").refuses(&["2 conditions, \"WT\", \"KO\""]);
    read(&genotypes, "--columns WT").is_the_table().is_calm();
}
