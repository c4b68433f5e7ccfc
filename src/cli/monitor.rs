//! Progress on standard error: a bar on a terminal, and plain lines in a log.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use cophase_core::{Observer, Progress, Stage};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::console::Console;
use super::interrupt;

const BETWEEN_LINES: Duration = Duration::from_secs(5);

/// Shows one job's progress until it is dropped, and passes Ctrl-C on to the job.
pub struct Monitor {
    console: Console,
    running: Mutex<Option<Running>>,
}

struct Running {
    stage: Stage,
    label: String,
    /// Hidden in a log, where it only keeps the time.
    bar: ProgressBar,
    last_line: Instant,
}

impl Monitor {
    pub fn new(console: &Console) -> Self {
        Self { console: *console, running: Mutex::new(None) }
    }

    fn start(&self, stage: Stage) -> Running {
        let bar = if self.console.is_quiet() { ProgressBar::hidden() } else { ProgressBar::no_length() };
        if bar.is_hidden() {
            self.console.say(&stage.to_string());
        } else if let Ok(style) =
            ProgressStyle::with_template("{msg:16} {wide_bar} {percent:>3}%, {eta:>3} left")
        {
            bar.set_style(style);
            bar.set_message(stage.to_string());
        }
        Running { stage, label: stage.to_string(), bar, last_line: Instant::now() }
    }
}

impl Observer for Monitor {
    fn progress(&self, Progress { stage, done, total, .. }: Progress) {
        // A worker that finds another one reporting has nothing to add.
        let Ok(mut slot) = self.running.try_lock() else { return };
        slot.take_if(|running| running.stage != stage);
        let running = slot.get_or_insert_with(|| self.start(stage));
        // Without a word, an extension looks like progress that runs backwards.
        if stage == Stage::Sample && running.bar.length().is_some_and(|planned| total > planned) {
            running.label = "sampling longer".into();
            running.bar.set_message(running.label.clone());
        }
        running.bar.set_length(total);
        running.bar.set_position(done);
        if running.bar.is_hidden() && running.last_line.elapsed() >= BETWEEN_LINES && done > 0 {
            running.last_line = Instant::now();
            let (percent, left) = (100 * done / total.max(done), HumanDuration(running.bar.eta()));
            self.console.say(&format!("{}: {percent}%, about {left} left", running.label));
        }
    }

    fn cancelled(&self) -> bool {
        interrupt::requested()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
