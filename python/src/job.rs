//! Runs the library without the GIL, while the calling thread listens for Ctrl-C and reports progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use cophase::{Error, Observer, Progress};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::InputError;

const POLL: Duration = Duration::from_millis(50);

/// What the workers and the calling thread share.
#[derive(Default)]
struct Watch {
    latest: Mutex<Option<Progress>>,
    cancelled: AtomicBool,
    finished: AtomicBool,
}

impl Observer for Watch {
    fn progress(&self, progress: Progress) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl Watch {
    /// Fails when a signal handler or the callback raises.
    fn attend(&self, py: Python<'_>, callback: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        py.check_signals()?;
        let latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some((callback, progress)) = callback.zip(latest) {
            callback.call1((progress.stage.to_string(), progress.done, progress.total))?;
        }
        Ok(())
    }
}

/// Runs `job` on `threads` threads, or on one for each core if that is zero.
///
/// Each job has a pool of its own: rayon's global pool would not survive the fork of `multiprocessing`.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    progress: Option<&Bound<'_, PyAny>>,
    job: impl FnOnce(&dyn Observer) -> cophase::Result<T> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?;
    let (watch, caller) = (Watch::default(), thread::current());
    thread::scope(|scope| {
        let worker = scope.spawn(|| {
            let outcome = pool.install(|| job(&watch));
            watch.finished.store(true, Ordering::Release);
            caller.unpark();
            outcome
        });
        let mut attended = Ok(());
        while attended.is_ok() && !watch.finished.load(Ordering::Acquire) && !worker.is_finished() {
            py.detach(|| thread::park_timeout(POLL));
            attended = watch.attend(py, progress);
        }
        watch.cancelled.store(attended.is_err(), Ordering::Relaxed);
        let outcome = py.detach(|| worker.join());
        attended?;
        watch.attend(py, progress)?;
        outcome
            .map_err(|_| PyRuntimeError::new_err("this is a bug in cophase, and not in your input"))?
            .map_err(raise)
    })
}

/// The exception, with arguments in place of flags.
fn raise(error: Error) -> PyErr {
    let message = error.worded(cophase::internals::Wording::Python);
    match error {
        Error::Input { .. } => InputError::new_err(message),
        Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
        Error::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}
