//! A results folder that a command adds to.

use std::path::Path;

use cophase_core::{Error, Result};
use cophase_results::{Folder, NewFile, Part, Stored, names};

use super::console::Console;
use super::interrupt;
use crate::api::{DiffResults, Results, Saved};

/// A results folder that is read in order to add files to it. It stays free for others until then.
pub struct Amendment<'a, Contents = Results> {
    root: &'a Path,
    stored: Stored,
    pub results: Contents,
}

/// An amendment of whichever kind the folder holds.
pub enum Opened<'a> {
    Analysis(Box<Amendment<'a>>),
    Comparison(Box<Amendment<'a, DiffResults>>),
}

impl<'a> Opened<'a> {
    pub fn new(root: &'a Path, verify_tables: bool) -> Result<Self> {
        let stored = Stored::open(root)?;
        Ok(match stored.has(names::COMPARISON) {
            true => Self::Comparison(Amendment::read(root, stored, verify_tables)?.into()),
            false => Self::Analysis(Amendment::read(root, stored, verify_tables)?.into()),
        })
    }
}

impl<'a> Amendment<'a> {
    pub fn open(root: &'a Path, verify_tables: bool) -> Result<Self> {
        Self::read(root, Stored::open(root)?, verify_tables)
    }
}

impl<'a, Contents: Saved> Amendment<'a, Contents> {
    fn read(root: &'a Path, stored: Stored, verify_tables: bool) -> Result<Self> {
        // Even `--quiet` shows warnings.
        Console::new(true).warn_all(&stored.warnings);
        if verify_tables {
            stored.verify_tables()?;
        }
        Ok(Self { root, results: Contents::read(&stored)?, stored })
    }

    /// Fails before the work, and not after it, if a file of these parts is open in another program.
    pub fn require_closed(&self, parts: &[Part]) -> Result<()> {
        self.stored.require_closed(parts)
    }

    pub fn commit(&self, stale: &[Part], files: &[NewFile], console: &Console) -> Result<()> {
        if interrupt::requested() {
            return Err(Error::Interrupted);
        }
        let folder = Folder::wait_for(self.root)?;
        self.stored.require_same_analysis()?;
        console.warn_all(&folder.commit(stale, files)?);
        Ok(())
    }
}
