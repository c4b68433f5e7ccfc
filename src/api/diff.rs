//! Comparing conditions from the library: run a comparison, read its tables, save and load them.

use std::path::Path;

use super::power::Power;
use crate::difference::{Comparison, DiffSettings, Setup};
use crate::model::Settings;
use crate::prepare::prepare_conditions;
use crate::results::comparison::{self, tables};
use crate::results::{self, EARLIER_RESULTS, Folder, NewFile, Stored, Table, names};
use crate::study::{Study, TimeUnit};
use crate::{Error, Observer, Result, Silent};

/// A finished comparison of conditions. Its tables have the columns and the values of the files in its folder.
#[derive(Clone, Debug)]
pub struct DiffResults {
    pub(crate) comparison: Comparison,
}

/// Reads a study's data, analyses each condition and compares their rhythms, on the current rayon pool.
pub fn diff(
    study: &Study,
    settings: &Settings,
    choices: &DiffSettings,
    observer: &dyn Observer,
) -> Result<DiffResults> {
    settings.validate()?;
    let dataset = prepare_conditions(study, choices.by.as_deref())?;
    let setup = Setup::new(&dataset, choices)?;
    Comparison::run(dataset, setup, settings, observer).map(DiffResults::new)
}

/// Opens the folder of a comparison. The input files are not needed.
pub fn load_diff(folder: impl AsRef<Path>) -> Result<DiffResults> {
    let stored = Stored::open(folder.as_ref())?;
    stored.verify_tables()?;
    DiffResults::read(&stored)
}

impl DiffResults {
    /// A row for each gene in each condition but the reference, clearest first: `differences.tsv`.
    pub fn differences(&self) -> Table {
        tables::differences(&self.comparison)
    }

    /// A row for each gene in each condition: `rhythms.tsv`.
    pub fn rhythms(&self) -> Table {
        tables::rhythms(&self.comparison)
    }

    /// A row for each condition, the reference first: `conditions.tsv`.
    pub fn conditions(&self) -> Table {
        tables::conditions(&self.comparison)
    }

    /// A row for each gene, over all conditions: `genes.tsv`.
    pub fn genes(&self) -> Table {
        tables::genes(&self.comparison)
    }

    /// A row for each experiment: `experiments.tsv`.
    pub fn experiments(&self) -> Table {
        tables::experiments(&self.comparison)
    }

    /// A row for each gene in each experiment: `series.tsv`.
    pub fn series(&self) -> Table {
        tables::series(&self.comparison)
    }

    /// A row for each sample, as its own condition's genes judge it: `samples.tsv`.
    pub fn samples(&self) -> Table {
        tables::samples(&self.comparison)
    }

    /// The input rows that were dropped or merged: `skipped.tsv`.
    pub fn skipped(&self) -> Table {
        results::tables::skipped(&self.comparison.study)
    }

    /// The changes that these designs would find, with each in every condition. See [`Results::power`](crate::Results::power).
    pub fn power(&self, designs: &[impl AsRef<str>]) -> Result<Power> {
        Power::of_changes(&self.comparison, designs)
    }

    /// The settings of each condition's analysis.
    pub fn settings(&self) -> &Settings {
        self.comparison.settings()
    }

    /// The unit of all times and periods, if the study names one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.comparison.study.time_unit
    }

    /// What was guessed or defaulted, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        self.comparison.notes()
    }

    /// Reasons to doubt the results, a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        comparison::warnings(&self.comparison)
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&comparison::summary(&self.comparison)?).into_owned())
    }

    /// Writes the tables, as `cophase diff --no-report` does: all or nothing, and never over a file of the user's.
    ///
    /// Returns a warning for each earlier result that had been edited, and so was renamed and not replaced.
    pub fn save_without_report(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_comparison(folder.as_ref(), false)?, &Silent)
    }

    pub(crate) fn new(comparison: Comparison) -> Self {
        Self { comparison }
    }

    pub(crate) fn read(stored: &Stored) -> Result<Self> {
        stored.comparison().map(Self::new)
    }

    /// Every file but the report's.
    pub(crate) fn data_files(&self) -> Result<Vec<NewFile>> {
        comparison::comparison_files(&self.comparison, None)
    }

    pub(crate) fn write(&self, folder: Folder, observer: &dyn Observer) -> Result<Vec<String>> {
        let files = self.data_files()?;
        if observer.cancelled() {
            return Err(Error::Interrupted);
        }
        folder.commit(&EARLIER_RESULTS, &files)
    }
}

/// Takes the folder that a comparison will be written to.
pub(crate) fn claim_for_comparison(folder: &Path, report: bool) -> Result<Folder> {
    let report: &[&str] = if report { &[names::REPORT, names::FIGURES] } else { &[] };
    Folder::claim(folder, &[&names::COMPARISON_TABLES, report].concat())
}
