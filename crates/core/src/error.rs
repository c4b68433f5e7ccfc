//! The one error type of the library.

use crate::text::Wording;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::text::{Message, Place};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or the call is wrong. The command exits with status 2.
    #[error("{message}")]
    #[non_exhaustive]
    Input {
        /// The place and the cause.
        message: String,
        /// What to do about it.
        help: Option<String>,
        /// The file at fault, by the name that it was given.
        file: Option<String>,
        /// The line of that file, or the row of its sheet, from 1.
        line: Option<u64>,
        /// The header of the column at fault.
        column: Option<String>,
        #[doc(hidden)]
        pieces: Box<Failure>,
    },
    /// The system failed to read or write a file.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// The [`Observer`](crate::Observer) asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// Something failed that no input should be able to cause.
    #[error("{0}")]
    Internal(String),
}

/// The message and the help of an error, in pieces.
#[doc(hidden)]
#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    pub message: Message,
    pub help: Option<Message>,
}

impl Place {
    pub fn error(&self, cause: impl Into<Message>) -> Error {
        Error::of(Failure { message: cause.into().at(self), help: None }, self)
    }

    /// Gives this place to an input error that has none.
    pub fn locate(&self, error: Error) -> Error {
        match error {
            Error::Input { pieces, .. } => {
                Error::of(Failure { message: pieces.message.at(self), help: pieces.help }, self)
            }
            other => other,
        }
    }
}

impl Error {
    fn of(pieces: Failure, place: &Place) -> Self {
        let Place { file, line, column, .. } = place.clone();
        let (message, help) = (pieces.message.to_string(), pieces.help.as_ref().map(Message::to_string));
        Self::Input { message, help, file, line, column, pieces: pieces.into() }
    }

    #[doc(hidden)]
    pub fn pieces(&self) -> Failure {
        match self {
            Self::Input { pieces, .. } => Failure::clone(pieces),
            other => Failure { message: other.to_string().into(), help: None },
        }
    }

    #[doc(hidden)]
    pub fn input(message: impl Into<Message>) -> Self {
        Self::of(Failure { message: message.into(), help: None }, &Place::default())
    }

    #[doc(hidden)]
    pub fn io(path: impl AsRef<Path>, source: std::io::Error) -> Self {
        Self::Io { path: path.as_ref().to_path_buf(), source }
    }

    #[doc(hidden)]
    pub fn with_help(mut self, advice: impl Into<Message>) -> Self {
        if let Self::Input { help, pieces, .. } = &mut self {
            *help = Some(pieces.help.insert(advice.into()).to_string());
        }
        self
    }

    /// The message, and any help on a line of its own.
    #[doc(hidden)]
    pub fn worded(&self, wording: Wording) -> String {
        let Failure { message, help } = self.pieces();
        message.worded(wording)
            + &help.map_or(String::new(), |help| format!("\n  help: {}", help.worded(wording)))
    }

    /// What to do about the error, where there is advice.
    pub fn help(&self) -> Option<&str> {
        match self {
            Self::Input { help, .. } => help.as_deref(),
            _ => None,
        }
    }
}
