//! Earlier results and users' files, whatever happens to a run.

#[cfg(unix)]
use std::fs;
use std::io::{BufRead, BufReader, Read};
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, Stdio};

#[cfg(unix)]
use crate::support::Said;
use crate::support::{QUICK, STUDY, Scratch, assert_same, assert_says};

/// A run that is sampling, and would be for minutes.
struct LongRun {
    child: Child,
    stderr: BufReader<ChildStderr>,
}

impl LongRun {
    fn start(scratch: &Scratch, folder: &str) -> Self {
        let mut command =
            scratch.command(&format!("run {STUDY} --model paper --warmup 1000000 --threads 1 -o {folder}"));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        let mut run = Self { child, stderr };
        assert!(run.stderr.by_ref().lines().any(|line| line.unwrap().starts_with("sampling")));
        run
    }
}

impl Drop for LongRun {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_exits_with_1_and_leaves_nothing_behind() {
    let scratch = Scratch::analysed();
    let before = scratch.files("out");
    for folder in ["out", "new"] {
        let mut run = LongRun::start(&scratch, folder);
        scratch.program("sh").args(["-c", &format!("kill -INT {}", run.child.id())]).status().unwrap();
        let mut rest = String::new();
        run.stderr.read_to_string(&mut rest).unwrap();
        assert_eq!(run.child.wait().unwrap().code(), Some(1));
        assert_says(&rest, &["interrupted"]);
    }
    assert_same(&before, &scratch.files("out"));
    scratch.refuse("report new", &["new"]);
}

#[test]
fn a_second_run_is_refused_until_the_first_is_killed() {
    let scratch = Scratch::analysed();
    let before = scratch.files("out");
    let first = LongRun::start(&scratch, "out");
    let second = format!("run {STUDY} {QUICK} --no-report -o out");
    scratch.refuse(&second, &["another cophase is writing to out"]);
    scratch.succeed("export out --format rnk");
    drop(first);
    assert_same(&before, &scratch.files("out"));
    scratch.succeed(&second);
}

#[test]
fn a_kill_while_writing_leaves_the_old_results_or_the_new() {
    let scratch = Scratch::sharded();
    scratch.succeed(&format!("run {STUDY} {QUICK} --seed 2 --no-report -o old"));
    let (old, new) = (scratch.files("old"), scratch.files("out"));
    let merge = "merge s1 s2 s3 --no-report --quiet -o";
    for (attempt, sign) in ["staging/1", "staging/7", "manifest.next.json"].iter().enumerate() {
        let folder = format!("attempt{attempt}");
        old.iter().for_each(|(name, content)| scratch.write(&format!("{folder}/{name}"), content));
        let mut child = scratch.command(&format!("{merge} {folder}")).stderr(Stdio::null()).spawn().unwrap();
        let sign = scratch.path(&format!("{folder}/cophase-store/{sign}"));
        while !sign.exists() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();

        scratch.succeed(&format!("export {folder} --format rnk"));
        let mut found = scratch.files(&folder);
        found.retain(|name, _| !name.contains("staging/"));
        assert_same(if found["summary.json"] == old["summary.json"] { &old } else { &new }, &found);
        scratch.succeed(&format!("{merge} {folder}"));
        assert_same(&new, &scratch.files(&folder));
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_runs_out_of_room_changes_nothing() {
    let scratch = Scratch::analysed();
    let before = scratch.files("");
    // A limit on the size of files fails a write partway, as a full disk does, and needs no privileges.
    let script =
        format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" run {STUDY} {QUICK} --seed 2 --no-report -o out");
    let output = scratch.program("sh").args(["-c", &script, env!("CARGO_BIN_EXE_cophase")]).output();
    let said = Said::from(output.unwrap());
    assert_eq!(said.status, Some(1), "{}", said.stderr);
    assert_says(&said.stderr, &["error: out/", "too large"]);
    assert_same(&before, &scratch.files(""));
}

#[test]
#[cfg(unix)]
fn an_unwritable_folder_is_found_before_the_fit_and_can_still_be_read() {
    let scratch = Scratch::analysed();
    let said = scratch.refuse(&format!("run {STUDY} -o {STUDY}/out"), &["cannot write to the folder"]);
    assert!(!said.stderr.contains("sampling"));

    let set_mode =
        |name, mode| fs::set_permissions(scratch.path(name), PermissionsExt::from_mode(mode)).unwrap();
    set_mode("", 0o755);
    set_mode("out", 0o555);
    // Permissions do not bind root, who therefore runs a copy of the command as nobody.
    let is_root = scratch.path("").metadata().unwrap().uid() == 0;
    scratch.program("cp").args([env!("CARGO_BIN_EXE_cophase"), "cophase"]).status().unwrap();
    let as_user = |line: &str| {
        let mut command = scratch.program(scratch.path("cophase"));
        if is_root {
            command.uid(65534);
        }
        Said::from(command.args(line.split(' ')).output().unwrap())
    };
    let said = as_user(&format!("run {STUDY} -o out"));
    assert_eq!(said.status, Some(2), "{}", said.stderr);
    assert!(said.stderr.starts_with("error: cannot write to the folder out"), "{}", said.stderr);
    assert_eq!(as_user("export out --format rnk").stdout.lines().count(), 50);
    set_mode("out", 0o755);
}

#[test]
fn a_users_file_in_the_way_is_found_before_the_fit() {
    let scratch = Scratch::analysed();
    for (number, name) in ["genes.tsv", "report.html", "figures", "summary.json/inner"].iter().enumerate() {
        scratch.write(&format!("own{number}/{name}"), "mine");
        let said = scratch.refuse(&format!("run {STUDY} -o own{number}"), &["in the way"]);
        assert!(!said.stderr.contains("sampling"));
    }
    scratch.write("lab/study.toml", "mine");
    scratch.refuse("simulate --genes 5 -o lab", &["lab/study.toml is in the way"]);
}

#[test]
fn replacing_results_keeps_every_other_file_and_every_edit() {
    let scratch = Scratch::sharded();
    let mut expected = scratch.files("sim");
    scratch.succeed("merge s1 s2 s3 --no-report -o sim");
    for name in ["notes.txt", "figures/mine.png", "results.xlsx"] {
        scratch.write(&format!("sim/{name}"), "mine");
        expected.insert(name.replace(".xlsx", ".edited-1.xlsx"), "mine".into());
    }
    let said = scratch.succeed(&format!("fit {STUDY} {QUICK} -o sim"));
    assert_says(&said.stderr, &["warning: sim/results.xlsx had been changed"]);
    expected.extend(scratch.files("fit"));
    let mut found = scratch.files("sim");
    for files in [&mut expected, &mut found] {
        files.remove("cophase-store/manifest.json");
    }
    assert_same(&expected, &found);
}

#[test]
#[cfg(unix)]
fn nothing_is_removed_or_written_through_a_link() {
    let scratch = Scratch::analysed();
    let link = |target: &str, name: &str| symlink(scratch.path(target), scratch.path(name)).unwrap();
    let run = format!("run {STUDY} {QUICK} --no-report -o out");
    scratch.succeed("plot out gene01 gene02");
    fs::rename(scratch.path("out/figures"), scratch.path("paper")).unwrap();
    scratch.write("paper/genes/gene02.svg", "edited");
    scratch.write("paper/0", "named like a staged file");
    let paper = scratch.files("paper");

    link("paper", "out/figures");
    scratch.refuse("plot out gene03", &["out/figures is in the way", "links"]);
    scratch.refuse(&format!("run {STUDY} -o out"), &["out/figures is in the way"]);
    assert_says(&scratch.succeed(&run).stderr, &["warning: out/figures is a link"]);
    assert_same(&paper, &scratch.files("paper"));
    fs::remove_file(scratch.path("out/figures")).unwrap();

    fs::remove_file(scratch.path("out/cophase-store/lock")).unwrap();
    for (target, name) in [("paper", "out/cophase-store/staging"), ("paper/new", "out/cophase-store/lock")] {
        link(target, name);
        assert_says(&scratch.run(&run).stderr, &[&format!("error: {name} is in the way")]);
        assert_same(&paper, &scratch.files("paper"));
        fs::remove_file(scratch.path(name)).unwrap();
    }
    link("sim/truth.tsv", "out/report.html");
    scratch.write("out/cophase-store/lock", "");
    scratch.refuse(&format!("run {STUDY} -o out"), &["out/report.html is in the way"]);
    fs::rename(scratch.path("out/cophase-store"), scratch.path("store")).unwrap();
    link("store", "out/cophase-store");
    scratch.refuse(&run, &["out/cophase-store is in the way"]);
}

#[test]
#[cfg(unix)]
fn a_results_folder_may_itself_be_a_link() {
    let scratch = Scratch::analysed();
    let before = scratch.files("out");
    symlink("out", scratch.path("linked")).unwrap();
    scratch.succeed("plot linked gene01");
    scratch.succeed(&format!("run {STUDY} {QUICK} --no-report -o linked"));
    assert_same(&before, &scratch.files("out"));
    assert!(scratch.path("linked").is_symlink());
}
