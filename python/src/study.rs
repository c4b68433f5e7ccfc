//! Python's arguments as a study and its settings. Keys travel as JSON, so the library checks them as it does a file's.

use std::path::PathBuf;

use cophase::Study;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::InputError;

/// A frame's column: doubles, or the text of each cell.
#[derive(FromPyObject)]
pub enum Cells {
    Numbers(PyBackedBytes),
    Texts(Vec<String>),
}

/// A frame, with a JSON pointer to the place among the keys where its text belongs.
type Frame = (String, Vec<(String, Cells)>);

#[derive(FromPyObject)]
pub enum Source {
    File(PathBuf),
    Tables(#[pyo3(from_py_with = json_object)] Map<String, Value>, Vec<Frame>),
}

impl Source {
    pub fn study(self) -> cophase::Result<Study> {
        match self {
            Self::File(path) => Study::load(&path),
            Self::Tables(keys, frames) => {
                let mut keys = Value::Object(keys);
                for (pointer, columns) in frames {
                    if let Some(text) = keys.pointer_mut(&pointer) {
                        *text = as_text(&columns).into();
                    }
                }
                Study::from_tables(&keys, Vec::new())
            }
        }
    }
}

/// A frame as a file would have it, so that one reader makes every guess.
fn as_text(columns: &[(String, Cells)]) -> String {
    let rows = columns.first().map_or(0, |(_, cells)| match cells {
        Cells::Numbers(bytes) => bytes.len() / size_of::<f64>(),
        Cells::Texts(texts) => texts.len(),
    });
    let (mut text, mut digits) = (String::new(), zmij::Buffer::new());
    let quoted = |cell: &str| format!("\"{}\"", cell.replace('"', "\"\""));
    text += &columns.iter().map(|(header, _)| quoted(header)).collect::<Vec<_>>().join("\t");
    for row in 0..rows {
        for (place, (_, cells)) in columns.iter().enumerate() {
            text.push(if place == 0 { '\n' } else { '\t' });
            match cells {
                Cells::Texts(cells) if cells[row].contains(['"', '\t', '\n', '\r']) => {
                    text += &quoted(&cells[row])
                }
                Cells::Texts(cells) => text += &cells[row],
                Cells::Numbers(bytes) => {
                    let number = digits.format(f64::from_ne_bytes(bytes.as_chunks().0[row]));
                    text += number.strip_suffix(".0").unwrap_or(number);
                }
            }
        }
    }
    text + "\n"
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
