//! Looks inside a zipped workbook before it is opened, so that one that unpacks without end is refused cheaply.

use std::io::{self, BufReader, Cursor, Read};

use cophase_core::text::Place;
use cophase_core::{Error, Result};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::text::limits;

/// The memory that a cell of an `.ods` sheet takes, filled or not.
const CELL_BYTES: u64 = 56;

/// The workbooks that are zip archives.
pub enum Format {
    Xlsx,
    Ods,
}

pub fn damaged(name: &Place, cause: &dyn std::fmt::Display) -> Error {
    name.error(format!("the workbook cannot be read: {cause}"))
        .with_help("save it again without a password, or save the table as CSV")
}

/// The archive's format, if it is a workbook within the limits.
pub fn inspect(name: &Place, bytes: &[u8]) -> Result<Format> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, &error))?;
    let format = match ["xl/workbook.xml", "content.xml"].map(|part| archive.index_for_name(part)) {
        [Some(_), _] => Format::Xlsx,
        [None, Some(_)] => Format::Ods,
        [None, None] => {
            return Err(name
                .error("this zip archive is not an .xlsx or .ods workbook")
                .with_help("unpack it, or save the table as .xlsx or CSV"));
        }
    };
    let packed = bytes.len() as u64;
    let mut measure = || {
        // The sizes that the archive declares may lie, so every part is unpacked.
        let (mut unpacked, mut buffer) = (0, vec![0; 1 << 16]);
        for index in 0..archive.len() {
            let mut part = archive.by_index(index)?;
            while let count @ 1.. = part.read(&mut buffer)? {
                unpacked += count as u64;
                check_size(packed, unpacked)?;
            }
        }
        match format {
            Format::Ods => check_repeats(archive.by_name("content.xml")?, packed),
            Format::Xlsx => Ok(()),
        }
    };
    measure().map_err(|error| damaged(name, &error))?;
    Ok(format)
}

fn check_size(packed: u64, unpacked: u64) -> io::Result<()> {
    limits::check_unpacking(packed, unpacked, limits::UNPACKED_WORKBOOK_BYTES)
}

/// In `.ods`, one attribute repeats a cell or a row a million times. This adds up what the repeats would take.
fn check_repeats(content: impl Read, packed: u64) -> io::Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    // Bytes in earlier sheets and in text; this sheet's extent; the position, and the repeats that end at it.
    let (mut bytes, mut height, mut width) = (0_u64, 0_u64, 0_u64);
    let (mut row, mut column, mut rows, mut columns) = (0_u64, 0_u64, 1_u64, 1_u64);
    loop {
        buffer.clear();
        let area = height.saturating_mul(width).saturating_mul(CELL_BYTES);
        check_size(packed, bytes.saturating_add(area))?;
        let text_length = match reader.read_event_into(&mut buffer).map_err(io::Error::other)? {
            Event::Eof => return Ok(()),
            Event::Text(text) => text.len() as u64,
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => {
                    (bytes, height, width, row, rows, columns) = (bytes + area, 0, 0, 0, 1, 1);
                    0
                }
                "table:table-row" => {
                    rows = repeats(&tag, "table:number-rows-repeated")?;
                    (row, column, columns) = (row.saturating_add(rows), 0, 0);
                    0
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    columns = repeats(&tag, "table:number-columns-repeated")?;
                    column = column.saturating_add(columns);
                    if !tag.contains("value") && !tag.contains("formula") {
                        columns = 0;
                        continue;
                    }
                    (height, width) = (row, width.max(column));
                    tag.len() as u64
                }
                "text:s" => repeats(&tag, "text:c")?,
                _ => 0,
            },
            _ => 0,
        };
        bytes = bytes.saturating_add(text_length.saturating_mul(rows).saturating_mul(columns));
    }
}

/// Whatever cannot be counted here is refused, lest the reader of workbooks understand it.
fn repeats(tag: &BytesStart, attribute: &str) -> io::Result<u64> {
    let Some(count) = tag.try_get_attribute(attribute).map_err(io::Error::other)? else { return Ok(1) };
    quick_xml::escape::unescape(&count.value)
        .map_err(io::Error::other)?
        .trim()
        .parse()
        .map_err(io::Error::other)
}
