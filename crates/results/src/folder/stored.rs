//! Reading a folder, with every byte checked against its manifest.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use cophase_analysis::Analysis;
use cophase_analysis::diff::Comparison;
use cophase_core::{Error, Result};
use serde::de::DeserializeOwned;

use super::claim::Folder;
use super::in_use;
use super::manifest::{Manifest, Part};
use super::paths::within;
use crate::diff::Whole;
use crate::diff::{ComparisonShard, FittedComparison};
use crate::layout::{analysis_of, decode, fits_together};
use crate::names::{self, MANIFEST, NEXT_MANIFEST};
use crate::shard::{FittedStudy, Shard};

const RUN_AGAIN: &str = "restore the folder from a copy, or run the analysis again";

/// A folder that cophase wrote.
#[derive(Debug)]
pub struct Stored {
    root: PathBuf,
    manifest: Manifest,
    /// Of a change that opening the folder completed.
    pub warnings: Vec<String>,
}

impl Stored {
    pub fn open(root: &Path) -> Result<Self> {
        if !root.is_dir() {
            let problem = if root.exists() { "is not a folder" } else { "does not exist" };
            return Err(Error::input(format!("{} {problem}", root.display())).with_help(
                match root.extension().is_some_and(|extension| extension == "zip") {
                    true => "unpack the zip file, and name the folder that this makes",
                    false => "name the folder that an earlier command wrote with -o",
                },
            ));
        }
        let unfinished = |error: Error| {
            Error::input(format!("{} is caught between two runs: {error}", root.display()))
                .with_help(error.help().unwrap_or("any command completes it, given the right to write there"))
        };
        let warnings = match root.join(NEXT_MANIFEST).exists() {
            true => Folder::wait_for(root).map_err(unfinished)?.release(),
            false => Vec::new(),
        };
        let manifest = Manifest::read(&within(root, MANIFEST))?;
        if manifest.files.is_empty() {
            let message = format!("{} holds no finished results: it has no {MANIFEST}", root.display());
            return Err(Error::input(message)
                .with_help("copy a results folder whole; if its run was stopped, run it again"));
        }
        Ok(Self { root: root.to_path_buf(), manifest, warnings })
    }

    pub fn has(&self, name: &str) -> bool {
        self.manifest.entry(name).is_some()
    }

    /// Fails if another program holds a file of these parts open, so that it could not be replaced.
    pub fn require_closed(&self, parts: &[Part]) -> Result<()> {
        in_use::require_closed(&self.root, self.manifest.paths_of(parts))
    }

    /// Fails if the folder has come to hold another analysis since it was opened.
    pub fn require_same_analysis(&self) -> Result<()> {
        let now = Manifest::read(&within(&self.root, MANIFEST))?;
        match [names::ANALYSIS, names::COMPARISON]
            .iter()
            .all(|name| now.entry(name) == self.manifest.entry(name))
        {
            true => Ok(()),
            false => Err(self.replaced()),
        }
    }

    fn replaced(&self) -> Error {
        Error::input(format!("another cophase changed {} while it was being read", self.root.display()))
            .with_help("try again")
    }

    fn damaged(&self, name: &str, problem: &str) -> Error {
        let rewritten = Manifest::read(&within(&self.root, MANIFEST)).is_ok_and(|now| now != self.manifest);
        if rewritten || self.root.join(NEXT_MANIFEST).exists() {
            return self.replaced();
        }
        let root = self.root.display();
        let help = match (self.has(names::ANALYSIS) || self.has(names::COMPARISON))
            && self.tables().contains(&name)
        {
            true => {
                format!("`cophase report {root} --repair` writes the tables again, and keeps edited ones")
            }
            false => RUN_AGAIN.to_owned(),
        };
        Error::input(format!("the folder {root} is damaged: {name} {problem}")).with_help(help)
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        let Some(entry) = self.manifest.entry(name) else { return Err(self.wrong_kind(name)) };
        match entry.checksum.read_matching(&within(&self.root, name)) {
            Ok(Some(content)) => Ok(content),
            Ok(None) => Err(self.damaged(name, "is not as cophase wrote it")),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(self.damaged(name, "is missing")),
            Err(error) if in_use::is_busy(&error) => Err(in_use::refusal(&[within(&self.root, name)])),
            Err(error) => Err(self.damaged(name, &format!("cannot be read: {error}"))),
        }
    }

    fn wrong_kind(&self, wanted: &str) -> Error {
        const KINDS: [(&str, &str, &str); 7] = [
            (names::ANALYSIS, "a whole analysis", "`cophase run` and `cophase merge` write one"),
            (names::FIT, "a fit", "`cophase fit` writes one"),
            (names::SHARD, "a shard", "`cophase score` writes one"),
            (names::COMPARISON, "a comparison of conditions", "`cophase diff` writes one"),
            (names::COMPARISON_FIT, "a comparison's fit", "`cophase fit --diff` writes one"),
            (names::COMPARISON_SHARD, "a comparison's shard", "score every shard with the same --fit"),
            (names::TIMES, "the times of samples", "`cophase time` writes them"),
        ];
        let held = KINDS.iter().find(|kind| self.has(kind.0)).map_or("no results", |kind| kind.1);
        let (_, wanted, help) = KINDS.iter().find(|kind| kind.0 == wanted).unwrap_or(&KINDS[0]);
        Error::input(format!("{} holds {held}, where {wanted} is needed", self.root.display()))
            .with_help(*help)
    }

    fn parse<T>(&self, name: &str, parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<T> {
        parse(&self.read(name)?).ok_or_else(|| self.damaged(name, "cannot be understood"))
    }

    fn tables(&self) -> &'static [&'static str] {
        if self.has(names::COMPARISON) { &names::COMPARISON_TABLES } else { &names::TABLES }
    }

    /// Fails unless the tables that people read are those of the stored analysis.
    pub fn verify_tables(&self) -> Result<()> {
        // Opening a workbook is often enough to change it.
        let checked = |name: &&str| self.has(name) && *name != names::WORKBOOK;
        self.tables().iter().copied().filter(checked).try_for_each(|name| self.read(name).map(drop))
    }

    pub fn analysis(&self) -> Result<Analysis> {
        self.parse(names::ANALYSIS, analysis_of)
    }

    /// The fit of a fit's folder, or of a whole analysis.
    pub fn fitted_study(&self) -> Result<FittedStudy> {
        match self.has(names::ANALYSIS) {
            true => self.analysis().map(FittedStudy::of_analysis),
            false => self.parse(names::FIT, decode),
        }
    }

    pub fn shard(&self) -> Result<Shard> {
        self.parse(names::SHARD, |bytes| {
            decode::<Shard>(bytes).filter(|it| {
                (1..=it.count).contains(&it.number) && fits_together(&it.dataset, &it.fitted.fit, &it.scores)
            })
        })
    }

    pub fn timing(&self) -> Result<cophase_analysis::time::Timing> {
        if !self.has(names::TIMING) && self.has(names::TIMES) {
            let cause = format!(
                "{} holds the times of an earlier release, which kept nothing to draw from",
                self.root.display()
            );
            return Err(Error::input(cause).with_help("run `cophase time` again"));
        }
        self.parse(names::TIMING, |bytes| decode(bytes).filter(crate::layout::is_whole_timing))
    }

    pub fn comparison(&self) -> Result<Comparison> {
        self.parse(names::COMPARISON, |bytes| decode(bytes).filter(Comparison::is_whole))
    }

    /// The fit of a comparison, or of its fit's folder. `None` for any other folder.
    pub fn fitted_comparison(&self) -> Result<Option<FittedComparison>> {
        if self.has(names::COMPARISON) {
            return self.comparison().map(FittedComparison::of_comparison).map(Some);
        }
        let read =
            || self.parse(names::COMPARISON_FIT, |bytes| decode(bytes).filter(FittedComparison::is_whole));
        self.has(names::COMPARISON_FIT).then(read).transpose()
    }

    pub fn comparison_shard(&self) -> Result<ComparisonShard> {
        self.parse(names::COMPARISON_SHARD, |bytes| decode(bytes).filter(ComparisonShard::is_whole))
    }

    /// A JSON file of the store that only some folders have.
    pub fn optional<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        self.has(name).then(|| self.parse(name, |bytes| serde_json::from_slice(bytes).ok())).transpose()
    }
}
