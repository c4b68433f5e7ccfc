//! A finished analysis, as plain Python values.

use std::path::PathBuf;

use cophase::{Column, GeneSets, Power, Table};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::job;

/// Each column's name, NumPy type and values.
type Columns = Vec<(String, &'static str, Py<PyAny>)>;

/// A figure's SVG and PNG.
type Picture = (String, Vec<u8>);
type Forecast = (Columns, Picture, Vec<String>);

#[derive(FromPyObject)]
enum Sets {
    File(PathBuf),
    Lists(Vec<(String, Vec<String>)>),
}

#[pyclass(frozen, module = "cophase._native")]
pub struct Results {
    pub inner: cophase::Results,
    /// The limit that the run was given, which saving and drawing keep to.
    pub threads: usize,
}

#[pymethods]
impl Results {
    fn genes(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, cophase::Results::genes)
    }

    fn experiments(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, cophase::Results::experiments)
    }

    fn series(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, cophase::Results::series)
    }

    fn samples(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, cophase::Results::samples)
    }

    fn skipped(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, cophase::Results::skipped)
    }

    fn draws(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, cophase::Results::draws)
    }

    fn gene_sets(&self, py: Python<'_>) -> PyResult<Columns> {
        self.columns(py, |results| results.gene_sets().unwrap_or_default())
    }

    /// A copy that holds the tested sets, and the warnings about them. Other threads may be reading this one.
    fn enriched(&self, py: Python<'_>, sets: Sets) -> PyResult<(Self, Vec<String>)> {
        self.work(py, |results| {
            let sets = match sets {
                Sets::File(path) => GeneSets::read(path)?,
                Sets::Lists(lists) => GeneSets::new(lists)?,
            };
            let mut inner = results.clone();
            let warnings = inner.enrich(&sets)?;
            Ok((Self { inner, threads: self.threads }, warnings))
        })
    }

    /// The table, the curves as SVG and PNG, and the warnings.
    fn power(&self, py: Python<'_>, designs: Vec<String>) -> PyResult<Forecast> {
        let (power, picture) = self.work(py, |results| drawn(results.power(&designs)?))?;
        Ok((columns(py, &power.table())?, picture, power.warnings().to_vec()))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        self.work(py, cophase::Results::summary_json)
    }

    fn save(&self, py: Python<'_>, folder: PathBuf, report: bool) -> PyResult<Vec<String>> {
        self.work(
            py,
            |results| if report { results.save(folder) } else { results.save_without_report(folder) },
        )
    }

    /// The SVG and the PNG.
    fn plot(&self, py: Python<'_>, gene: &str) -> PyResult<(String, Vec<u8>)> {
        self.work(py, |results| results.plot(gene).and_then(|figure| Ok((figure.svg(), figure.png()?))))
    }
}

impl Results {
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(&cophase::Results) -> cophase::Result<T> + Send,
    ) -> PyResult<T> {
        job::run(py, self.threads, None, |_| task(&self.inner))
    }

    fn columns(&self, py: Python<'_>, table: fn(&cophase::Results) -> Table) -> PyResult<Columns> {
        columns(py, &self.work(py, |results| Ok(table(results)))?)
    }
}

fn drawn(power: Power) -> cophase::Result<(Power, Picture)> {
    let figure = power.plot();
    Ok((power, (figure.svg(), figure.png()?)))
}

fn columns(py: Python<'_>, table: &Table) -> PyResult<Columns> {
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
