//! The native half of the Python package. `cophase/_native.pyi` gives its types.

#![forbid(unsafe_code)]

mod job;
mod results;
mod study;
mod times;

use pyo3::prelude::*;

pyo3::create_exception!(
    cophase,
    InputError,
    pyo3::exceptions::PyValueError,
    "The input or the call is wrong. The message names the place and the cause."
);

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::InputError;
    use crate::job;
    use crate::results::Finished;
    #[pymodule_export]
    use crate::results::Results;
    use crate::study::{Source, parse_settings};
    #[pymodule_export]
    use crate::times::Times;

    #[pymodule_export]
    const VERSION: &str = cophase::VERSION;

    /// With `conditions`, a comparison.
    #[pyfunction]
    fn run(
        py: Python<'_>,
        source: Source,
        settings: &Bound<'_, PyAny>,
        conditions: Option<Bound<'_, PyAny>>,
        threads: usize,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Results> {
        let settings = parse_settings(settings)?;
        let choices = conditions.as_ref().map(parse_settings).transpose()?;
        let analyse = |observer: &dyn cophase::Observer| {
            let study = source.study()?;
            Ok(match choices {
                Some(choices) => {
                    Finished::Comparison(cophase::diff(&study, &settings, &choices, observer)?.into())
                }
                None => Finished::Analysis(cophase::run(&study, &settings, observer)?.into()),
            })
        };
        Ok(Results { inner: job::run(py, threads, progress.as_ref(), analyse)?, threads })
    }

    #[pyfunction]
    fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Results> {
        let results = job::run(py, 0, None, |_| cophase::load(folder))?;
        Ok(Results { inner: Finished::Analysis(results.into()), threads: 0 })
    }

    #[pyfunction]
    fn load_diff(py: Python<'_>, folder: PathBuf) -> PyResult<Results> {
        let results = job::run(py, 0, None, |_| cophase::load_diff(folder))?;
        Ok(Results { inner: Finished::Comparison(results.into()), threads: 0 })
    }

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| cophase::run_command(arguments))
    }
}
