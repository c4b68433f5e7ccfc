//! The lock that keeps two writers out of one folder.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use cophase_core::{Error, Result};

use super::paths::within;
use crate::names::LOCK;

/// Opens the lock's file. Windows refuses to lock one that is open for appending alone.
pub fn open(root: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(within(root, LOCK))
}

/// Calls `try_lock` until it succeeds or `patience` runs out.
pub fn acquire(
    root: &Path,
    patience: Duration,
    try_lock: impl Fn() -> std::result::Result<(), TryLockError>,
) -> Result<()> {
    let (started, path) = (Instant::now(), within(root, LOCK));
    loop {
        match try_lock() {
            Err(TryLockError::WouldBlock) if started.elapsed() < patience => {
                std::thread::sleep(Duration::from_millis(20));
            }
            Err(TryLockError::Error(error)) if !has_no_locks(&error) => return Err(Error::io(path, error)),
            // A writer that gives up removes the file, and a lock on that one keeps nobody out.
            Ok(()) | Err(TryLockError::Error(_)) if path.exists() => return Ok(()),
            _ => {
                return Err(Error::input(format!("another cophase is writing to {}", root.display()))
                    .with_help("wait for it to end, or name another folder"));
            }
        }
    }
}

/// Some cluster and network file systems have no locks. There, checksums still keep a mix from being read.
fn has_no_locks(error: &io::Error) -> bool {
    #[cfg(unix)]
    const CODES: &[i32] = &[libc::ENOLCK, libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED
    #[cfg(windows)]
    const CODES: &[i32] = &[1, 50];
    #[cfg(not(any(unix, windows)))]
    const CODES: &[i32] = &[];
    error.kind() == io::ErrorKind::Unsupported
        || error.raw_os_error().is_some_and(|code| CODES.contains(&code))
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;
    use crate::names::STORE;

    fn opened() -> (tempfile::TempDir, File) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join(STORE)).unwrap();
        let file = open(folder.path()).unwrap();
        (folder, file)
    }

    #[test]
    fn the_file_is_open_for_reading_as_a_lock_on_windows_needs() {
        assert_eq!(opened().1.read(&mut [0]).unwrap(), 0);
    }

    #[test]
    fn only_a_file_system_without_locks_lets_a_writer_go_on_unlocked() {
        let (folder, _file) = opened();
        let failing_with = |kind: io::ErrorKind| {
            acquire(folder.path(), Duration::ZERO, || Err(TryLockError::Error(kind.into())))
        };
        assert!(failing_with(io::ErrorKind::Unsupported).is_ok());
        // What Windows answers for a file that is open in the wrong way.
        assert!(matches!(failing_with(io::ErrorKind::PermissionDenied), Err(Error::Io { .. })));
    }
}
