//! Looks inside an `.xls` workbook before it is opened, as its reader fills in every sheet up to the farthest cell.

use std::io::{Cursor, Read};

use cophase_core::Result;
use cophase_core::text::Place;

use crate::text::limits;

// Kinds of record, from [MS-XLS] 2.3.
const BEGIN: u16 = 0x0809;
const END: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const FORMULA: u16 = 0x0006;
const RUN_OF_NUMBERS: u16 = 0x00bd;
const SINGLE_CELLS: [u16; 6] = [0x0203, 0x0204, 0x00d6, 0x0205, 0x027e, 0x00fd];

/// Fails if the sheets span too many cells. Other damage is left for the reader to name.
pub fn inspect(name: &Place, bytes: &[u8]) -> Result<()> {
    let Ok(mut file) = cfb::CompoundFile::open(Cursor::new(bytes)) else { return Ok(()) };
    let mut stream = Vec::new();
    if let Ok(source) = file.open_stream("Workbook").or_else(|_| file.open_stream("Book")) {
        source
            .take(bytes.len() as u64)
            .read_to_end(&mut stream)
            .map_err(|error| super::archive::damaged(name, &error))?;
    }
    let mut cells = 0;
    for (_, sheet) in records(&stream).filter(|(kind, _)| *kind == SHEET) {
        let start = word(sheet, 0) + (word(sheet, 2) << 16);
        cells += span(stream.get(start..).unwrap_or_default());
        limits::XLS_CELLS.check(cells, || name.clone()).map_err(|error| {
            error.with_help("delete any stray cell far from the table, or save the workbook as .xlsx")
        })?;
    }
    Ok(())
}

fn word(bytes: &[u8], at: usize) -> usize {
    bytes.get(at..at + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]).into())
}

/// The kind and body of each record, up to the end of the part that they begin. A chart is a part within a sheet.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let (mut depth, mut is_first) = (0, true);
    std::iter::from_fn(move || {
        let (kind, length) = (word(bytes, 0) as u16, word(bytes, 2));
        let body = &bytes.split_off(..4 + length)?[4..];
        depth += i32::from(kind == BEGIN && !is_first) - i32::from(kind == END);
        is_first = false;
        (depth >= 0).then_some((kind, body))
    })
}

/// The cells that a sheet's values and formulas take when filled in, or its records if those are more.
fn span(sheet: &[u8]) -> usize {
    let (mut values, mut formulas, mut count) = ((0, 0), (0, 0), 0);
    for (kind, body) in records(sheet) {
        let width = if kind == RUN_OF_NUMBERS { body.len() / 6 } else { 1 };
        let reach = |(rows, columns): (usize, usize)| {
            (rows.max(word(body, 0) + 1), columns.max(word(body, 2) + width))
        };
        if kind == FORMULA {
            formulas = reach(formulas);
        }
        if kind == FORMULA || kind == RUN_OF_NUMBERS || SINGLE_CELLS.contains(&kind) {
            values = reach(values);
        }
        count += 1;
    }
    (values.0 * values.1 + formulas.0 * formulas.1).max(count)
}
