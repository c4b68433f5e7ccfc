//! A table as GraphPad Prism holds it: times down the rows, and each label over the first of its replicates' columns.

use cophase_core::Result;

use super::head::Head;
use crate::given::Given;
use crate::grid::numbers::is_number;
use crate::grid::row::Row;
use crate::tally::partition;
use crate::text::limits;
use crate::vocabulary::names_time;

/// With more times, the columns that share a label are wells, which are followed one by one.
const MOST_TIMES: usize = 48;

/// The first row with each label over all its columns, if it heads such a table.
pub fn header(rows: &[Row]) -> Option<Row> {
    let [first, second, ..] = rows else { return None };
    let width = rows.iter().map(Row::extent).max()?;
    let is_sparse =
        first.filled() < width && !first.cell(1).is_empty() && first.cell(2).is_empty() && width > 2;
    let is_data =
        |row: &Row| !row.cell(0).is_empty() && is_number(row.cell(1)) && row.cells().skip(2).any(is_number);
    let mut label = "";
    let labels = (0..width).map(|column| {
        label = Some(first.cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(label);
        label
    });
    (names_time(first.cell(0)).is_some() && is_sparse && is_data(second) && !first.cells().any(is_number))
        .then(|| Row::of(first.line, labels))
}

pub fn is_grouped(head: &Head) -> bool {
    let Some((time, labels)) = head.headers.split_first() else { return false };
    let has_replicates = |level: &Vec<usize>| level.len() > 1 && !labels[level[0]].is_empty();
    names_time(time).is_some()
        && head.rows.len() <= MOST_TIMES
        && !labels.is_empty()
        && partition(labels).iter().all(has_replicates)
}

/// The same values, each in a row of its own. A comparison takes the labels for groups in which one outcome was measured.
pub fn as_long<'a>(mut head: Head<'a>, given: Given) -> Result<Head<'a>> {
    let (mut rows, compares) = (Vec::new(), given.aim.compares());
    head.for_each_row(|head, row| {
        for (column, label) in head.headers.iter().enumerate().skip(1).filter(|it| !row.cell(it.0).is_empty())
        {
            let [gene, group] = if compares { [given.experiment, label] } else { [label, ""] };
            rows.push(Row::of(row.line, [row.cell(0), gene, row.cell(column), group]));
        }
        limits::SAMPLES.check(rows.len(), || head.grid.place(row.line))
    })?;
    let header =
        Row::of(head.header_line, [&*head.headers[0], "gene", "value", if compares { "group" } else { "" }]);
    Ok(Head::of_rows(head.grid, &header, rows))
}
