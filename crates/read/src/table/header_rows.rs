//! Headers in several rows, and headers that span several columns as merged cells do.

use std::collections::HashSet;
use std::ops::Range;

use cophase_core::data::distinct;

use crate::grid::numbers::{Missing, is_number};
use crate::grid::row::Row;
use crate::headers::{read_time_cells, read_times};
use crate::text::limits;
use crate::time::Unit;
use crate::vocabulary::{describes_samples, names_genes, names_replicate, names_time};

const MOST_ROWS: usize = 3;

/// The rows that make up the header around the likeliest one, and the header that they give together.
pub fn join(rows: &[Row], likeliest: usize, width: usize) -> (Range<usize>, Row) {
    let alone = || (likeliest..likeliest + 1, rows[likeliest].clone());
    let data =
        rows.iter().skip(likeliest + 1).filter(|row| !row.is_comment() && row.filled() > 1).rev().take(20);
    if width as u64 > limits::SAMPLES.most || data.clone().next().is_none() {
        return alone();
    }
    let holds_numbers = |&column: &usize| data.clone().any(|row| is_number(row.cell(column)));
    let first = (0..width).find(|&column| data.clone().any(|row| !row.cell(column).is_empty())).unwrap_or(0);
    let samples = Samples { first, columns: (first + 1..width).filter(holds_numbers).collect() };
    let mut used = likeliest..likeliest + 1;
    let above = |used: &Range<usize>| {
        used.start.checked_sub(1).map(|index| &rows[index]).filter(|row| samples.spans(row))
    };
    // Merged cells make a header too sparse to be taken for one.
    if above(&used).is_some_and(|row| samples.has_times(row)) && samples.is_data(&rows[likeliest]) {
        used = likeliest - 1..likeliest;
    }
    let is_ambiguous = |used: &Range<usize>| samples.repeats(&samples.joined(&rows[used.clone()], width));
    while used.len() < MOST_ROWS
        && above(&used).is_some_and(|row| {
            is_ambiguous(&used) || samples.has_times(row) || samples.has_times(&rows[used.start])
        })
    {
        used.start -= 1;
    }
    while used.len() < MOST_ROWS
        && used.end + 1 < rows.len()
        && is_ambiguous(&used)
        && samples.is_subheader(&rows[used.end])
    {
        used.end += 1;
    }
    match &rows[used.clone()] {
        [only]
            if used.start == likeliest
                && !(samples.spans(only) && samples.is_sparse(only) && samples.has_times(only)) =>
        {
            alone()
        }
        several => (used, samples.joined(several, width)),
    }
}

/// A row such as `time,0,4,8` just below headers that have no times: its index, and the headers with its times.
pub fn with_row_of_times(header: &Row, rows: &[Row]) -> Option<(usize, Row)> {
    let described = rows.iter().take_while(|row| describes_samples(row.cell(0))).take(10);
    let is_timed = |row: &Row| names_time(row.cell(0)).filter(|unit| *unit != Some(Unit::Days));
    let (index, unit) = described.enumerate().find_map(|(index, row)| Some((index, is_timed(row)?)))?;
    let times = &rows[index];
    if times.extent() != header.extent() || times.extent() as u64 > limits::SAMPLES.most {
        return None;
    }
    let names: Vec<_> = header.cells().take(header.extent()).skip(1).collect();
    let read = read_time_cells(&times.cells().take(times.extent()).skip(1).collect::<Vec<_>>());
    let variety = distinct(read.iter().flatten().map(|time| time.comparable())).len();
    if variety < 4 || read_times(&names).is_some_and(|found| found.are_certain) {
        return None;
    }
    let mut timed = Row::default();
    timed.start(header.line);
    timed.push(header.cell(0));
    for (column, name) in (1..).zip(names) {
        timed.push(&match times.cell(column) {
            "" => name.into(),
            time if !is_number(time) => format!("{name}_{time}"),
            time if unit.is_some() => format!("{name}_{time}h"),
            time => format!("{name}_time{time}"),
        });
    }
    Some((index, timed))
}

/// The columns that hold numbers, after the first of the table.
struct Samples {
    first: usize,
    columns: Vec<usize>,
}

impl Samples {
    fn cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> {
        self.columns.iter().map(|&column| row.cell(column))
    }

    fn labels<'r>(&self, row: &'r Row) -> Vec<&'r str> {
        self.cells(row).filter(|cell| !cell.is_empty()).collect()
    }

    fn variety(&self, row: &Row) -> usize {
        self.labels(row).into_iter().collect::<HashSet<_>>().len()
    }

    fn has_times(&self, row: &Row) -> bool {
        read_times(&self.labels(row))
            .is_some_and(|found| found.are_certain || !self.is_subheader_of_numbers(row))
    }

    fn is_sparse(&self, row: &Row) -> bool {
        self.labels(row).len() < self.columns.len()
    }

    fn repeats(&self, row: &Row) -> bool {
        self.variety(row) < self.columns.len()
    }

    /// Whether most of a row's labels stand over several columns. A title with commas has its words side by side.
    fn spans(&self, row: &Row) -> bool {
        let cells: Vec<_> = self.cells(row).collect();
        let wide = cells.windows(2).filter(|pair| !pair[0].is_empty() && pair[1].is_empty()).count();
        let is_spread = match self.is_sparse(row) {
            true => wide >= 2 && 2 * wide >= self.labels(row).len(),
            false => 2 * self.variety(row) <= cells.len(),
        };
        !row.is_comment() && self.variety(row) >= 2 && is_spread
    }

    fn is_data(&self, row: &Row) -> bool {
        let corner = row.cell(self.first);
        !self.is_subheader(row)
            && !names_genes(corner)
            && !corner.is_empty()
            && self.cells(row).any(is_number)
    }

    /// Whether a row numbers or names the columns under each header.
    fn is_subheader(&self, row: &Row) -> bool {
        let is_word = |cell: &str| !is_number(cell) && !Missing::default().has_word(cell);
        self.variety(row) >= 2 && (self.cells(row).all(is_word) || self.is_subheader_of_numbers(row))
    }

    fn is_subheader_of_numbers(&self, row: &Row) -> bool {
        let corner = row.cell(self.first);
        let is_heading = corner.is_empty()
            || names_genes(corner)
            || names_replicate(corner)
            || names_time(corner).is_some();
        let is_small = |cell: &str| cell.parse::<u8>().is_ok();
        let goes_back = !self.cells(row).map(|cell| cell.parse::<u8>().ok()).is_sorted();
        is_heading
            && !self.is_sparse(row)
            && self.cells(row).all(is_small)
            && 2 * self.variety(row) <= self.columns.len()
            && goes_back
    }

    /// Each sample's labels from top to bottom, joined by `_`. Other columns keep their lowest label.
    fn joined(&self, rows: &[Row], width: usize) -> Row {
        let (mut header, mut carried) = (Row::default(), vec![""; rows.len()]);
        let span: Vec<_> = rows.iter().map(|row| self.spans(row)).collect();
        header.start(rows[rows.len() - 1].line);
        for column in 0..rows.iter().map(Row::extent).fold(width, usize::max) {
            let cells = rows.iter().map(|row| row.cell(column));
            if self.columns.binary_search(&column).is_err() {
                let named = cells.clone().find(|cell| names_genes(cell));
                let is_corner = column == self.first && rows.len() > 1;
                let lowest = cells.clone().rfind(|cell| !cell.is_empty()).filter(|_| !is_corner);
                header.push(named.or(lowest).unwrap_or_default());
                // An empty sample may stand under the label of its neighbours.
                carried
                    .iter_mut()
                    .zip(cells)
                    .filter(|(_, cell)| column > self.first && !cell.is_empty())
                    .for_each(|(label, cell)| *label = cell);
                continue;
            }
            for ((label, cell), &spans) in carried.iter_mut().zip(cells).zip(&span) {
                *label = if cell.is_empty() && spans { label } else { cell };
            }
            let labels = carried
                .iter()
                .filter(|label| !label.is_empty())
                .map(|label| &label[..label.floor_char_boundary(200)]);
            header.push(&labels.collect::<Vec<_>>().join("_"));
        }
        header
    }
}
