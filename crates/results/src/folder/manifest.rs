//! The list of the files that we wrote into a folder, which tells them from everyone else's.

use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use cophase_core::{Error, Result};
use serde::{Deserialize, Serialize};

use super::NewFile;
use super::paths::stays_inside;
use crate::FORMAT_VERSION;
use crate::names::MANIFEST;
use crate::pretty_json;

/// A group of files that is replaced as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    /// A simulated study. It may share a folder with its own results.
    Study,
    /// The tables and the stored analysis, fit or shard.
    Analysis,
    Evaluation,
    /// The tests of gene sets.
    Enrichment,
    Report,
    /// The figures of single genes.
    Plots,
    /// `times.tsv`, which outlives a run that reads it as its sample sheet and writes beside it.
    Times,
}

/// What a new analysis, fit or shard makes stale.
pub const EARLIER_RESULTS: [Part; 5] =
    [Part::Analysis, Part::Evaluation, Part::Enrichment, Part::Report, Part::Plots];

/// The size and CRC-32 of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checksum {
    bytes: u64,
    crc32: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// Relative to the folder, with `/` between its parts.
    pub path: String,
    pub part: Part,
    #[serde(flatten)]
    pub checksum: Checksum,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    format_version: u32,
    pub files: Vec<Entry>,
}

/// Where a file's content is written.
pub type Output<'a> = BufWriter<Summing<'a>>;

/// Finds the checksum of the bytes that pass through it.
pub struct Summing<'a> {
    out: &'a mut dyn Write,
    bytes: u64,
    crc32: crc32fast::Hasher,
}

impl Write for Summing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.crc32.update(&bytes[..written]);
        self.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Checksum {
    pub fn of(content: &[u8]) -> Self {
        Self { bytes: content.len() as u64, crc32: crc32fast::hash(content) }
    }

    /// Of all that `write` writes, which goes on to `out`.
    pub fn of_written(
        out: &mut dyn Write,
        write: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut output =
            BufWriter::with_capacity(1 << 16, Summing { out, bytes: 0, crc32: crc32fast::Hasher::new() });
        write(&mut output)?;
        let summed = output.into_inner().map_err(io::IntoInnerError::into_error)?;
        Ok(Self { bytes: summed.bytes, crc32: summed.crc32.finalize() })
    }

    /// Whether a plain file has this checksum. It may be larger than memory.
    pub fn matches(self, path: &Path) -> bool {
        let read = |output: &mut Output| io::copy(&mut fs::File::open(path)?, output).map(drop);
        fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() == self.bytes)
            && Self::of_written(&mut io::sink(), read).is_ok_and(|found| found == self)
    }

    /// The content of a plain file, if it has this checksum.
    pub fn read_matching(self, path: &Path) -> io::Result<Option<Vec<u8>>> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() || metadata.len() != self.bytes {
            return Ok(None);
        }
        Ok(Some(fs::read(path)?).filter(|content| Self::of(content) == self))
    }
}

impl Manifest {
    pub fn new(files: Vec<Entry>) -> Self {
        Self { format_version: FORMAT_VERSION, files }
    }

    /// A manifest that is absent lists nothing.
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u32,
        }
        let text = match fs::read(path) {
            Ok(text) => text,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::new(Vec::new())),
            Err(error) => return Err(Error::input(format!("cannot read {}: {error}", path.display()))),
        };
        if let Ok(Version { format_version }) = serde_json::from_slice(&text)
            && format_version > FORMAT_VERSION
        {
            let message = format!(
                "{} has format {format_version}, and this release reads up to format {FORMAT_VERSION}",
                path.display()
            );
            return Err(Error::input(message).with_help("install a newer cophase"));
        }
        let manifest = serde_json::from_slice::<Self>(&text).ok();
        manifest.filter(|manifest| manifest.files.iter().all(|entry| stays_inside(&entry.path))).ok_or_else(
            || {
                Error::input(format!("{} is damaged", path.display()))
                    .with_help("restore the folder from a copy, or run the analysis again into a new folder")
            },
        )
    }

    /// The paths of the files of these parts.
    pub fn paths_of<'a>(&'a self, parts: &'a [Part]) -> impl Iterator<Item = &'a str> {
        self.files.iter().filter(|entry| parts.contains(&entry.part)).map(|entry| entry.path.as_str())
    }

    pub fn entry(&self, path: &str) -> Option<&Entry> {
        self.files.iter().find(|entry| entry.path == path)
    }
}

/// The files of a new results folder with their manifest, by their paths, for where there is no disk to commit them to.
pub fn whole_folder(files: Vec<NewFile>) -> Result<Vec<(String, Vec<u8>)>> {
    let entry = |file: &NewFile| Entry {
        path: file.path.clone(),
        part: file.part,
        checksum: Checksum::of(&file.content),
    };
    let manifest = pretty_json(&Manifest::new(files.iter().map(entry).collect()))?;
    Ok(files.into_iter().map(|file| (file.path, file.content)).chain([(MANIFEST.into(), manifest)]).collect())
}
