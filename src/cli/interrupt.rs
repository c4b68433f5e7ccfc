//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use cophase_core::Error;

use super::console::Console;

/// How long the job has to stop by itself and tidy up.
const GRACE: Duration = Duration::from_secs(1);

static REQUESTED: AtomicBool = AtomicBool::new(false);

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// Runs a job that Ctrl-C asks to stop. One that is not listening, as when it waits for standard input, ends
/// with the process: a results folder survives that at any moment.
pub fn watch<T>(console: Console, job: impl FnOnce() -> T) -> T {
    // This fails when an earlier call in the same process has set the handler, which then serves.
    let _ = ctrlc::set_handler(move || {
        REQUESTED.store(true, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        if requested() {
            console.error(&Error::Interrupted);
            std::process::exit(1);
        }
    });
    let outcome = job();
    REQUESTED.store(false, Ordering::Relaxed);
    outcome
}
