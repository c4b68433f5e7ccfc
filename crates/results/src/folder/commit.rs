//! Changing many files as one, whenever the process may die.
//!
//! [`stage`] writes the new files aside, and last of all the next manifest. Until that appears, nothing has
//! changed. Once it has, [`finish`] only renames and removes, and whoever opens the folder next can repeat it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use cophase_core::parallel::in_parallel;
use cophase_core::{Error, Result};
use rayon::prelude::*;

use super::in_use::{may_be_in_use, patiently, require_closed};
use super::manifest::{Checksum, Entry, Manifest, Output, Part};
use super::paths::{false_folder, require_real_folders, within};
use crate::names::{MANIFEST, NEXT_MANIFEST, STAGING, STORE};
use crate::pretty_json;

/// A file to write.
#[derive(Clone, Debug)]
pub struct NewFile {
    pub part: Part,
    pub path: String,
    pub content: Vec<u8>,
}

/// A file whose content is made while it is written, and so need not fit in memory.
pub struct StreamedFile<'a> {
    pub part: Part,
    pub path: String,
    write: Box<WriteContent<'a>>,
}

type WriteContent<'a> = dyn Fn(&mut Output) -> io::Result<()> + Send + Sync + 'a;

impl NewFile {
    pub fn streamed(&self) -> StreamedFile<'_> {
        self.part.streamed(&self.path, |out| out.write_all(&self.content))
    }
}

impl From<NewFile> for StreamedFile<'_> {
    fn from(NewFile { part, path, content }: NewFile) -> Self {
        part.streamed(&path, move |out| out.write_all(&content))
    }
}

impl StreamedFile<'_> {
    pub fn in_memory(self) -> Result<NewFile> {
        let mut content = Vec::new();
        Checksum::of_written(&mut content, &self.write).map_err(|error| Error::io(&self.path, error))?;
        Ok(self.part.file(self.path, content))
    }
}

impl Part {
    pub fn streamed<'a>(
        self,
        path: &str,
        write: impl Fn(&mut Output) -> io::Result<()> + Send + Sync + 'a,
    ) -> StreamedFile<'a> {
        StreamedFile { part: self, path: path.into(), write: Box::new(write) }
    }

    pub fn file(self, path: impl Into<String>, content: Vec<u8>) -> NewFile {
        NewFile { part: self, path: path.into(), content }
    }

    pub fn files(self, files: Vec<(String, Vec<u8>)>) -> Vec<NewFile> {
        files.into_iter().map(|(path, content)| self.file(path, content)).collect()
    }
}

/// Where the file at this index of the next manifest waits.
fn staged(root: &Path, index: usize) -> PathBuf {
    root.join(STAGING).join(index.to_string())
}

fn write_durably(path: &Path, write: &WriteContent) -> io::Result<Checksum> {
    let mut file = File::create_new(path)?;
    let checksum = Checksum::of_written(&mut file, write)?;
    // On macOS this asks for F_FULLFSYNC, which network shares and some USB drives lack.
    file.sync_all().or_else(|error| if cannot_sync(&error) { Ok(()) } else { Err(error) })?;
    Ok(checksum)
}

fn cannot_sync(error: &io::Error) -> bool {
    #[cfg(unix)]
    if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY | libc::EINVAL)) {
        return true;
    }
    error.kind() == ErrorKind::Unsupported
}

/// Makes renames outlast a power cut, on the systems that can.
fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}

/// Does in small what a commit does, and leaves no trace.
pub fn probe(root: &Path) -> io::Result<()> {
    // What a killed run left may be what fills the disk.
    discard_staged(root);
    fs::create_dir_all(root.join(STAGING))?;
    let writable = |folder: &Path| tempfile::tempfile_in(folder)?.write_all(b"probe");
    let outcome = writable(&root.join(STAGING)).and_then(|()| writable(root));
    discard_staged(root);
    outcome
}

/// Removes what an unfinished [`stage`] left.
pub fn discard_staged(root: &Path) {
    if root.join(NEXT_MANIFEST).exists() || false_folder(root, &format!("{STAGING}/")).is_some() {
        return;
    }
    for entry in fs::read_dir(root.join(STAGING)).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(|name| name.parse::<usize>().is_ok()) {
            let _ = fs::remove_file(entry.path());
        }
    }
    let _ = fs::remove_dir(root.join(STAGING));
}

/// Prepares for the folder to hold `files`, and of our present files only `kept`.
pub fn stage(root: &Path, files: &[StreamedFile], kept: Vec<Entry>) -> Result<()> {
    require_real_folders(root, &format!("{STAGING}/"))?;
    discard_staged(root);
    fs::create_dir_all(root.join(STAGING)).map_err(|error| Error::io(root, error))?;
    let write = |(index, file): (usize, &StreamedFile)| {
        let target = within(root, &file.path);
        let checksum =
            write_durably(&staged(root, index), &file.write).map_err(|error| Error::io(&target, error))?;
        Ok(Entry { path: file.path.clone(), part: file.part, checksum })
    };
    let mut entries = files.par_iter().with_max_len(1).enumerate().map(write).collect::<Result<Vec<_>>>()?;
    // A new folder takes space, which must not run out halfway through `finish`.
    files.iter().try_for_each(|file| make_parent(&within(root, &file.path)))?;
    entries.extend(kept);

    let draft = staged(root, entries.len());
    let manifest = pretty_json(&Manifest::new(entries))?;
    write_durably(&draft, &|out| out.write_all(&manifest))
        .and_then(|_| {
            sync_folder(&root.join(STAGING));
            patiently(|| fs::rename(&draft, root.join(NEXT_MANIFEST)))
        })
        .map_err(|error| Error::io(within(root, MANIFEST), error))?;
    sync_folder(&root.join(STORE));
    Ok(())
}

fn make_parent(path: &Path) -> Result<()> {
    path.parent()
        .map_or(Ok(()), |parent| fs::create_dir_all(parent).map_err(|error| Error::io(parent, error)))
}

/// Carries out what was staged, if anything was. Returns warnings about the files that were not ours to remove.
pub fn finish(root: &Path) -> Result<Vec<String>> {
    finish_with(root, &|from, to| fs::rename(from, to))
}

type Rename<'a> = &'a dyn Fn(&Path, &Path) -> io::Result<()>;

fn finish_with(root: &Path, rename: Rename) -> Result<Vec<String>> {
    if !root.join(NEXT_MANIFEST).exists() {
        return Ok(Vec::new());
    }
    let present = Manifest::read(&within(root, MANIFEST))?;
    let next = Manifest::read(&within(root, NEXT_MANIFEST))?;
    let rename = |from: &Path, to: &Path| patiently(|| rename(from, to));
    move_into_place(root, &present, &next, &rename).map_err(|error| still_staged(root, error))
}

/// Adds to an error that it has cost no results.
fn still_staged(root: &Path, error: Error) -> Error {
    let (problem, remedy) = match &error {
        Error::Io { path, source, .. } if may_be_in_use(source) => (
            format!("{} cannot be replaced, and may be open in another program: {source}", path.display()),
            "close it, in Excel for instance",
        ),
        Error::Input { help: Some(help), .. } => (error.to_string(), help.as_str()),
        _ => return error,
    };
    Error::input(problem).with_help(format!(
        "{remedy}. The new results are kept, and the next command on this folder, such as \
         `cophase report {}`, puts them in place",
        root.display()
    ))
}

fn move_into_place(root: &Path, present: &Manifest, next: &Manifest, rename: Rename) -> Result<Vec<String>> {
    let arriving: Vec<(PathBuf, &str)> = (next.files.iter().enumerate())
        .map(|(index, entry)| (staged(root, index), entry.path.as_str()))
        .filter(|(source, _)| source.exists())
        .collect();
    arriving.iter().try_for_each(|(_, name)| require_real_folders(root, name))?;
    let stale =
        present.files.iter().map(|entry| entry.path.as_str()).filter(|name| next.entry(name).is_none());
    let (leaving, beyond): (Vec<_>, Vec<_>) = stale.partition(|name| false_folder(root, name).is_none());
    let links = beyond.iter().filter_map(|name| false_folder(root, name)).filter(|path| path.is_symlink());
    let mut warnings: Vec<String> = (links.collect::<BTreeSet<_>>().iter())
        .map(|link| format!("{} is a link, so the earlier results behind it were left there", link.display()))
        .collect();
    let changing = || arriving.iter().map(|(_, name)| *name).chain(leaving.iter().copied());
    require_closed(root, changing())?;

    // All the reading comes first, so that old and new files stand side by side for the shortest time.
    let if_edited = |name: &str| {
        let path = within(root, name);
        let untouched = |ours: &Entry| ours.checksum.matches(&path);
        (path.symlink_metadata().is_ok() && !present.entry(name).is_some_and(untouched)).then_some(path)
    };
    for path in in_parallel(changing(), if_edited).into_iter().flatten() {
        // Where case is ignored, two of the names may be one file's.
        if path.symlink_metadata().is_ok() {
            warnings.push(set_aside(&path, rename)?);
        }
    }
    // Where case is ignored, a stale name may be that of a new file, so it goes first.
    leaving.iter().try_for_each(|name| remove(&within(root, name)))?;
    for (source, name) in &arriving {
        let target = within(root, name);
        make_parent(&target)?;
        rename(source, &target).map_err(|error| Error::io(&target, error))?;
    }
    leaving.iter().for_each(|name| remove_empty_folders(root, name));
    sync_folder(root);
    let manifest = within(root, MANIFEST);
    rename(&root.join(NEXT_MANIFEST), &manifest).map_err(|error| Error::io(&manifest, error))?;
    sync_folder(&root.join(STORE));
    discard_staged(root);
    Ok(warnings)
}

/// Renames a file that holds someone else's work.
fn set_aside(path: &Path, rename: Rename) -> Result<String> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let mut number = 1;
    let aside = loop {
        let candidate = path.with_extension(format!("edited-{number}.{extension}"));
        if candidate.symlink_metadata().is_err() {
            break candidate;
        }
        number += 1;
    };
    rename(path, &aside).map_err(|error| Error::io(path, error))?;
    Ok(format!(
        "{} had been changed since cophase wrote it, and is kept as {}",
        path.display(),
        aside.display()
    ))
}

fn remove(path: &Path) -> Result<()> {
    match patiently(|| fs::remove_file(path)) {
        Err(error) if path.symlink_metadata().is_ok() => Err(Error::io(path, error)),
        _ => Ok(()),
    }
}

fn remove_empty_folders(root: &Path, name: &str) {
    for (end, _) in name.rmatch_indices('/') {
        let _ = fs::remove_dir(within(root, &name[..end]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Folder, Stored};

    const OLD: [&str; 3] = ["a.tsv", "figures/b.svg", "stale/c.svg"];
    const NEW: [&str; 3] = ["a.tsv", "figures/b.svg", "d.tsv"];

    fn files(names: [&str; 3], content: &str) -> Vec<NewFile> {
        names.map(|name| Part::Analysis.file(name, content.into())).into()
    }

    fn contents(root: &Path, names: [&str; 3]) -> [String; 3] {
        names.map(|name| fs::read_to_string(root.join(name)).unwrap_or_default())
    }

    /// A folder of old files whose writer died just after staging the new ones.
    fn staged_folder() -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        Folder::claim(folder.path(), &[]).unwrap().commit(&[], &files(OLD, "old")).unwrap();
        let new = files(NEW, "new");
        stage(folder.path(), &new.iter().map(NewFile::streamed).collect::<Vec<_>>(), Vec::new()).unwrap();
        folder
    }

    #[test]
    fn a_death_before_the_next_manifest_changes_nothing() {
        let folder = staged_folder();
        let root = folder.path();
        fs::rename(root.join(NEXT_MANIFEST), staged(root, NEW.len())).unwrap();
        drop(Folder::claim(root, &[]).unwrap());
        assert_eq!(contents(root, OLD), ["old"; 3]);
        assert!(!root.join("d.tsv").exists() && !root.join(STAGING).exists());
    }

    #[test]
    fn a_death_after_any_rename_is_completed_by_a_reader() {
        for renamed in 0..=NEW.len() {
            let folder = staged_folder();
            let root = folder.path();
            for (index, name) in NEW.iter().enumerate().take(renamed) {
                fs::rename(staged(root, index), root.join(name)).unwrap();
            }
            assert!(Stored::open(root).unwrap().has("d.tsv"));
            assert_eq!(contents(root, NEW), ["new"; 3]);
            let mut names: Vec<_> = fs::read_dir(root).unwrap().map(|it| it.unwrap().file_name()).collect();
            names.sort();
            assert_eq!(names, ["a.tsv", STORE, "d.tsv", "figures"]);
        }
    }

    #[test]
    fn what_a_user_wrote_after_a_death_is_kept() {
        let folder = staged_folder();
        let root = folder.path();
        for name in ["a.tsv", "d.tsv", "stale/c.svg"] {
            fs::write(root.join(name), "own").unwrap();
        }
        assert_eq!(finish(root).unwrap().len(), 3);
        assert_eq!(contents(root, NEW), ["new"; 3]);
        assert_eq!(contents(root, ["a.edited-1.tsv", "d.edited-1.tsv", "stale/c.edited-1.svg"]), ["own"; 3]);
    }

    #[test]
    fn a_rename_that_is_refused_halfway_is_named_and_done_next_time() {
        let folder = staged_folder();
        let root = folder.path();
        let refusing = |from: &Path, to: &Path| match to.ends_with("b.svg") {
            true => Err(ErrorKind::PermissionDenied.into()),
            false => fs::rename(from, to),
        };
        let error = finish_with(root, &refusing).unwrap_err();
        assert!(error.to_string().contains("b.svg cannot be replaced"), "{error}");
        assert!(error.help().unwrap().starts_with("close it"));
        assert_eq!(contents(root, NEW), ["new", "old", ""]);
        assert_eq!(finish(root).unwrap(), [""; 0]);
        assert_eq!(contents(root, NEW), ["new"; 3]);
    }

    #[test]
    fn a_file_that_is_held_for_a_moment_is_waited_for() {
        let folder = staged_folder();
        let refusals = std::cell::Cell::new(2);
        let scanning = |from: &Path, to: &Path| match refusals.replace(refusals.get() - 1) {
            1.. => Err(ErrorKind::ResourceBusy.into()),
            _ => fs::rename(from, to),
        };
        finish_with(folder.path(), &scanning).unwrap();
        assert_eq!(contents(folder.path(), NEW), ["new"; 3]);
    }

    #[test]
    #[cfg(unix)]
    fn a_link_that_appears_after_staging_is_not_followed() {
        let (folder, elsewhere) = (staged_folder(), tempfile::tempdir().unwrap());
        let (figures, moved) = (folder.path().join("figures"), elsewhere.path().join("figures"));
        fs::rename(&figures, &moved).unwrap();
        std::os::unix::fs::symlink(&moved, &figures).unwrap();
        assert!(finish(folder.path()).unwrap_err().to_string().contains("figures is in the way"));
        assert_eq!(contents(folder.path(), OLD), ["old"; 3]);
        fs::remove_file(figures).unwrap();
        finish(folder.path()).unwrap();
        assert_eq!(contents(folder.path(), NEW), ["new"; 3]);
        assert_eq!(fs::read_to_string(moved.join("b.svg")).unwrap(), "old");
    }
}
