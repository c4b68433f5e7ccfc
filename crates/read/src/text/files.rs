//! Where files lie. This is the only code of the readers that touches a disk.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fmt::Debug;
use std::io::{self, Cursor, ErrorKind, Read};
use std::panic::RefUnwindSafe;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// What a path leads to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    File,
    Folder,
    /// Such as a pipe.
    Other,
}

/// A tree of files to read.
pub trait Files: Debug + Send + Sync + RefUnwindSafe {
    /// `None` where there is nothing, or a broken link.
    fn entry(&self, path: &Path) -> Option<Entry>;

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    /// The names within a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Box<dyn Iterator<Item = io::Result<OsString>>>>;

    /// The one path that all paths to the same file share.
    fn canonical(&self, path: &Path) -> Option<PathBuf>;

    /// A path from the working directory, as one that starts at no other.
    fn absolute(&self, path: PathBuf) -> PathBuf;
}

/// The machine's own files.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Disk {
    pub fn files() -> Arc<dyn Files> {
        Arc::new(Self)
    }
}

impl Files for Disk {
    fn entry(&self, path: &Path) -> Option<Entry> {
        path.metadata().ok().map(|found| match found.is_dir() {
            true => Entry::Folder,
            false if found.is_file() => Entry::File,
            false => Entry::Other,
        })
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(std::fs::File::open(path)?))
    }

    fn list(&self, folder: &Path) -> io::Result<Box<dyn Iterator<Item = io::Result<OsString>>>> {
        Ok(Box::new(folder.read_dir()?.map(|entry| Ok(entry?.file_name()))))
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn absolute(&self, path: PathBuf) -> PathBuf {
        std::path::absolute(&path).unwrap_or(path)
    }
}

/// Files by their paths, as a browser hands them over. A folder is whatever holds one of them.
#[derive(Clone, Default)]
pub struct MemoryFiles(BTreeMap<PathBuf, Arc<[u8]>>);

impl<P: AsRef<Path>, B: Into<Arc<[u8]>>> FromIterator<(P, B)> for MemoryFiles {
    fn from_iter<T: IntoIterator<Item = (P, B)>>(files: T) -> Self {
        Self(files.into_iter().map(|(path, bytes)| (plain(path.as_ref()), bytes.into())).collect())
    }
}

impl Debug for MemoryFiles {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_set().entries(self.0.keys()).finish()
    }
}

/// The path with no root, no `.` and no `..`.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => plain.push(name),
            Component::ParentDir => _ = plain.pop(),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
        }
    }
    plain
}

impl MemoryFiles {
    /// The rest of each path that starts with this one.
    fn below(&self, path: &Path) -> impl Iterator<Item = &Path> {
        let path = plain(path);
        self.0.range(path.clone()..).map_while(move |(whole, _)| whole.strip_prefix(&path).ok())
    }
}

impl Files for MemoryFiles {
    fn entry(&self, path: &Path) -> Option<Entry> {
        self.below(path).next().map(|rest| if rest == Path::new("") { Entry::File } else { Entry::Folder })
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(Cursor::new(self.0.get(&plain(path)).ok_or(ErrorKind::NotFound)?.clone())))
    }

    fn list(&self, folder: &Path) -> io::Result<Box<dyn Iterator<Item = io::Result<OsString>>>> {
        let names: BTreeSet<OsString> =
            self.below(folder).filter_map(|rest| Some(rest.iter().next()?.into())).collect();
        Ok(Box::new(names.into_iter().map(Ok)))
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        self.entry(path).map(|_| plain(path))
    }

    fn absolute(&self, path: PathBuf) -> PathBuf {
        Path::new("/").join(path)
    }
}
