//! Where in the input something is wrong.

use std::fmt::{self, Display};

use serde::Serialize;

use super::wording::quoted;

/// A place, in words for the message and in parts for the error's fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Place {
    words: String,
    pub(crate) file: Option<String>,
    is_sheet: bool,
    pub(crate) line: Option<u64>,
    pub(crate) column: Option<String>,
    /// Whether it is among the flags, which the page has no need to name.
    is_command: bool,
}

impl Place {
    pub fn file(name: &str) -> Self {
        Self { words: name.into(), file: Some(name.into()), ..Self::default() }
    }

    pub fn command() -> Self {
        Self { is_command: true, ..Self::from("the command") }
    }

    pub fn sheet(&self, name: &str) -> Self {
        Self { words: format!("{self}, sheet {}", quoted(name)), is_sheet: true, ..self.clone() }
    }

    pub fn line(&self, number: u64) -> Self {
        let noun = if self.is_sheet { "row" } else { "line" };
        Self { words: format!("{self}, {noun} {number}"), line: Some(number), ..self.clone() }
    }

    pub fn column(&self, header: &str) -> Self {
        Self {
            words: format!("{self}, column {}", quoted(header)),
            column: Some(header.into()),
            ..self.clone()
        }
    }

    /// Something within the place that has no field, such as an experiment.
    pub fn part(&self, words: &str) -> Self {
        Self {
            words: if self.words.is_empty() { words.into() } else { format!("{self}, {words}") },
            ..self.clone()
        }
    }
}

/// Words alone, for what is in no file.
impl<T: AsRef<str>> From<T> for Place {
    fn from(words: T) -> Self {
        Self::default().part(words.as_ref())
    }
}

impl Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.words)
    }
}
