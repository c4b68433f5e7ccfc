//! The largest input that is read. Each limit lies well above real use; `docs/input.md` lists them.

use cophase_core::Error;
use cophase_core::text::Place;

/// A limit, and what it counts.
#[derive(Clone, Copy)]
pub struct Limit {
    pub most: u64,
    what: &'static str,
}

pub const GENES: Limit = Limit { most: 5_000_000, what: "genes in one table" };
pub const SAMPLES: Limit = Limit { most: 20_000, what: "samples in one experiment" };
pub const EXPERIMENTS: Limit = Limit { most: 1_000, what: "experiments" };
pub const LEVELS: Limit = Limit { most: 500, what: "levels in a column to adjust for" };
pub const VALUES: Limit = Limit { most: 4_000_000_000, what: "values in one table" };
pub const COLUMNS: Limit = Limit { most: 1_100_000, what: "cells in one row" };
pub const LINE_BYTES: Limit = Limit { most: 32 << 20, what: "bytes in one line" };
pub const NAME_BYTES: Limit = Limit { most: 10_000, what: "bytes in one name" };
pub const IDLE_LINES: Limit = Limit { most: 2_000_000, what: "empty lines and comments" };
pub const UNPACKED_BYTES: Limit = Limit { most: 64 << 30, what: "bytes when unpacked" };
pub const WORKBOOK_BYTES: Limit = Limit { most: 512 << 20, what: "bytes in a workbook" };
pub const UNPACKED_WORKBOOK_BYTES: Limit = Limit { most: 4 << 30, what: "bytes when unpacked" };
pub const BLANK_CELLS: Limit = Limit { most: 50_000_000, what: "blank cells" };
pub const SETS: Limit = Limit { most: 200_000, what: "gene sets" };
pub const SET_MEMBERS: Limit = Limit { most: 20_000_000, what: "genes in all sets together" };
pub const SET_NAMES: Limit = Limit { most: 32 << 20, what: "bytes of distinct names and descriptions" };
pub const FOLDER_ENTRIES: Limit = Limit { most: 1_000_000, what: "files below one folder" };
pub const SHEET_CELLS: Limit = Limit { most: 2_000_000, what: "cells in a sample sheet" };
pub const XLS_CELLS: Limit = Limit { most: 20_000_000, what: "cells, blank or not, in an .xls workbook" };
pub const NESTING: Limit = Limit { most: 8, what: "levels of brackets or dots in one key" };
pub const STUDY_BYTES: Limit = Limit { most: 4 << 20, what: "bytes in a study file" };

/// Measurements pack to about a third, and sparse counts to a fiftieth. Only repetition packs further.
const PACKING_RATIO: u64 = 100;
/// Below this size any ratio is harmless.
const HARMLESS_BYTES: u64 = 32 << 20;

impl Limit {
    /// Fails if `count` is past the limit. `place` is only worked out then.
    pub fn check<P: Into<Place>>(self, count: usize, place: impl FnOnce() -> P) -> Result<(), Error> {
        match count as u64 > self.most {
            true => Err(place().into().error(self.complaint())),
            false => Ok(()),
        }
    }

    fn complaint(self) -> String {
        format!("more than the limit of {} {}", self.most, self.what)
    }
}

/// Fails if a compressed file has grown as no table does.
pub fn check_unpacking(packed: u64, unpacked: u64, limit: Limit) -> std::io::Result<()> {
    if unpacked > limit.most {
        return Err(std::io::Error::other(limit.complaint()));
    }
    if unpacked > HARMLESS_BYTES && unpacked / PACKING_RATIO > packed {
        return Err(std::io::Error::other(format!(
            "it unpacks to more than the limit of {PACKING_RATIO} times its size; if it is a real table, unpack it first"
        )));
    }
    Ok(())
}
