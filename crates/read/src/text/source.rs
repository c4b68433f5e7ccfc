//! A file's bytes, read once from start to end, so that pipes work and no file is held in memory.

use std::cell::RefCell;
use std::io::{self, Cursor, ErrorKind, Read};
use std::rc::Rc;

use cophase_core::text::Place;
use cophase_core::{Error, Result};
use sha2::{Digest, Sha256};

use super::gzip::Members;
use super::limits;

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
