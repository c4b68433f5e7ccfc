//! A folder that one process holds for writing. How its files change is in `commit`.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cophase_core::{Error, Result};

use super::commit::{self, NewFile, StreamedFile};
use super::manifest::{EARLIER_RESULTS, Manifest, Part};
use super::paths::{false_folder, in_the_way, require_real_folders, within};
use super::{in_use, lock};
use crate::names::{LOCK, MANIFEST, STAGING, STORE};

/// How long a small change waits for another process to let go of the folder.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Debug)]
pub struct Folder {
    root: PathBuf,
    manifest: Manifest,
    /// What the user should know about files that were in the way.
    warnings: Vec<String>,
    _hold: Hold,
}

/// The lock, and the folders made for it, innermost first. They go again if nothing is ever committed.
#[derive(Debug)]
struct Hold {
    root: PathBuf,
    created: Vec<PathBuf>,
    lock: Option<File>,
}

impl Folder {
    /// Takes a folder before a long job, so that whatever would stop it from writing `names` in place of the
    /// earlier results is found now.
    pub fn claim(root: &Path, names: &[&str]) -> Result<Self> {
        Self::claim_parts(root, &EARLIER_RESULTS, names)
    }

    /// Like [`claim`](Self::claim), for a job that replaces the `stale` parts.
    pub fn claim_parts(root: &Path, stale: &[Part], names: &[&str]) -> Result<Self> {
        let folder = Self::take(root, Duration::ZERO)?;
        names.iter().try_for_each(|name| folder.require_room(name))?;
        in_use::require_closed(root, folder.manifest.paths_of(stale))?;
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
        require_real_folders(root, &format!("{STAGING}/"))?;
        if within(root, LOCK).is_symlink() {
            return Err(in_the_way(&within(root, LOCK)));
        }
        let store = root.join(STORE);
        let absent = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let created = store.ancestors().take_while(absent).map(Path::to_path_buf).collect();
        fs::create_dir_all(&store).map_err(unwritable)?;
        let lock = lock::open(root).map_err(unwritable)?;
        lock::acquire(root, patience, || lock.try_lock())?;
        let hold = Hold { root: root.to_path_buf(), created, lock: Some(lock) };

        let warnings = commit::finish(root)?;
        let manifest = Manifest::read(&within(root, MANIFEST))?;
        commit::probe(root).map_err(unwritable)?;
        Ok(Self { root: root.to_path_buf(), manifest, warnings, _hold: hold })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The files that we wrote here earlier.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.manifest.files.iter().map(|entry| entry.path.as_str())
    }

    /// Lets go of the folder, and returns the warnings of a change that taking it completed.
    pub fn release(self) -> Vec<String> {
        self.warnings
    }

    /// Fails if writing `name` would follow a link, or replace something that we did not write.
    fn require_room(&self, name: &str) -> Result<()> {
        require_real_folders(&self.root, name)?;
        let path = within(&self.root, name);
        match !name.ends_with('/') && path.symlink_metadata().is_ok() && self.manifest.entry(name).is_none() {
            true => Err(in_the_way(&path)),
            false => Ok(()),
        }
    }

    /// Writes `files` and removes our other files of the `stale` parts, all or nothing. Returns warnings.
    pub fn commit(self, stale: &[Part], files: &[NewFile]) -> Result<Vec<String>> {
        self.commit_streamed(stale, &files.iter().map(NewFile::streamed).collect::<Vec<_>>())
    }

    /// [`commit`](Self::commit) for files that are made while they are written.
    pub fn commit_streamed(mut self, stale: &[Part], files: &[StreamedFile]) -> Result<Vec<String>> {
        files.iter().try_for_each(|file| self.require_room(&file.path))?;
        let mut kept = std::mem::take(&mut self.manifest.files);
        kept.retain(|entry| !stale.contains(&entry.part) && files.iter().all(|file| file.path != entry.path));
        commit::stage(&self.root, files, kept)?;
        self.warnings.extend(commit::finish(&self.root)?);
        Ok(self.warnings)
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        // Each removal fails, as it should, where something is left to keep.
        commit::discard_staged(&self.root);
        let is_used = [STAGING, MANIFEST].iter().any(|name| self.root.join(name).exists());
        if !self.created.is_empty() && !is_used && false_folder(&self.root, LOCK).is_none() {
            let _ = fs::remove_file(self.root.join(LOCK));
            // Windows may keep a removed file in its folder until it is closed.
            self.lock = None;
            for folder in &self.created {
                let _ = fs::remove_dir(folder);
            }
        }
    }
}
