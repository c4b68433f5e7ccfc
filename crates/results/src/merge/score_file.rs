//! Genes' scores in a temporary file, for a study whose scores would not fit in memory.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use cophase_core::score::GeneScore;

use crate::FORMAT_VERSION;
use crate::wire::{Reader, Wire};

/// The scores one after another, encoded as the store has them. The system removes it, however the process ends.
pub struct ScoreFile {
    file: Mutex<File>,
    /// Where each gene starts, and where the last one ends.
    offsets: Vec<u64>,
}

/// Reads a [`ScoreFile`] from a place of its own, so that threads can share the file.
pub struct Cursor<'a> {
    file: &'a Mutex<File>,
    offset: u64,
}

impl ScoreFile {
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: Mutex::new(tempfile::tempfile_in(folder)?), offsets: vec![0] })
    }

    pub fn append(&mut self, scores: &[GeneScore]) -> io::Result<()> {
        let mut out =
            BufWriter::with_capacity(1 << 16, self.file.get_mut().unwrap_or_else(PoisonError::into_inner));
        let (mut end, mut bytes) = (out.seek(SeekFrom::End(0))?, Vec::new());
        for score in scores {
            bytes.clear();
            score.put(&mut bytes);
            out.write_all(&bytes)?;
            end += bytes.len() as u64;
            self.offsets.push(end);
        }
        out.flush()
    }

    /// The bytes of this gene and all later ones.
    pub fn bytes_from(&self, gene: usize) -> Cursor<'_> {
        Cursor { file: &self.file, offset: self.offsets[gene] }
    }

    pub fn score(&self, gene: usize) -> io::Result<GeneScore> {
        let mut bytes = vec![0; (self.offsets[gene + 1] - self.offsets[gene]) as usize];
        self.bytes_from(gene).read_exact(&mut bytes)?;
        GeneScore::take(&mut Reader { bytes: &bytes, format: FORMAT_VERSION })
            .ok_or(ErrorKind::InvalidData.into())
    }

    /// Changes a score where it lies, so the change must keep its length.
    pub fn amend(&mut self, gene: usize, change: impl FnOnce(&mut GeneScore)) -> io::Result<()> {
        let (mut score, mut bytes) = (self.score(gene)?, Vec::new());
        change(&mut score);
        score.put(&mut bytes);
        if bytes.len() as u64 != self.offsets[gene + 1] - self.offsets[gene] {
            return Err(ErrorKind::InvalidInput.into());
        }
        let file = self.file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.offsets[gene]))?;
        file.write_all(&bytes)
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.offset))?;
        let read = file.read(buffer)?;
        self.offset += read as u64;
        Ok(read)
    }
}
