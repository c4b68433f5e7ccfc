//! The times of samples, as plain Python values.

use std::path::PathBuf;

use cophase::{Clock, TimeSettings};
use pyo3::prelude::*;

use crate::job;
use crate::results::{Columns, Finished, Picture, Results, columns, picture};
use crate::study::Source;

#[pyclass(frozen, module = "cophase._native")]
pub struct Times {
    inner: cophase::Times,
    threads: usize,
}

#[pymethods]
impl Times {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        like: Option<Py<Results>>,
        by: Option<String>,
        seed: Option<u64>,
        threads: usize,
    ) -> PyResult<Self> {
        let mut settings = TimeSettings::default();
        (settings.by, settings.seed) = (by, seed.unwrap_or(settings.seed));
        match like.as_ref().map(|it| &it.get().inner) {
            Some(Finished::Analysis(results)) => settings.like = Clock::Of(results),
            Some(Finished::Comparison(results)) => settings.like = Clock::OfReference(results),
            None => {}
        }
        let tell = |observer: &dyn cophase::Observer| {
            let study = match source {
                Source::File(path) => cophase::internals::study_of_any_period(&path)?,
                tables => tables.study()?,
            };
            cophase::time(&study, &settings, observer)
        };
        Ok(Self { inner: job::run(py, threads, None, tell)?, threads })
    }

    /// Of the samples, the conditions, the clock's genes and the subjects.
    fn tables(&self, py: Python<'_>) -> PyResult<Vec<Columns>> {
        [
            self.inner.times(),
            self.inner.conditions(),
            self.inner.clock_genes(),
            self.inner.subjects().unwrap_or_default(),
        ]
        .iter()
        .map(|it| columns(py, it))
        .collect()
    }

    /// The notes and the warnings.
    fn sentences(&self) -> (Vec<String>, Vec<String>) {
        (self.inner.notes().to_vec(), self.inner.warnings())
    }

    fn plot(&self, py: Python<'_>) -> PyResult<Picture> {
        job::run(py, self.threads, None, |_| picture(&self.inner.plot()))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf, report: bool) -> PyResult<Vec<String>> {
        let times = &self.inner;
        job::run(py, self.threads, None, |_| {
            if report { times.save(folder) } else { times.save_without_report(folder) }
        })
    }
}
