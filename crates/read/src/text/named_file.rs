//! A file that a study names, wherever its bytes lie.

use std::io::{self, Cursor, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cophase_core::text::{Place, nearest, quoted};
use cophase_core::{Error, Result};

use super::{Disk, Entry, Files, Source};

/// A file, with the name that the user gave it.
#[derive(Clone, Debug)]
pub struct NamedFile {
    pub name: String,
    pub origin: Origin,
}

/// Where a file's bytes come from.
#[derive(Clone, Debug)]
pub enum Origin {
    Path(Arc<dyn Files>, PathBuf),
    StandardInput,
    /// A data frame, written out by the Python package.
    Memory(Arc<[u8]>),
}

impl NamedFile {
    /// The file `name`, relative to `folder`; `-` is standard input.
    pub fn new(files: &Arc<dyn Files>, folder: &Path, name: &Path) -> Self {
        if name == Path::new("-") {
            return Self { name: "standard input".into(), origin: Origin::StandardInput };
        }
        let name_text = name.display().to_string();
        let mut path = folder.join(name);
        // A study file written on Windows.
        if name_text.contains('\\') && files.entry(&path).is_none() {
            path = folder.join(name_text.replace('\\', "/"));
        }
        Self { name: name_text, origin: Origin::Path(files.clone(), path) }
    }

    /// The file at a path on the disk, as the user typed it.
    pub fn at(path: &Path) -> Self {
        Self::new(&Disk::files(), Path::new(""), path)
    }

    /// The files that it lies among, and its path there.
    pub fn location(&self) -> Option<(&Arc<dyn Files>, &Path)> {
        if let Origin::Path(files, path) = &self.origin { Some((files, path)) } else { None }
    }

    pub fn path(&self) -> Option<&Path> {
        self.location().map(|(_, path)| path)
    }

    pub fn entry(&self) -> Option<Entry> {
        self.location().and_then(|(files, path)| files.entry(path))
    }

    pub fn is_folder(&self) -> bool {
        self.entry() == Some(Entry::Folder)
    }

    pub fn open(&self) -> Result<Source> {
        let (files, path) = match &self.origin {
            Origin::Path(files, path) => (files, path),
            Origin::StandardInput => return Source::new(&self.name, io::stdin()),
            Origin::Memory(bytes) => return Source::new(&self.name, Cursor::new(bytes.clone())),
        };
        if self.is_folder() {
            return Err(Place::file(&path.display().to_string()).error("this is a folder, not a file"));
        }
        match files.open(path) {
            Ok(file) => Source::new(&self.name, file),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(not_found(&**files, path)),
            Err(error) => Err(Source::unreadable(&path.display().to_string(), &error)),
        }
    }
}

fn not_found(files: &dyn Files, path: &Path) -> Error {
    let error = Place::file(&path.display().to_string()).error("there is no such file");
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let names = files.list(folder).into_iter().flatten().flatten().take(10_000);
    let neighbours: Vec<_> = names.map(|name| name.to_string_lossy().into_owned()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    match nearest(&wanted, neighbours.iter().map(String::as_str)) {
        Some(neighbour) => error.with_help(format!("did you mean {}?", quoted(neighbour))),
        None => error,
    }
}
