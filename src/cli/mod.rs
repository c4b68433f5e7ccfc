//! Arguments, progress and messages.

use std::ffi::OsString;

/// Runs the `cophase` command, whose own name comes first in `arguments`, and returns its exit status.
pub fn run_command(_arguments: impl IntoIterator<Item = OsString>) -> u8 {
    todo!()
}
