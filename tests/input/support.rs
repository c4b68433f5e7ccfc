//! A scratch folder to run the command in, and one small table that most tests write in some other way.

use std::collections::BTreeMap;
use std::io::Write;

use assert_cmd::Command;
use flate2::{Compression, write::GzEncoder};

pub const TIMES: [f64; 6] = [0.0, 4.0, 8.0, 12.0, 16.0, 20.0];
pub const GENES: [(&str, [f64; 6]); 3] = [
    ("Dbp", [1.5, 3.25, 7.5, 6.0, 2.75, 0.5]),
    ("Per2", [4.0, 2.5, -1.25, 0.75, 3.5, 5.125]),
    ("Actb", [9.5, 9.25, 9.75, 9.5, 9.0, 9.625]),
];

/// The table's cells, under a header of plain times.
pub fn cells() -> Vec<Vec<String>> {
    let row = |name: &str, values: &[f64]| {
        [name.to_string()].into_iter().chain(values.iter().map(f64::to_string)).collect()
    };
    [row("gene", &TIMES)].into_iter().chain(GENES.iter().map(|(name, values)| row(name, values))).collect()
}

pub fn join(rows: &[Vec<String>], separator: &str) -> String {
    rows.iter().map(|row| row.join(separator) + "\n").collect()
}

pub fn csv() -> String {
    join(&cells(), ",")
}

/// The table as CSV with each row changed; the header is row 0.
pub fn csv_with(change: impl Fn(usize, &mut Vec<String>)) -> String {
    let mut rows = cells();
    rows.iter_mut().enumerate().for_each(|(index, row)| change(index, row));
    join(&rows, ",")
}

/// The table as CSV under other sample headers.
pub fn csv_headed(headers: &str) -> String {
    csv().replacen("0,4,8,12,16,20", headers, 1)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Saves each small file that a test makes in the folder that `FUZZ_SEEDS` names, for the fuzzer to start from.
fn keep_for_fuzzing(content: &[u8]) {
    if let Some(folder) = std::env::var_os("FUZZ_SEEDS").filter(|_| content.len() <= 8192) {
        std::fs::create_dir_all(&folder).unwrap();
        let name = format!("{:08x}", crc32fast::hash(content));
        std::fs::write(std::path::Path::new(&folder).join(name), content).unwrap();
    }
}

pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, &content).unwrap();
        keep_for_fuzzing(content.as_ref());
        self
    }

    /// Runs the command with arguments that are parted by spaces.
    pub fn run(&self, arguments: &str) -> Outcome {
        self.pipe(arguments, b"")
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cophase"));
        let output = command
            .current_dir(&self.0)
            .args(arguments.split_whitespace())
            .write_stdin(input)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

/// `check --table` on one file of log2 values.
pub fn read(content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let default = |flag: &str, value: &str| {
        if flags.contains(flag) { String::new() } else { format!("{flag} {value}") }
    };
    let (period, values) = (default("--period", "24"), default("--values", "log2"));
    Folder::new().with("a.csv", content).run(&format!("check a.csv --table {period} {values} {flags}"))
}

/// `check` on one file, with nothing but the period given.
pub fn describe(content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    Folder::new().with("a.csv", content).run(&format!("check a.csv --period 24 {flags}"))
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

/// Times and values, by experiment and gene.
pub type Series = BTreeMap<(String, String), Vec<(f64, f64)>>;

impl Outcome {
    #[track_caller]
    pub fn series(&self) -> Series {
        assert_eq!(self.status, Some(0), "{}", self.err);
        let mut lines = self.out.lines();
        assert_eq!(lines.next(), Some("experiment\tgene\ttime\tvalue"));
        let mut series = Series::new();
        for line in lines {
            let [experiment, gene, time, value] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let point = (time.parse().unwrap(), value.parse().unwrap());
            series.entry((experiment.into(), gene.into())).or_default().push(point);
        }
        series
    }

    /// Each series as `experiment/gene`.
    #[track_caller]
    pub fn names(&self) -> Vec<String> {
        self.series().into_keys().map(|(experiment, gene)| format!("{experiment}/{gene}")).collect()
    }

    /// Asserts that a series has these points, once they are centred and put in order of time. NaN is a gap.
    #[track_caller]
    pub fn has(&self, experiment: &str, gene: &str, times: &[f64], values: &[f64]) -> &Self {
        let mut expected: Vec<_> = times.iter().zip(values).filter(|(_, value)| !value.is_nan()).collect();
        expected.sort_by(|a, b| a.0.total_cmp(b.0));
        let mean = expected.iter().map(|point| point.1).sum::<f64>() / expected.len() as f64;
        let found = self.series().remove(&(experiment.into(), gene.into())).unwrap_or_default();
        let agree = |(a, b): (&(f64, f64), &(&f64, &f64))| {
            (a.0 - b.0).abs() < 1e-9 && (a.1 - (b.1 - mean)).abs() < 1e-4
        };
        let is_equal = found.len() == expected.len() && found.iter().zip(&expected).all(agree);
        assert!(
            is_equal,
            "{experiment}/{gene}: read {found:?}, expected {expected:?} less {mean}\n{}",
            self.err
        );
        self
    }

    /// Asserts that the table, and nothing else, was read.
    #[track_caller]
    pub fn is_the_table(&self) -> &Self {
        self.is_the_table_at(&TIMES)
    }

    #[track_caller]
    pub fn is_the_table_at(&self, times: &[f64]) -> &Self {
        let series = self.series();
        assert_eq!(series.len(), GENES.len(), "{self:?}");
        let (experiment, _) = series.keys().next().unwrap();
        GENES.iter().fold(self, |outcome, (gene, values)| outcome.has(experiment, gene, times, values))
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert_eq!(self.status, Some(0), "{}", self.err);
        assert!(
            self.out.contains(words) || self.err.contains(words),
            "no {words:?} in\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn warns(&self, words: &str) -> &Self {
        assert_eq!(self.status, Some(0), "{}", self.err);
        let is_it = |line: &str| line.starts_with("warning") && line.contains(words);
        assert!(self.err.lines().any(is_it), "no warning of {words:?} in\n{}", self.err);
        self
    }

    /// No warning, but that the small table cannot show its scale or its references. That has tests of its own.
    #[track_caller]
    pub fn is_calm(&self) -> &Self {
        let is_of_size =
            |line: &str| line.contains("so few rows") || line.contains("no well-known reference");
        assert!(
            self.status == Some(0)
                && self.err.lines().all(|line| !line.contains("warning") || is_of_size(line)),
            "{}",
            self.err
        );
        self
    }

    #[track_caller]
    pub fn refuses(&self, phrases: &[&str]) {
        assert_eq!((self.status, self.out.as_str()), (Some(2), ""), "{}", self.err);
        for phrase in phrases {
            assert!(self.err.contains(phrase), "no {phrase:?} in\n{}", self.err);
        }
    }
}
