//! A finished analysis or comparison, as plain Python values.

use std::path::PathBuf;

use cophase::{Column, Figure, GeneSets, Power, Table};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::job;
use crate::study::parse_settings;

/// Each column's name, NumPy type and values.
pub type Columns = Vec<(String, &'static str, Py<PyAny>)>;

/// A figure's SVG, PNG and PDF.
pub type Picture = (String, Vec<u8>, Vec<u8>);
type Forecast = (Columns, Picture, Vec<String>);

#[derive(FromPyObject)]
enum Sets {
    File(PathBuf),
    Lists(Vec<(String, Vec<String>)>),
}

#[derive(Clone)]
pub enum Finished {
    Analysis(Box<cophase::Results>),
    Comparison(Box<cophase::DiffResults>),
}

/// The two types have most methods in common, by name.
macro_rules! either {
    ($finished:expr, $it:ident => $call:expr) => {
        match $finished {
            Finished::Analysis($it) => $call,
            Finished::Comparison($it) => $call,
        }
    };
}

impl Finished {
    /// By its file's name. One that these results lack is empty.
    fn table(&self, name: &str) -> Table {
        match (name, self) {
            ("genes", _) => either!(self, it => it.genes()),
            ("experiments", _) => either!(self, it => it.experiments()),
            ("series", _) => either!(self, it => it.series()),
            ("samples", _) => either!(self, it => it.samples()),
            ("skipped", _) => either!(self, it => it.skipped()),
            ("gene_sets", _) => either!(self, it => it.gene_sets()).unwrap_or_default(),
            ("draws", Self::Analysis(it)) => it.draws(),
            ("differences", Self::Comparison(it)) => it.differences(),
            ("interactions", Self::Comparison(it)) => it.interactions().unwrap_or_default(),
            ("rhythms", Self::Comparison(it)) => it.rhythms(),
            ("by_condition", Self::Comparison(it)) => it.by_condition(),
            ("wells", Self::Comparison(it)) => it.wells().unwrap_or_default(),
            ("subjects", Self::Comparison(it)) => it.subjects().unwrap_or_default(),
            ("subjects", Self::Analysis(it)) => it.subjects().unwrap_or_default(),
            ("conditions", Self::Comparison(it)) => it.conditions(),
            _ => Table::default(),
        }
    }
}

#[pyclass(frozen, module = "cophase._native")]
pub struct Results {
    pub inner: Finished,
    /// The limit that the run was given, which saving and drawing keep to.
    pub threads: usize,
}

#[pymethods]
impl Results {
    fn table(&self, py: Python<'_>, name: &str) -> PyResult<Columns> {
        columns(py, &self.work(py, |results| Ok(results.table(name)))?)
    }

    /// A copy that holds the tested sets, and the warnings about them. Other threads may be reading this one.
    fn enriched(&self, py: Python<'_>, sets: Sets) -> PyResult<(Self, Vec<String>)> {
        self.work(py, |results| {
            let sets = match sets {
                Sets::File(path) => GeneSets::read(path)?,
                Sets::Lists(lists) => GeneSets::new(lists)?,
            };
            let mut inner = results.clone();
            let warnings = either!(&mut inner, it => it.enrich(&sets))?;
            Ok((Self { inner, threads: self.threads }, warnings))
        })
    }

    /// The table, the curves, and the warnings.
    fn power(&self, py: Python<'_>, designs: Vec<String>) -> PyResult<Forecast> {
        let (power, picture) = self.work(py, |results| drawn(either!(results, it => it.power(&designs))?))?;
        Ok((columns(py, &power.table())?, picture, power.warnings().to_vec()))
    }

    fn design(&self) -> String {
        either!(&self.inner, it => it.design())
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.work(py, |results| either!(results, it => it.summary_json()))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf, report: bool) -> PyResult<Vec<String>> {
        self.work(
            py,
            |results| either!(results, it => if report { it.save(folder) } else { it.save_without_report(folder) }),
        )
    }

    fn plot(&self, py: Python<'_>, gene: &str) -> PyResult<Picture> {
        self.work(py, |results| picture(&either!(results, it => it.plot(gene))?))
    }

    fn plot_genes(
        &self,
        py: Python<'_>,
        genes: Vec<String>,
        settings: &Bound<'_, PyAny>,
    ) -> PyResult<Picture> {
        let settings = parse_settings(settings)?;
        self.work(py, |results| picture(&either!(results, it => it.plot_genes(&genes, &settings))?))
    }

    /// A copy, as other threads may be reading this one.
    fn with_aliases(&self, py: Python<'_>, file: PathBuf) -> PyResult<Self> {
        self.work(py, |results| {
            let mut inner = results.clone();
            either!(&mut inner, it => it.add_aliases(file))?;
            Ok(Self { inner, threads: self.threads })
        })
    }
}

impl Results {
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(&Finished) -> cophase::Result<T> + Send,
    ) -> PyResult<T> {
        job::run(py, self.threads, None, |_| task(&self.inner))
    }
}

fn drawn(power: Power) -> cophase::Result<(Power, Picture)> {
    picture(&power.plot()).map(|picture| (power, picture))
}

pub fn picture(figure: &Figure) -> cophase::Result<Picture> {
    match figure.is_printable() {
        true => Ok((figure.svg(), figure.png()?, figure.pdf()?)),
        false => Ok((figure.svg(), Vec::new(), Vec::new())),
    }
}

pub fn columns(py: Python<'_>, table: &Table) -> PyResult<Columns> {
    let columns = table.columns().map(|(name, column)| {
        let (kind, values) = match column {
            Column::Text(values) => ("str", values.into_py_any(py)),
            Column::Integer(values) => ("int64", values.into_py_any(py)),
            Column::Number(values) => ("float64", values.into_py_any(py)),
            Column::Flag(values) => ("bool", values.into_py_any(py)),
        };
        Ok((name.to_owned(), kind, values?))
    });
    columns.collect()
}
