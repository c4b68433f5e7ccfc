//! How a long job reports its progress and learns that it should stop.

use crate::{Error, Result};

/// A part of the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Looking for periods and phase shifts to start from, and learning the priors.
    Start,
    /// Sampling the joint posterior.
    Sample,
    /// Scoring each gene and its backgrounds.
    Score,
}

impl std::fmt::Display for Stage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Start => "finding periods",
            Self::Sample => "sampling",
            Self::Score => "scoring genes",
        })
    }
}

/// How far a stage has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that is running.
    pub stage: Stage,
    /// Steps finished.
    pub done: u64,
    /// Steps planned. It grows when sampling is extended.
    pub total: u64,
}

/// Watches a job. Any worker thread may call it, and often.
pub trait Observer: Sync {
    /// Receives the job's progress.
    fn progress(&self, _progress: Progress) {}

    /// Return `true` to end the job with [`Error::Interrupted`].
    fn cancelled(&self) -> bool {
        false
    }
}

/// An observer that shows nothing and never cancels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Observer for Silent {}

/// Tells the observer how far a stage is, and fails if it wants to stop.
pub fn checkpoint(observer: &dyn Observer, stage: Stage, done: usize, total: usize) -> Result<()> {
    observer.progress(Progress { stage, done: done as u64, total: total as u64 });
    if observer.cancelled() { Err(Error::Interrupted) } else { Ok(()) }
}
