//! A file's bytes, read once from start to end, so that pipes work and no file is held in memory.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::gzip::Members;
use super::{Place, limits};
use crate::{Error, Result};

/// A file, with the name that the user gave it.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedFile {
    pub name: String,
    pub origin: Origin,
}

/// Where a file's bytes come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Path(PathBuf),
    StandardInput,
    /// A data frame, written out by the Python package.
    Memory(Arc<[u8]>),
}

impl NamedFile {
    /// The file `name`, relative to `folder`; `-` is standard input.
    pub fn new(folder: &Path, name: &Path) -> Self {
        if name == Path::new("-") {
            return Self { name: "standard input".into(), origin: Origin::StandardInput };
        }
        let name_text = name.display().to_string();
        let mut path = folder.join(name);
        // A study file written on Windows.
        if name_text.contains('\\') && !path.exists() {
            path = folder.join(name_text.replace('\\', "/"));
        }
        Self { name: name_text, origin: Origin::Path(path) }
    }

    /// The file at a path as the user typed it.
    pub fn at(path: &Path) -> Self {
        Self::new(Path::new(""), path)
    }

    pub fn path(&self) -> Option<&Path> {
        if let Origin::Path(path) = &self.origin { Some(path) } else { None }
    }

    pub fn open(&self) -> Result<Source> {
        let path = match &self.origin {
            Origin::Path(path) => path,
            Origin::StandardInput => return Source::new(&self.name, io::stdin()),
            Origin::Memory(bytes) => return Source::new(&self.name, Cursor::new(bytes.clone())),
        };
        if path.is_dir() {
            return Err(Place::file(&path.display().to_string()).error("this is a folder, not a file"));
        }
        match File::open(path) {
            Ok(file) => Source::new(&self.name, file),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(not_found(path)),
            Err(error) => Err(Source::unreadable(&path.display().to_string(), &error)),
        }
    }
}

fn not_found(path: &Path) -> Error {
    let error = Place::file(&path.display().to_string()).error("there is no such file");
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten().take(10_000);
    let neighbours: Vec<_> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    match super::nearest(&wanted, neighbours.iter().map(String::as_str)) {
        Some(neighbour) => error.with_help(format!("did you mean {}?", super::quoted(neighbour))),
        None => error,
    }
}

/// The SHA-256 and the count of the bytes read so far, as they lie on disk.
#[derive(Clone, Default)]
pub struct Checksum(Rc<RefCell<(Sha256, u64)>>);

impl Checksum {
    pub fn add(&self, bytes: &[u8]) {
        let (hash, count) = &mut *self.0.borrow_mut();
        hash.update(bytes);
        *count += bytes.len() as u64;
    }

    pub fn hex(&self) -> String {
        self.0.borrow().0.clone().finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn bytes_read(&self) -> u64 {
        self.0.borrow().1
    }
}

/// An open file, unpacked if it is gzip.
pub struct Source {
    pub name: String,
    pub checksum: Checksum,
    /// The first bytes, which tell the format. `reader` gives them again.
    pub start: Vec<u8>,
    pub reader: Box<dyn Read>,
}

impl Source {
    pub fn new(name: &str, reader: impl Read + 'static) -> Result<Self> {
        let checksum = Checksum::default();
        let mut source = Self::peek(name, Summing { reader, checksum: checksum.clone() }, &checksum)?;
        // A browser sometimes packs a download a second time.
        for _ in 0..2 {
            if source.start.starts_with(&[0x1f, 0x8b]) {
                let reader = Members::new(source.reader);
                source =
                    Self::peek(name, Unpacking { reader, packed: checksum.clone(), unpacked: 0 }, &checksum)?;
            }
        }
        Ok(source)
    }

    fn peek(name: &str, mut reader: impl Read + 'static, checksum: &Checksum) -> Result<Self> {
        let mut start = Vec::new();
        reader
            .by_ref()
            .take(1 << 16)
            .read_to_end(&mut start)
            .map_err(|error| Self::unreadable(name, &error))?;
        let reader = Box::new(Cursor::new(start.clone()).chain(reader));
        Ok(Self { name: name.into(), checksum: checksum.clone(), start, reader })
    }

    pub fn unreadable(name: &str, error: &io::Error) -> Error {
        match error.kind() {
            ErrorKind::UnexpectedEof => {
                Place::file(name).error("the file is cut short").with_help("copy or download it again")
            }
            _ => Place::file(name).error(format!("cannot be read: {error}")),
        }
    }
}

struct Summing<R> {
    reader: R,
    checksum: Checksum,
}

impl<R: Read> Read for Summing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.checksum.add(&buffer[..count]);
        Ok(count)
    }
}

struct Unpacking<R> {
    reader: R,
    packed: Checksum,
    unpacked: u64,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.unpacked += count as u64;
        limits::check_unpacking(self.packed.bytes_read(), self.unpacked, limits::UNPACKED_BYTES)?;
        Ok(count)
    }
}
