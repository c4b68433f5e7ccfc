//! A folder that one process holds for writing. How its files change is in `commit`.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::commit::{self, NewFile};
use super::manifest::{Manifest, Part};
use super::names::{LOCK, MANIFEST, STAGING, STORE};
use crate::{Error, Result};

/// How long a small change waits for another process to let go of the folder.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Debug)]
pub struct Folder {
    root: PathBuf,
    manifest: Manifest,
    /// What the user should know about files that were in the way.
    warnings: Vec<String>,
    // Fields drop in this order, so the lock outlasts the cleaning.
    _scaffold: Scaffold,
    _lock: File,
}

/// The folders made for a claim, innermost first. They go again if nothing is ever committed.
#[derive(Debug)]
struct Scaffold {
    root: PathBuf,
    created: Vec<PathBuf>,
}

impl Folder {
    /// Takes a folder before a long job, so that whatever would stop it from writing `names` is found now.
    pub fn claim(root: &Path, names: &[&str]) -> Result<Self> {
        let folder = Self::take(root, Duration::ZERO)?;
        names.iter().try_for_each(|name| folder.require_room(name))?;
        Ok(folder)
    }

    /// Takes a folder for a short job, after any other short job.
    pub fn wait_for(root: &Path) -> Result<Self> {
        Self::take(root, PATIENCE)
    }

    fn take(root: &Path, patience: Duration) -> Result<Self> {
        let unwritable = |error: io::Error| match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Error::io(root, error),
            _ => Error::input(format!("cannot write to the folder {}: {error}", root.display()))
                .with_help("name a folder that you may write to"),
        };
        let store = root.join(STORE);
        let absent = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let created = store.ancestors().take_while(absent).map(Path::to_path_buf).collect();
        fs::create_dir_all(&store).map_err(unwritable)?;
        let lock = File::options().append(true).create(true).open(root.join(LOCK)).map_err(unwritable)?;
        acquire(&lock, root, patience)?;
        let scaffold = Scaffold { root: root.to_path_buf(), created };

        let warnings = commit::finish(root)?;
        let manifest = Manifest::read(&root.join(MANIFEST))?;
        commit::probe(root).map_err(unwritable)?;
        Ok(Self { root: root.to_path_buf(), manifest, warnings, _scaffold: scaffold, _lock: lock })
    }

    /// Fails if writing `name` would replace something that we did not write.
    fn require_room(&self, name: &str) -> Result<()> {
        let in_the_way = |path: &Path| {
            Error::input(format!("{} is in the way, and cophase did not write it", path.display()))
                .with_help("move it, or name another folder")
        };
        let mut folders = name.match_indices('/').map(|(end, _)| self.root.join(&name[..end]));
        if let Some(path) = folders.find(|path| path.symlink_metadata().is_ok_and(|found| !found.is_dir())) {
            return Err(in_the_way(&path));
        }
        let path = self.root.join(name);
        match !name.ends_with('/') && path.symlink_metadata().is_ok() && self.manifest.entry(name).is_none() {
            true => Err(in_the_way(&path)),
            false => Ok(()),
        }
    }

    /// Writes `files` and removes our other files of the `stale` parts, all or nothing. Returns warnings.
    pub fn commit(mut self, stale: &[Part], files: &[NewFile]) -> Result<Vec<String>> {
        files.iter().try_for_each(|file| self.require_room(&file.path))?;
        let mut kept = std::mem::take(&mut self.manifest.files);
        kept.retain(|entry| !stale.contains(&entry.part) && files.iter().all(|file| file.path != entry.path));
        commit::stage(&self.root, files, kept)?;
        self.warnings.extend(commit::finish(&self.root)?);
        Ok(self.warnings)
    }
}

fn acquire(lock: &File, root: &Path, patience: Duration) -> Result<()> {
    let started = Instant::now();
    loop {
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) if started.elapsed() < patience => {
                std::thread::sleep(Duration::from_millis(20));
            }
            // Some cluster file systems have no locks. There, checksums still keep a mix from being read.
            Ok(()) | Err(TryLockError::Error(_)) if root.join(LOCK).exists() => return Ok(()),
            _ => {
                return Err(Error::input(format!("another cophase is writing to {}", root.display()))
                    .with_help("wait for it to end, or name another folder"));
            }
        }
    }
}

impl Drop for Scaffold {
    fn drop(&mut self) {
        // Each removal fails, as it should, where something is left to keep.
        commit::discard_staged(&self.root);
        if !self.created.is_empty() && !self.root.join(STAGING).exists() && !self.root.join(MANIFEST).exists()
        {
            let _ = fs::remove_file(self.root.join(LOCK));
            for folder in &self.created {
                let _ = fs::remove_dir(folder);
            }
        }
    }
}
