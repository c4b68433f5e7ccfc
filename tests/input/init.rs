//! `cophase init`.

use crate::headers::side_by_side;
use crate::support::*;

#[test]
fn the_study_file_runs_and_marks_its_guesses() {
    let folder = Folder::new().with("data/liver.csv", csv_headed("ZT0,ZT4,ZT8,ZT12,ZT16,ZT20"));
    let study = folder.run("init data/liver.csv").is_calm().out.clone();
    for start in ["time_unit = \"h\"", "period = [20.0, 28.0]"] {
        assert!(study.lines().any(|line| line.starts_with(start) && line.contains("# guessed")), "{study}");
    }
    let folder = folder.with("s.toml", study);
    folder.run("check s.toml --table").is_the_table();
    // A doubtful scale is left for the user to choose.
    folder.run("run s.toml -o out").refuses(&["--values"]);
}

#[test]
fn flags_are_written_as_given() {
    let folder = Folder::new().with("a.csv", csv_headed("a,b,c,d,e,f"));
    let study =
        folder.run("init a.csv --period 12 --values log2 --times 0:20:4 --trend linear --max-missing 0").out;
    assert!(!study.contains("# guessed"), "{study}");
    let folder = folder.with("s.toml", study);
    folder.run("check s.toml --table").is_the_table();
    folder.run("check s.toml").says("period 12, trend linear");
}

#[test]
fn each_condition_becomes_an_experiment() {
    for (first, second, pattern) in [("WT_ZT@", "KO_ZT@", "^WT_"), ("@h_wt", "@h_ko", "_wt$")] {
        let folder = Folder::new().with("a.csv", side_by_side(first, second));
        let study = folder.run("init a.csv").says(pattern).out.clone();
        let outcome = folder.with("s.toml", study).run("check s.toml --table");
        outcome.has("a_wt", "Dbp", &TIMES, &GENES[0].1).has(
            "a_ko",
            "Dbp",
            &TIMES,
            &GENES[0].1.map(|value| -value),
        );
    }
}

#[test]
fn times_are_never_invented() {
    let folder = Folder::new().with("a.csv", csv_headed("S1,S2,S3,S4,S5,S6"));
    let study = folder.run("init a.csv").warns("`times`").out.clone();
    folder.with("s.toml", study).run("check s.toml").refuses(&["no times"]);
}

#[test]
fn a_file_is_created_but_never_replaced() {
    let folder = Folder::new().with("a.csv", csv()).with("studies/old.toml", "mine");
    folder.run("init a.csv -o studies/new.toml").is_calm();
    folder.run("check studies/new.toml --table").is_the_table();
    folder.run("init a.csv -o studies/old.toml").refuses(&["old.toml", "exists"]);
    assert_eq!(std::fs::read_to_string(folder.0.path().join("studies/old.toml")).unwrap(), "mine");
}

#[test]
fn conditions_in_the_names_of_rows_become_experiments_too() {
    let values = GENES[0].1;
    let rows = |name: &str, sign: f64| -> String {
        TIMES
            .iter()
            .zip(values)
            .map(|(time, value)| format!("{name}_ZT{time},{},{}\n", sign * value, value + time))
            .collect()
    };
    let folder =
        Folder::new().with("a.csv", format!("sample,Dbp,Per2\n{}{}", rows("WT", 1.0), rows("KO", -1.0)));
    let study = folder.run("init a.csv --values log2").says("^KO_").out.clone();
    let outcome = folder.with("s.toml", study).run("check s.toml --table");
    outcome.has("a_wt", "Dbp", &TIMES, &values).has("a_ko", "Dbp", &TIMES, &values.map(|value| -value));
}
