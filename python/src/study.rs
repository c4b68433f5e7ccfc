//! Python's arguments as a study and its settings. Keys travel as JSON, so the library checks them as it does a file's.

use std::path::PathBuf;

use cophase::{InputTable, Study};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::InputError;

/// An experiment's name, genes and headers, and its values as doubles, a gene after another.
type Matrix = (String, Vec<String>, Vec<String>, PyBackedBytes);

#[derive(FromPyObject)]
pub enum Source {
    File(PathBuf),
    Tables(#[pyo3(from_py_with = json_object)] Map<String, Value>, Vec<Matrix>),
}

impl Source {
    pub fn study(self) -> cophase::Result<Study> {
        match self {
            Self::File(path) => Study::load(&path),
            Self::Tables(keys, matrices) => {
                let tables = matrices.into_iter().map(|(name, genes, headers, bytes)| {
                    let values = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes);
                    Ok((name, InputTable::new(genes, headers, values)?))
                });
                Study::from_tables(&keys, tables.collect::<cophase::Result<_>>()?)
            }
        }
    }
}

fn json_object(text: &Bound<'_, PyAny>) -> PyResult<Map<String, Value>> {
    serde_json::from_str(text.extract()?).map_err(|error| InputError::new_err(error.to_string()))
}

/// The defaults with the given settings laid over them one at a time, so that an error can name its setting.
pub fn parse_settings<T: Default + Serialize + DeserializeOwned>(given: &Bound<'_, PyAny>) -> PyResult<T> {
    json_object(given)?.into_iter().try_fold(T::default(), |settings, (name, value)| {
        let changed = serde_json::to_value(settings).and_then(|mut settings| {
            settings[&name] = value;
            serde_json::from_value(settings)
        });
        changed.map_err(|error| InputError::new_err(format!("{name}: {error}")))
    })
}
