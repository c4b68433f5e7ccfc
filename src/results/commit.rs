//! Changing many files as one, whenever the process may die.
//!
//! [`stage`] writes the new files aside, and last of all the next manifest. Until that appears, nothing has
//! changed. Once it has, [`finish`] only renames and removes, and whoever opens the folder next can repeat it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::manifest::{Checksum, Entry, Manifest, Part};
use super::names::{MANIFEST, NEXT_MANIFEST, STAGING, STORE};
use crate::{Error, Result};

/// A file to write.
#[derive(Clone, Debug)]
pub struct NewFile {
    pub part: Part,
    pub path: String,
    pub content: Vec<u8>,
}

impl Part {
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

fn write_durably(path: &Path, content: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(content)?;
    file.sync_all()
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
    if root.join(NEXT_MANIFEST).exists() {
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
pub fn stage(root: &Path, files: &[NewFile], kept: Vec<Entry>) -> Result<()> {
    discard_staged(root);
    fs::create_dir_all(root.join(STAGING)).map_err(|error| Error::io(root, error))?;
    let write = |(index, file): (usize, &NewFile)| {
        let target = root.join(&file.path);
        write_durably(&staged(root, index), &file.content).map_err(|error| Error::io(&target, error))?;
        Ok(Entry { path: file.path.clone(), part: file.part, checksum: Checksum::of(&file.content) })
    };
    let mut entries = files.par_iter().enumerate().map(write).collect::<Result<Vec<_>>>()?;
    // A new folder takes space, which must not run out halfway through `finish`.
    files.iter().try_for_each(|file| make_parent(&root.join(&file.path)))?;
    entries.extend(kept);

    let draft = staged(root, entries.len());
    write_durably(&draft, &super::pretty_json(&Manifest::new(entries))?)
        .and_then(|()| {
            sync_folder(&root.join(STAGING));
            fs::rename(&draft, root.join(NEXT_MANIFEST))
        })
        .map_err(|error| Error::io(root.join(MANIFEST), error))?;
    sync_folder(&root.join(STORE));
    Ok(())
}

fn make_parent(path: &Path) -> Result<()> {
    path.parent()
        .map_or(Ok(()), |parent| fs::create_dir_all(parent).map_err(|error| Error::io(parent, error)))
}

/// Carries out what was staged, if anything was. Returns a warning for each file that had to be set aside.
pub fn finish(root: &Path) -> Result<Vec<String>> {
    if !root.join(NEXT_MANIFEST).exists() {
        return Ok(Vec::new());
    }
    let present = Manifest::read(&root.join(MANIFEST))?;
    let next = Manifest::read(&root.join(NEXT_MANIFEST))?;
    let arriving: Vec<(PathBuf, &Entry)> = (next.files.iter().enumerate())
        .map(|(index, entry)| (staged(root, index), entry))
        .filter(|(source, _)| source.exists())
        .collect();
    let leaving: Vec<&Entry> =
        present.files.iter().filter(|entry| next.entry(&entry.path).is_none()).collect();

    // All the reading comes first, so that old and new files stand side by side for the shortest time.
    let mut warnings = Vec::new();
    for entry in arriving.iter().map(|(_, entry)| *entry).chain(leaving.iter().copied()) {
        let path = root.join(&entry.path);
        let untouched = |ours: &Entry| matches!(ours.checksum.read_matching(&path), Ok(Some(_)));
        if path.symlink_metadata().is_ok() && !present.entry(&entry.path).is_some_and(untouched) {
            warnings.push(set_aside(&path)?);
        }
    }
    for (source, entry) in &arriving {
        let target = root.join(&entry.path);
        make_parent(&target)?;
        fs::rename(source, &target).map_err(|error| Error::io(&target, error))?;
    }
    for entry in leaving {
        remove(root, &entry.path)?;
    }
    sync_folder(root);
    fs::rename(root.join(NEXT_MANIFEST), root.join(MANIFEST)).map_err(|error| Error::io(root, error))?;
    sync_folder(&root.join(STORE));
    discard_staged(root);
    Ok(warnings)
}

/// Renames a file that holds someone else's work.
fn set_aside(path: &Path) -> Result<String> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let mut number = 1;
    let aside = loop {
        let candidate = path.with_extension(format!("edited-{number}.{extension}"));
        if candidate.symlink_metadata().is_err() {
            break candidate;
        }
        number += 1;
    };
    fs::rename(path, &aside).map_err(|error| Error::io(path, error))?;
    Ok(format!(
        "{} had been changed since cophase wrote it, and is kept as {}",
        path.display(),
        aside.display()
    ))
}

/// Removes a file, and the folders that this leaves empty.
fn remove(root: &Path, name: &str) -> Result<()> {
    let path = root.join(name);
    match fs::remove_file(&path) {
        Err(error) if path.symlink_metadata().is_ok() => return Err(Error::io(path, error)),
        _ => {}
    }
    for (end, _) in name.rmatch_indices('/') {
        let _ = fs::remove_dir(root.join(&name[..end]));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Folder, Stored};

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
        stage(folder.path(), &files(NEW, "new"), Vec::new()).unwrap();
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
}
