//! The study file's keys and their errors.

use crate::support::*;

const STUDY: &str = "period = [20, 28]\n\n[[experiment]]\nfile = \"data/liver.csv\"\n";

fn check(study: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let folder = Folder::new().with("study/data/liver.csv", csv()).with("study/s.toml", study);
    folder.run(&format!("check study/s.toml {flags}"))
}

#[test]
fn it_may_be_saved_in_any_way() {
    check(STUDY, "--table").has("liver", "Dbp", &TIMES, &GENES[0].1);
    check(format!("\u{feff}{}", STUDY.replace('\n', "\r")), "--table").is_the_table();
    check(utf16(&format!("\u{feff}{STUDY}"), u16::to_le_bytes), "--table").is_the_table();
    check([b"# mesur\xe9 \xe0 Paris\r\n", STUDY.as_bytes()].concat(), "--table").is_the_table();
    check("period\u{a0}= 24\n[[experiment]]\nfile = “data/liver.csv”", "--table").is_the_table();
    check(STUDY.replace("\"data/liver.csv\"", "'data\\liver.csv'"), "--table").is_the_table();
}

#[test]
fn an_experiment_overrides_the_study_and_a_flag_overrides_both() {
    let study = format!(
        "trend = 'linear'\nvalues = 'ln'\n{STUDY}[[experiment]]\nfile = 'data/liver.csv'\nperiod = 12\ntrend = 'none'\n"
    );
    check(&study, "")
        .says("period 20 to 28, trend linear")
        .says("period 12, trend none")
        .says("liver_2\n")
        .says("ln, not");
    assert_eq!(check(&study, "--period 16").out.matches("period 16,").count(), 2);
}

#[test]
fn an_unknown_key_or_value_suggests_the_nearest() {
    check(format!("normalize = false\n{STUDY}"), "").refuses(&[
        "s.toml, line 1",
        "\"normalize\"",
        "\"normalise\"",
    ]);
    check(format!("{STUDY}colums = 'ZT'\n"), "").refuses(&["line 5", "\"colums\"", "\"columns\""]);
    check(format!("{STUDY}values = 'count'\n"), "").refuses(&["line 5", "\"count\"", "\"counts\""]);
    check(format!("{STUDY}[priors]\nslope = 1\n"), "").refuses(&["line 6", "\"slope_sd\""]);
}

#[test]
fn a_wrong_value_names_its_line() {
    for (line, cause) in [
        ("period = [28, 20]", "reversed"),
        ("period = 0", "above zero"),
        ("period = nan", "period"),
        ("period = [1, 2, 3]", "one number"),
        ("max_missing = 25", "from 0 to 1"),
        ("damping = 'yes'", "true or false"),
        ("columns = '('", "regular expression"),
        ("times = [0, 'four']", "\"four\""),
        ("name = liver", "name = liver"),
        ("samples = \"C:\\Users\\sheet.csv\"", "single quotes"),
    ] {
        check(format!("{STUDY}{line}\n"), "").refuses(&["s.toml, line 5", cause]);
    }
    check(format!("{STUDY}[priors]\nnoise_df = -1\n"), "").refuses(&["s.toml", "noise_df", "positive"]);
    read(csv(), "--period 28:20").refuses(&["--period", "reversed"]);
}

#[test]
fn a_missing_or_misplaced_key_is_named() {
    check(STUDY.replace("period", "# period"), "").refuses(&["s.toml", "\"period\" is missing"]);
    check(STUDY.replace("file", "name"), "").refuses(&["\"file\" is missing"]);
    check("period = 24", "").refuses(&["no experiment"]);
    check(STUDY.replace("[[experiment]]", "[experiment]"), "").refuses(&["[[experiment]]"]);
    check(STUDY.replace("[[experiment]]", ""), "").refuses(&["\"file\" belongs to an experiment"]);
    check(format!("{STUDY}time_unit = 'h'\n"), "").refuses(&["\"time_unit\" belongs to the whole study"]);
    check(format!("{STUDY}times = [1]\nsamples = 'a'\n"), "").refuses(&["not both"]);
    check(STUDY.replace("liver", "lung"), "")
        .refuses(&[&format!("study{}data/lung.csv", std::path::MAIN_SEPARATOR), "no such file"]);
    Folder::new().with("a.csv", csv()).run("check a.csv").refuses(&["--period"]);
}

#[test]
fn names_are_unique_and_safe() {
    let named = |name: &str| format!("[[experiment]]\nfile = 'data/liver.csv'\nname = \"{name}\"\n");
    check(format!("period = 24\n{0}{0}", named("liver")), "").refuses(&["two experiments", "\"liver\""]);
    for name in ["=1+1", "a\\tb", "../up", "", "NA"] {
        check(format!("period = 24\n{}", named(name)), "").refuses(&["name cannot stand"]);
    }
    let folder = Folder::new().with("x/=a.csv", csv()).with("y/a.tsv.gz", csv());
    folder.run("check x/=a.csv y/a.tsv.gz --period 24 --table").says("\na\tDbp").says("\na_2\tDbp");
}
