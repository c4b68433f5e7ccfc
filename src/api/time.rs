//! Telling the time of samples from the library.

use std::path::Path;

use cophase_analysis::time::{Like, Timing};
use cophase_core::data::TimeUnit;
use cophase_core::model::Settings;
use cophase_core::{Observer, Result, Silent};
use cophase_read::prepare::prepare_cohort;
use cophase_read::study::Study;
use cophase_report::{self as report, Figure};
use cophase_results::{EARLIER_RESULTS, Folder, NewFile, Part, Table, names, time as tables, whole_folder};

use super::saved::{catching_bugs, claim, commit};
use super::{DiffResults, Results};

/// How the time is told.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TimeSettings<'a> {
    /// Where the clock is learned from.
    pub like: Clock<'a>,
    /// The tag or the column that holds the conditions. By default a column `condition`, the headers, or each experiment.
    pub by: Option<String>,
    /// One seed gives the same numbers on any number of threads.
    pub seed: u64,
}

impl Default for TimeSettings<'_> {
    fn default() -> Self {
        Self { like: Clock::Mammal, by: None, seed: Settings::default().seed }
    }
}

/// The source of a clock.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Clock<'a> {
    /// The built-in core clock, in a mouse's hours since lights on.
    Mammal,
    /// The periodic genes of an analysis.
    Of(&'a Results),
    /// Those of a comparison's reference condition.
    OfReference(&'a DiffResults),
}

/// The times of some samples. Its tables have the columns and the values of the files in its folder.
#[derive(Clone, Debug)]
pub struct Times {
    pub(crate) timing: Timing,
}

/// Tells the body's time in each of a study's samples, which need state none. The study's periods are not used.
pub fn time(study: &Study, settings: &TimeSettings, observer: &dyn Observer) -> Result<Times> {
    let mut cohort = prepare_cohort(study, settings.by.as_deref())?;
    let like = match settings.like {
        Clock::Mammal => Like::Mammal,
        Clock::Of(results) => Like::Analysis(&results.analysis, &results.analysis.dataset),
        Clock::OfReference(DiffResults { comparison, .. }) => {
            let reference = comparison.reference();
            cohort.study.notes.push(format!("the clock is that of the condition {:?}", reference.name));
            Like::Analysis(&reference.analysis, &comparison.study)
        }
    };
    Timing::run(cohort, like, settings.seed, observer).map(|timing| Times { timing })
}

impl Times {
    /// A row for each sample: `times.tsv`.
    pub fn times(&self) -> Table {
        tables::times(&self.timing)
    }

    /// A row for each condition: `conditions.tsv`.
    pub fn conditions(&self) -> Table {
        tables::conditions(&self.timing)
    }

    /// Where subjects gave several samples, how early or late each one's clock is: `subjects.tsv`.
    pub fn subjects(&self) -> Option<Table> {
        cophase_results::tables::subjects(&self.timing.subjects)
    }

    /// A row for each gene that told the time: `clock_genes.tsv`.
    pub fn clock_genes(&self) -> Table {
        tables::clock_genes(&self.timing)
    }

    /// The length of the clock's cycle, and the unit of that and of all times.
    pub fn period(&self) -> (f64, Option<TimeUnit>) {
        (self.timing.template.period, self.timing.template.unit)
    }

    /// What was guessed or defaulted, a sentence each.
    pub fn notes(&self) -> &[String] {
        &self.timing.cohort.study.notes
    }

    /// Reasons to doubt the results, a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        self.timing.cohort.study.warnings.clone()
    }

    /// Draws the samples on a clock face.
    pub fn plot(&self) -> Figure {
        report::time::clock_face(&self.timing)
    }

    /// Writes a folder, as `cophase time` does. Returns warnings as [`Results::save`] does.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_times(folder.as_ref(), true)?, true, &Silent)
    }

    /// Like [`save`](Self::save), without the page and the figures.
    pub fn save_without_report(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_times(folder.as_ref(), false)?, false, &Silent)
    }

    pub(crate) fn in_memory(&self) -> Result<Vec<(String, Vec<u8>)>> {
        whole_folder([tables::files(&self.timing)?, self.report_files()?].concat())
    }

    fn report_files(&self) -> Result<Vec<NewFile>> {
        Ok(Part::Report.files(report::time::render(&self.timing)?))
    }

    pub(crate) fn write(&self, folder: Folder, report: bool, observer: &dyn Observer) -> Result<Vec<String>> {
        let data = || Ok(tables::files(&self.timing)?.into_iter().map(Into::into).collect());
        let draw = || if report { catching_bugs(|| self.report_files()) } else { Ok(Vec::new()) };
        commit(folder, &[&EARLIER_RESULTS[..], &[Part::Times]].concat(), rayon::join(data, draw), observer)
    }
}

pub(crate) fn claim_for_times(folder: &Path, report: bool) -> Result<Folder> {
    claim(folder, &names::TIME_TABLES, report)
}
