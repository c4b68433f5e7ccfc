//! `results.xlsx`, in which every name is a text cell.

use cophase_core::{Error, Result};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::table::{Column, Table};

/// A sheet keeps its table's first rows only: past this, spreadsheets crawl and writing takes gigabytes.
pub const MOST_ROWS: usize = 100_000;
/// The most that a cell can hold.
const MOST_CHARACTERS: usize = 32_767;

pub fn workbook(sheets: &[(&str, &Table)]) -> Result<Vec<u8>> {
    let build = || {
        let mut workbook = Workbook::new();
        // With the time of day in it, the same results would give different bytes.
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        for &(name, table) in sheets {
            let sheet = workbook.add_worksheet();
            match table.rows() > MOST_ROWS {
                true => sheet.set_name(format!("{name} (first {MOST_ROWS})"))?,
                false => sheet.set_name(name)?,
            };
            fill(sheet, table)?;
        }
        workbook.save_to_buffer()
    };
    build().map_err(|error| Error::Internal(format!("cannot make results.xlsx: {error}")))
}

fn fill(sheet: &mut Worksheet, table: &Table) -> std::result::Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    let rows = table.rows().min(MOST_ROWS);
    for (at, (name, column)) in (0..).zip(table.columns()) {
        sheet.write_string_with_format(0, at, name, &bold)?;
        let longest = match column {
            Column::Text(values) => values[..rows].iter().map(String::len).max().unwrap_or(0).min(60),
            _ => 8,
        };
        sheet.set_column_width(at, (longest.max(name.len()) + 4) as f64)?;
    }
    for (line, row) in (1..).zip(0..rows) {
        for (at, (_, column)) in (0..).zip(table.columns()) {
            match column {
                Column::Text(values) => {
                    let text = &values[row];
                    sheet.write_string(line, at, &text[..text.floor_char_boundary(MOST_CHARACTERS)])?
                }
                Column::Integer(values) => sheet.write_number(line, at, values[row] as f64)?,
                Column::Number(values) if values[row].is_nan() => continue,
                Column::Number(values) => sheet.write_number(line, at, values[row])?,
                Column::Flag(values) => sheet.write_boolean(line, at, values[row])?,
            };
        }
    }
    sheet.set_freeze_panes(1, 1)?;
    sheet.autofilter(0, 0, rows as u32, table.columns().len() as u16 - 1)?;
    Ok(())
}
