//! Rows of a sheet of an `.xlsx`, `.xls` or `.ods` workbook.

use cophase_core::text::Doubt;
use std::io::{Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};
use cophase_core::text::{Findings, Place, Remedy, listed, quoted};
use cophase_core::{Result, message};
use jiff::{Span, SpanRelativeTo, Unit};

use super::archive::{self, Format};
use super::compound;
use super::row::{Grid, Row, RowSource};
use crate::study::Sheet;
use crate::text::{Source, limits};
use crate::vocabulary::{BEFORE_RESULTS, is_among};
use cophase_core::text::Note;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A filled cell: its row and column from 0, and its content.
type Cell = (usize, usize, Data);

pub fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND_FILE)
}

/// An open workbook.
pub struct Workbook {
    name: Place,
    sheets: Sheets<Cursor<Vec<u8>>>,
}

impl Workbook {
    pub fn open(source: Source) -> Result<Self> {
        let Source { name, reader, .. } = source;
        let mut bytes = Vec::new();
        let read = reader.take(limits::WORKBOOK_BYTES.most + 1).read_to_end(&mut bytes);
        let size = read.map_err(|error| Source::unreadable(&name, &error))?;
        let name = Place::file(&name);
        limits::WORKBOOK_BYTES.check(size, || name.clone())?;
        let format = match bytes.starts_with(ZIP) {
            true => Some(archive::inspect(&name, &bytes)?),
            false => guarded(&name, || Ok(compound::inspect(&name, &bytes)))?.map(|()| None)?,
        };
        let bytes = Cursor::new(bytes);
        let sheets = guarded(&name, || match format {
            Some(Format::Xlsx) => Ok(Sheets::Xlsx(Xlsx::new(bytes)?)),
            Some(Format::Ods) => Ok(Sheets::Ods(Ods::new(bytes)?)),
            None => Ok(Sheets::Xls(Xls::new(bytes)?)),
        })?;
        Ok(Self { name, sheets })
    }

    /// The sheet that was asked for, or else the first that holds a table.
    pub fn choose_sheet(&mut self, wanted: Option<&Sheet>, findings: &mut Findings) -> Result<String> {
        let all = self.sheets.sheets_metadata().to_vec();
        if let Some(Sheet(wanted)) = wanted {
            let named =
                all.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
            let numbered = || all.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
            return named.or_else(numbered).map(|sheet| sheet.name.clone()).ok_or_else(|| {
                self.name
                    .error(format!("there is no sheet {}", quoted(wanted)))
                    .with_help(format!("the sheets are {}", listed(all.iter().map(|sheet| &sheet.name))))
            });
        }
        if let Some(results) = all.iter().find(|sheet| is_among(&sheet.name, "results"))
            && all.iter().any(|sheet| is_among(&sheet.name, BEFORE_RESULTS))
        {
            findings.add(
                Note::ResultsSheet,
                message!("read the sheet {}; {} chooses", quoted(&results.name), Remedy::key("sheet")),
            );
            return Ok(results.name.clone());
        }
        let mut shown = all.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).collect::<Vec<_>>();
        shown.retain(|sheet| sheet.visible == SheetVisible::Visible);
        let mut widths = Vec::new();
        for sheet in shown.into_iter().take(limits::EXPERIMENTS.most as usize) {
            widths.push((self.with_sheet(&sheet.name, table_width)?, sheet.name));
        }
        // A table of genes, time and value is three wide; a narrower one will do if it is all there is.
        let needed = widths.iter().map(|(width, _)| *width).max().unwrap_or(0).min(3);
        let mut tables = widths.iter().filter(|(width, _)| *width >= needed).map(|(_, name)| name.clone());
        let first = tables.next().ok_or_else(|| self.name.error("the workbook has no sheet"))?;
        let others: Vec<_> = tables.collect();
        if !others.is_empty() {
            let (first, others) = (quoted(&first), listed(others));
            findings.doubt(
                Doubt::Other,
                message!("the sheet {} is the first of several that hold a table, before {}", first, others),
                message!("choose one with {}", Remedy::key("sheet")),
            );
        }
        Ok(first)
    }

    /// Lends the rows of a sheet to `read`.
    pub fn with_sheet<T>(&mut self, sheet: &str, read: impl FnOnce(Grid) -> Result<T>) -> Result<T> {
        let name = self.name.sheet(sheet);
        let lend = |cells: &mut dyn FnMut() -> Result<Option<Cell>>| {
            let mut rows = SheetRows { name: &name, cells, waiting: None, blanks: 0 };
            read(Grid { name: name.clone(), separator: None, rows: &mut rows })
        };
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            // Cell by cell, as one stray cell in the far corner would make a range of billions.
            let mut cells = guarded(&name, move || Ok(Xlsx::worksheet_cells_reader(workbook, sheet)?))?;
            let owned = |cell: calamine::Cell<calamine::DataRef>| {
                let (row, column) = cell.get_position();
                (row as usize, column as usize, cell.get_value().clone().into())
            };
            let next = || guarded(&name, || Ok(cells.next_cell()?.map(owned))).transpose();
            // Reading on past the last cell is an error.
            let mut cells = std::iter::from_fn(next).fuse();
            return lend(&mut || cells.next().transpose());
        }
        let range = guarded(&name, || self.sheets.worksheet_range(sheet))?;
        let (top, left) = range.start().map_or((0, 0), |(row, column)| (row as usize, column as usize));
        let mut cells =
            range.used_cells().map(|(row, column, data)| (top + row, left + column, data.clone()));
        lend(&mut || Ok(cells.next()))
    }
}

/// The reader of workbooks can panic on a damaged one.
fn guarded<T>(name: &Place, read: impl FnOnce() -> std::result::Result<T, calamine::Error>) -> Result<T> {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)) {
        Ok(result) => result.map_err(|error| archive::damaged(name, &error)),
        Err(_) => Err(archive::damaged(name, &"its structure is broken")),
    }
}

/// The number of filled cells that two of a sheet's first rows reach.
fn table_width(grid: Grid) -> Result<usize> {
    let (mut row, mut widths) = (Row::default(), Vec::new());
    while widths.len() < 100 && grid.rows.read(&mut row)? {
        widths.push(row.filled());
    }
    widths.sort_unstable();
    Ok(widths.iter().nth_back(1).copied().unwrap_or(0))
}

struct SheetRows<'a> {
    name: &'a Place,
    cells: &'a mut dyn FnMut() -> Result<Option<Cell>>,
    /// The first cell of the next row.
    waiting: Option<Cell>,
    blanks: usize,
}

impl RowSource for SheetRows<'_> {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        row.start(0);
        while let Some(cell) = self.waiting.take().map_or_else(&mut self.cells, |cell| Ok(Some(cell)))? {
            let (line, column) = (cell.0 as u64 + 1, cell.1);
            if cell.2 == Data::Empty {
                continue;
            }
            if line != row.line && !row.is_empty() {
                self.waiting = Some(cell);
                break;
            } else if line != row.line {
                row.start(line);
            }
            let Some(blanks) = column.checked_sub(row.len()) else {
                return Err(archive::damaged(
                    self.name,
                    &format!("the cells of row {line} are out of order"),
                ));
            };
            self.blanks += blanks;
            limits::BLANK_CELLS.check(self.blanks, || self.name.clone())?;
            limits::COLUMNS.check(column, || self.name.clone())?;
            limits::LINE_BYTES.check(row.size(), || self.name.line(line))?;
            (0..blanks).for_each(|_| row.push(""));
            push(row, &cell.2);
        }
        Ok(!row.is_empty())
    }
}

fn push(row: &mut Row, data: &Data) {
    match data {
        Data::Float(number) => row.push_number(*number),
        Data::Int(number) => row.push_number(*number as f64),
        Data::String(text) => row.push(text),
        Data::Error(_) => row.push("#N/A"),
        // A time of day or a duration, in days.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 32.0 => {
            row.push(&as_clock(86400.0 * time.as_f64()))
        }
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            let time = as_clock(86400.0 * date.as_f64().fract());
            row.push(format!("{year}-{month:02}-{day:02} {time}").trim_end_matches(" 0:00:00"));
        }
        Data::DurationIso(duration) => {
            row.push(&iso_seconds(duration).map_or_else(|| duration.clone(), as_clock))
        }
        other => row.push(&other.to_string()),
    }
}

fn as_clock(seconds: f64) -> String {
    let (sign, seconds) = (if seconds < 0.0 { "-" } else { "" }, seconds.abs().round() as u64);
    format!("{sign}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The length of a duration such as `-P1DT07H30M00S`.
fn iso_seconds(duration: &str) -> Option<f64> {
    duration.parse::<Span>().ok()?.total((Unit::Second, SpanRelativeTo::days_are_24_hours())).ok()
}
