//! One row of cells, from text or from a workbook.

use std::ops::Range;

use cophase_core::Result;
use cophase_core::text::Place;

/// An open text file or sheet.
pub struct Grid<'a> {
    /// The file, and its sheet.
    pub name: Place,
    /// `None` for a workbook.
    pub separator: Option<u8>,
    pub rows: &'a mut dyn RowSource,
}

impl Grid<'_> {
    pub fn place(&self, line: u64) -> Place {
        self.name.line(line)
    }
}

/// Anything that gives rows, leaving out the empty ones.
pub trait RowSource {
    /// Puts the next row in `row`. Returns `false` after the last.
    fn read(&mut self, row: &mut Row) -> Result<bool>;
}

impl<I: Iterator<Item = Row>> RowSource for I {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        Ok(self.next().map(|next| *row = next).is_some())
    }
}

/// A row of trimmed cells. One is reused for a whole file, so a cell costs no allocation.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The line or spreadsheet row, from 1.
    pub line: u64,
    text: String,
    cells: Vec<Range<usize>>,
    filled: usize,
    extent: usize,
    /// A workbook's numbers, which need no decimal mark. Empty for text.
    numbers: Vec<Option<f64>>,
    /// Whether it is known to hold data, however much it looks like a comment or a header.
    pub is_data: bool,
}

impl Row {
    pub fn of<T: AsRef<str>>(line: u64, cells: impl IntoIterator<Item = T>) -> Self {
        let mut row = Self { line, ..Self::default() };
        cells.into_iter().for_each(|cell| row.push(cell.as_ref()));
        row
    }

    pub fn start(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.cells.clear();
        (self.filled, self.extent, self.is_data) = (0, 0, false);
        self.numbers.clear();
    }

    pub fn push(&mut self, cell: &str) {
        let start = self.text.len();
        self.text.push_str(bare(cell));
        self.cells.push(start..self.text.len());
        if self.text.len() > start {
            (self.filled, self.extent) = (self.filled + 1, self.cells.len());
        }
    }

    pub fn push_number(&mut self, number: f64) {
        self.numbers.resize(self.cells.len(), None);
        self.numbers.push(Some(number));
        self.push(&number.to_string());
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The text of a cell; empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |span| &self.text[span.clone()])
    }

    pub fn number(&self, column: usize) -> Option<f64> {
        self.numbers.get(column).copied().flatten()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The filled cells among some columns, as one name.
    pub fn joined(&self, columns: &[usize]) -> String {
        let cells = columns.iter().map(|&column| self.cell(column)).filter(|cell| !cell.is_empty());
        cells.collect::<Vec<_>>().join("_")
    }

    pub fn filled(&self) -> usize {
        self.filled
    }

    /// The number of cells up to the last one that is filled.
    pub fn extent(&self) -> usize {
        self.extent
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Roughly the memory that the row takes.
    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }

    pub fn is_comment(&self) -> bool {
        !self.is_data && is_comment(&self.text)
    }
}

/// `#` begins a comment, except in a spreadsheet's error values; `!` begins GEO's metadata.
pub fn is_comment(line: &str) -> bool {
    let is_error_value =
        || ["#N/A", "#NAME?", "#REF!", "#VALUE!"].iter().any(|error| line.starts_with(error));
    line.starts_with('!') || (line.starts_with('#') && !is_error_value())
}

/// A cell without padding, and without the wrapping `="…"` or `'…'` that keeps it from being converted.
pub fn bare(cell: &str) -> &str {
    if let [first, .., last] | [first @ last] = cell.as_bytes()
        && first.is_ascii_alphanumeric()
        && last.is_ascii_alphanumeric()
    {
        return cell;
    }
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}'));
    let inside = |(open, close): (&str, char)| cell.strip_prefix(open)?.strip_suffix(close);
    [("=\"", '"'), ("'", '\'')].into_iter().find_map(inside).map_or(cell, str::trim)
}
