//! What Windows and macOS ask of a program: files held open, wildcards, and names that ignore case.

use std::collections::BTreeSet;

use crate::support::{QUICK, Scratch, assert_same, circadian_table};

#[test]
fn figures_get_names_that_every_system_keeps_apart() {
    let long = "x".repeat(300);
    let names = ["Dl", "dl", "aux", "CON.1", "lpt1", "é", "e\u{301}", "É", "...", "a:b", &long, "Per2"];
    let scratch = Scratch::new();
    scratch.write("fly.tsv", circadian_table(&names, 1.0, |value| value));
    scratch.succeed(&format!("run fly.tsv --period 24 {QUICK} --no-report -o fly"));
    let genes = scratch.column("fly/genes.tsv", "gene");
    let names: Vec<_> = names.into_iter().filter(|name| genes.iter().any(|gene| gene == name)).collect();
    // One at a time, `Dl` and `dl` must still not meet.
    scratch.succeed("plot fly Dl -o plots");
    scratch.succeed(&format!("plot fly {} -o plots", names[1..].join(" ")));
    scratch.write("human.tsv", circadian_table(&["PER2"], 1.0, |value| value));
    scratch.succeed(&format!("run human.tsv --period 24 {QUICK} --no-report -o human"));
    scratch.succeed("plot human PER2 -o plots");

    let files: Vec<_> = scratch.files("plots").into_keys().filter(|name| name.ends_with(".svg")).collect();
    let folded: BTreeSet<_> = files.iter().map(|name| name.to_lowercase()).collect();
    assert_eq!(folded.len(), names.len() + 1, "{files:?}");
    assert!(files.contains(&"Per2.svg".to_owned()) && names.starts_with(&["Dl", "dl", "aux"]));
    for name in folded {
        assert!(!["aux", "con", "lpt1"].contains(&name.split('.').next().unwrap()), "{name}");
        assert!(
            name.is_ascii() && name.len() < 100 && !name.contains(':') && !name.starts_with('-'),
            "{name}"
        );
    }
}

#[test]
fn wildcards_that_the_shell_leaves_are_expanded_in_lists_of_files_alone() {
    let scratch = Scratch::sharded();
    scratch.succeed("merge s? --no-report -o merged");
    assert_same(&scratch.files("out"), &scratch.files("merged"));

    for name in ["b.tsv", "a.tsv", "~$a.tsv", "._a.tsv"] {
        scratch.write(&format!("data[1]/{name}"), circadian_table(&["Dbp"], 1.0, |value| value));
    }
    scratch.write("ZT.txt", "");
    scratch.succeed(&format!("fit data[1]/*.tsv --columns ZT.* --period 24 {QUICK} -o both"));
    assert_eq!(scratch.column("both/experiments.tsv", "experiment"), ["a", "b"]);
    scratch.refuse("check data[1]/*.csv --period 24", &["*.csv: no file or folder matches"]);
}

#[test]
fn absolute_paths_with_spaces_and_accents_serve_for_input_and_output() {
    let scratch = Scratch::new();
    scratch
        .write("mes données/foie 1.tsv", circadian_table(&["Dbp"], 1.0, |value| value).replace('\n', "\r\n"));
    // On Windows, this spelling has a drive letter and starts with `\\?\`.
    let folder = scratch.path("mes données").canonicalize().unwrap();
    let (study, results) = (scratch.path("étude.toml"), folder.join("résultats 1"));
    let mut init = scratch.command("init --period 24 -o");
    assert!(init.arg(&study).arg(folder.join("foie 1.tsv")).output().unwrap().status.success());
    let mut run = scratch.command(&format!("run {QUICK} --no-report -o"));
    assert!(run.arg(&results).arg(&study).output().unwrap().status.success());
    assert_eq!(scratch.column("mes données/résultats 1/genes.tsv", "gene")[0], "Dbp");
}

#[cfg(any(windows, target_os = "linux"))]
mod held_open {
    use std::io::Write;
    use std::process::Stdio;

    use crate::support::{QUICK, STUDY, Said, Scratch, assert_says, circadian_table};

    /// Saves a file and keeps it open as Excel does: others may read it, and no more.
    #[cfg(windows)]
    fn edit_and_hold(scratch: &Scratch, name: &str) -> impl Sized + use<> {
        use std::os::windows::fs::OpenOptionsExt;
        const FILE_SHARE_READ: u32 = 1;
        scratch.write(name, "sorted by hand");
        let mut options = std::fs::File::options();
        options.read(true).write(true).share_mode(FILE_SHARE_READ).open(scratch.path(name)).unwrap()
    }

    /// Linux calls a running program's file busy, as it does a file that Excel holds on a shared drive.
    #[cfg(target_os = "linux")]
    fn edit_and_hold(scratch: &Scratch, name: &str) -> impl Sized + use<> {
        use std::os::unix::process::CommandExt;
        struct Running(std::process::Child);
        impl Drop for Running {
            fn drop(&mut self) {
                let _ = self.0.kill();
                let _ = self.0.wait();
            }
        }
        let copy = format!("cp \"$(command -v sleep)\" {name} && chmod +x {name}");
        assert!(scratch.program("sh").args(["-c", &copy]).status().unwrap().success());
        Running(scratch.program(scratch.path(name)).arg0("sleep").arg("600").spawn().unwrap())
    }

    #[test]
    fn an_open_file_is_named_before_the_work() {
        let scratch = Scratch::analysed();
        let run = format!("run {STUDY} {QUICK} --no-report -o out");
        let excel = edit_and_hold(&scratch, "out/results.xlsx");
        let said = scratch.refuse(&run, &["out/results.xlsx is open in another program", "close it"]);
        assert!(!said.stderr.contains("sampling"));
        // It hinders no command that leaves it alone.
        scratch.succeed("plot out gene01");
        scratch.succeed("simulate --genes 5 -o out");
        drop(excel);
        scratch.succeed(&run);
    }

    #[test]
    fn a_file_opened_during_the_work_costs_no_results() {
        let scratch = Scratch::analysed();
        let series = scratch.read("out/series.tsv");
        let mut run = scratch.command(&format!("run - --period 24 {QUICK} --no-report -o out"));
        let mut run = run.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        // This is more than a pipe holds, so the run has checked its folder and is reading when it returns.
        let table = circadian_table(&["Dbp"], 1.0, |value| value) + &(" ".repeat(1023) + "\n").repeat(2048);
        run.stdin.as_ref().unwrap().write_all(table.as_bytes()).unwrap();
        let excel = edit_and_hold(&scratch, "out/genes.tsv");
        drop(run.stdin.take());
        let said = Said::from(run.wait_with_output().unwrap());
        let message = ["out/genes.tsv is open in another program", "close it", "new results are kept"];
        assert_eq!(said.status, Some(2), "{}", said.stderr);
        assert_says(&said.stderr, &message);
        assert_eq!(scratch.read("out/series.tsv"), series);
        scratch.refuse("export out --format rnk", &message);

        drop(excel);
        let said = scratch.succeed("export out --format rnk");
        assert!(said.stdout.starts_with("Dbp\t"));
        assert_says(&said.stderr, &["kept as out/genes.edited-1.tsv"]);
        assert_eq!(scratch.column("out/genes.tsv", "gene")[0], "Dbp");
    }
}
