//! Data on standard output, and messages on standard error. Neither panics on a closed pipe.

use cophase_core::text::Wording;
use std::io::{self, BufWriter, Write};

use cophase_core::{Error, Result};

/// Writes data to standard output. A reader that stops early, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::io("standard output", error)),
        _ => Ok(()),
    }
}

/// The user's standard error.
#[derive(Clone, Copy, Debug)]
pub struct Console {
    quiet: bool,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    /// Paragraphs of findings, on standard output. `--quiet` hides them, as the files hold them too.
    pub fn tell(&self, paragraphs: &[String]) -> Result<()> {
        match self.quiet {
            true => Ok(()),
            false => {
                print(|out| paragraphs.iter().try_for_each(|text| writeln!(out, "\n{}", printable(text))))
            }
        }
    }

    /// A line that `--quiet` hides.
    pub fn say(&self, line: &str) {
        if !self.quiet {
            write_line(line);
        }
    }

    /// Something that was guessed or defaulted.
    pub fn note(&self, note: &str) {
        self.say(&format!("note: {note}"));
    }

    pub fn warn(&self, warning: &str) {
        write_line(&format!("warning: {warning}"));
    }

    pub fn warn_all<'a>(&self, warnings: impl IntoIterator<Item = &'a String>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    pub fn error(&self, error: &Error) {
        // The R package drives the command, and its users have arguments in place of flags.
        let is_for_r = std::env::var_os("COPHASE_WORDING").is_some_and(|wording| wording == "R");
        write_line(&format!("error: {}", error.worded(if is_for_r { Wording::R } else { Wording::Command })));
    }
}

/// Text from users' files must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

fn write_line(line: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr().lock(), "{}", printable(line));
}
