//! The one error type of the library.

use std::path::{Path, PathBuf};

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

impl Error {
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input { message: message.into(), help: None, file: None, line: None, column: None }
    }

    #[doc(hidden)]
    pub fn io(path: impl AsRef<Path>, source: std::io::Error) -> Self {
        Self::Io { path: path.as_ref().to_path_buf(), source }
    }

    #[doc(hidden)]
    pub fn with_help(mut self, advice: impl Into<String>) -> Self {
        if let Self::Input { help, .. } = &mut self {
            *help = Some(advice.into());
        }
        self
    }

    /// What to do about the error, where there is advice.
    pub fn help(&self) -> Option<&str> {
        match self {
            Self::Input { help, .. } => help.as_deref(),
            _ => None,
        }
    }
}
