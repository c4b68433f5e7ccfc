//! Where in the input something is wrong.

use std::fmt::{self, Display};

use super::wording::quoted;
use crate::Error;

/// A place, in words for the message and in parts for the error's fields.
#[derive(Clone, Debug, Default)]
pub struct Place {
    words: String,
    file: Option<String>,
    is_sheet: bool,
    line: Option<u64>,
    column: Option<String>,
}

impl Place {
    pub fn file(name: &str) -> Self {
        Self { words: name.into(), file: Some(name.into()), ..Self::default() }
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

    pub fn error(&self, cause: impl Display) -> Error {
        let Self { file, line, column, .. } = self.clone();
        Error::Input { message: format!("{self}: {cause}"), help: None, file, line, column }
    }

    /// Gives this place to an input error that has none.
    pub fn locate(&self, error: Error) -> Error {
        match error {
            Error::Input { message, help: Some(help), .. } => self.error(message).with_help(help),
            Error::Input { message, .. } => self.error(message),
            other => other,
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
