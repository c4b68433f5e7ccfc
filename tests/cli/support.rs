//! A scratch folder to run the command in, and one small analysis that many tests start from.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

/// Short chains: these tests are about files and messages.
pub const QUICK: &str = "--chains 2 --warmup 60 --draws 60";
pub const STUDY: &str = "sim/study.toml";

/// Every file below a folder, by relative path.
pub type Files = BTreeMap<String, Vec<u8>>;

pub struct Scratch(tempfile::TempDir);

pub struct Said {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A simulated study in `sim`, and its results without a report in `out`.
static ANALYSED: LazyLock<Files> = LazyLock::new(|| {
    let scratch = Scratch::new();
    scratch.succeed("simulate --genes 50 --experiments 2 --amplitude 0.6 -o sim");
    scratch.succeed(&format!("run {STUDY} {QUICK} --no-report --threads 2 -o out"));
    scratch.files("")
});

/// The same, with a fit in `fit` and its three shards in `s1`, `s2` and `s3`.
static SHARDED: LazyLock<Files> = LazyLock::new(|| {
    let scratch = Scratch::analysed();
    scratch.succeed(&format!("fit {STUDY} {QUICK} -o fit"));
    for number in 1..=3 {
        scratch.succeed(&format!("score {STUDY} --fit fit --shard {number}/3 -o s{number}"));
    }
    scratch.files("")
});

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn analysed() -> Self {
        Self::holding(&ANALYSED)
    }

    pub fn sharded() -> Self {
        Self::holding(&SHARDED)
    }

    pub fn holding(files: &Files) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(name, content)| scratch.write(name, content));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn files(&self, folder: &str) -> Files {
        files_below(&self.path(folder))
    }

    /// A column of a tab-separated file.
    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        column(&self.read(file), name)
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_cophase"));
        command.args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Said {
        self.command(line).output().unwrap().into()
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Said {
        let said = self.run(line);
        assert_eq!(said.status, Some(0), "{line}: {}", said.stderr);
        said
    }

    /// The command must exit with status 2, say all these things and change no file.
    #[track_caller]
    pub fn refuse(&self, line: &str, phrases: &[&str]) -> Said {
        let before = self.files("");
        let said = self.run(line);
        assert_eq!(said.status, Some(2), "{line}: {}", said.stderr);
        assert_says(&said.stderr, phrases);
        assert_same(&before, &self.files(""));
        said
    }
}

impl From<Output> for Said {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        // The tests spell paths with `/`.
        let text = |bytes| text(bytes).replace(std::path::MAIN_SEPARATOR, "/");
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// A table of genes by samples.
#[derive(Clone)]
pub struct Grid {
    pub headers: Vec<String>,
    pub genes: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

impl Grid {
    pub fn parse(table: &str) -> Self {
        let mut lines = table.lines().map(|line| line.split('\t').map(String::from).collect::<Vec<_>>());
        let headers = lines.next().unwrap().split_off(1);
        let (rows, genes) = lines.map(|mut cells| (numbers(cells.split_off(1)), cells.remove(0))).unzip();
        Self { headers, genes, rows }
    }

    pub fn text(&self) -> String {
        let line = |(gene, row): (&String, &Vec<f64>)| {
            row.iter().fold(gene.clone(), |line, value| format!("{line}\t{value}")) + "\n"
        };
        let lines: String = self.genes.iter().zip(&self.rows).map(line).collect();
        format!("gene\t{}\n{lines}", self.headers.join("\t"))
    }
}

pub fn files_below(root: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(root).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let within = files_below(&entry.path()).into_iter();
            files.extend(within.map(|(path, content)| (format!("{name}/{path}"), content)));
        } else if entry.metadata().unwrap().len() == 0 {
            // Windows lets nobody else read a locked file.
            files.insert(name, Vec::new());
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

pub fn column(table: &str, name: &str) -> Vec<String> {
    let mut rows = table.lines().map(|line| line.split('\t'));
    let at = rows.next().unwrap().position(|header| header == name).unwrap_or_else(|| panic!("no {name}"));
    rows.map(|mut row| row.nth(at).unwrap().to_owned()).collect()
}

pub fn numbers(column: Vec<String>) -> Vec<f64> {
    column.iter().map(|text| text.parse().unwrap()).collect()
}

/// A table of genes that swing by `amplitude` about 8 and peak at hour 6, sampled from hour 18, among flat ones.
pub fn circadian_table(rhythmic: &[&str], amplitude: f64, scale: fn(f64) -> f64) -> String {
    let hours = || (18..66).step_by(2).map(f64::from);
    let flat: Vec<String> = (0..20).map(|gene| format!("flat{gene}")).collect();
    let genes = rhythmic.iter().map(|name| (*name, amplitude)).chain(flat.iter().map(|name| (&**name, 0.0)));
    // So few genes cannot show their scale.
    let (mut state, corner) = (1u64, if scale(8.0) == 8.0 { "gene (log2)" } else { "gene" });
    let mut table = hours().fold(corner.to_owned(), |header, hour| format!("{header}\tZT{hour}"));
    for (name, amplitude) in genes {
        table += &format!("\n{name}");
        for hour in hours() {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let noise = 0.2 * ((state >> 40) as f64 / f64::from(1 << 24) - 0.5);
            let value = 8.0 + amplitude * ((hour - 6.0) * std::f64::consts::TAU / 24.0).cos() + noise;
            table += &format!("\t{:.4}", scale(value));
        }
    }
    table + "\n"
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

#[track_caller]
pub fn assert_same(left: &Files, right: &Files) {
    let differ: Vec<_> =
        left.keys().chain(right.keys()).filter(|name| left.get(*name) != right.get(*name)).collect();
    assert!(differ.is_empty(), "these differ: {differ:?}");
}

/// Says so past the test harness, which hides what a passing test prints.
pub fn skip(reason: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "skipped: {reason}");
}
