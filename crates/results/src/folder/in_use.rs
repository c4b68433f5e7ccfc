//! Files that another program holds open, as Excel does on Windows and on shared drives.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cophase_core::{Error, Result};

use super::paths::{false_folder, within};

/// Fails, and names them, if any of these files of a folder cannot be replaced now.
pub fn require_closed<'a>(root: &Path, names: impl Iterator<Item = &'a str>) -> Result<()> {
    let inside = names.filter(|name| false_folder(root, name).is_none());
    let mut open: Vec<_> = inside.map(|name| within(root, name)).collect();
    let all_closed = patiently(|| {
        open.retain(|path| is_in_use(path));
        if open.is_empty() { Ok(()) } else { Err(ErrorKind::ResourceBusy.into()) }
    });
    all_closed.map_err(|_| refusal(&open))
}

pub fn refusal(open: &[PathBuf]) -> Error {
    let names: Vec<_> = open.iter().map(|path| path.display().to_string()).collect();
    let (verb, them) = if names.len() == 1 { ("is", "it") } else { ("are", "them") };
    let message = format!("{} {verb} open in another program, or locked", names.join(" and "));
    Error::input(message).with_help(format!("close {them}, in Excel for instance"))
}

/// Tries a few times, as virus scanners and OneDrive hold each new file for a moment.
pub fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    for milliseconds in [10, 40, 150, 600] {
        match attempt() {
            Err(error) if may_be_in_use(&error) => std::thread::sleep(Duration::from_millis(milliseconds)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// Whether closing a file may cure this failure. Windows denies access to a rename over an open file.
pub fn may_be_in_use(error: &io::Error) -> bool {
    is_busy(error) || error.kind() == ErrorKind::PermissionDenied
}

pub fn is_busy(error: &io::Error) -> bool {
    // ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION
    (cfg!(windows) && matches!(error.raw_os_error(), Some(32 | 33)))
        || matches!(error.kind(), ErrorKind::ResourceBusy | ErrorKind::ExecutableFileBusy)
}

fn is_in_use(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_file() && refuses_change(path, &found))
}

/// Asks for the right that a rename needs, and does not use it.
#[cfg(windows)]
fn refuses_change(path: &Path, _: &fs::Metadata) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const DELETE: u32 = 0x0001_0000;
    fs::File::options().access_mode(DELETE).open(path).is_err_and(|error| is_busy(&error))
}

/// Opens the file for writing, and writes nothing. A Windows share answers that it is busy, and a file that is
/// locked in the Finder gives `EPERM`. WSL denies access although the file's mode lets anyone write.
#[cfg(unix)]
fn refuses_change(path: &Path, metadata: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    fs::File::options().write(true).open(path).is_err_and(|error| match error.raw_os_error() {
        Some(libc::EPERM) => true,
        Some(libc::EACCES) => metadata.mode() & 0o222 == 0o222,
        _ => is_busy(&error),
    })
}

#[cfg(not(any(unix, windows)))]
fn refuses_change(_: &Path, _: &fs::Metadata) -> bool {
    false
}
