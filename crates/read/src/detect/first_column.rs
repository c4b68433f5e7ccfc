//! A first column of numbers may name the genes, as Entrez's do. It may also be a sample, or number the rows.

use std::collections::HashSet;

use crate::grid::numbers::is_number;
use crate::sheet::names::Closeness;
use crate::sheet::sample_sheet::SampleSheet;
use crate::study::{Reading, TimeSource};
use crate::table::candidates::{Candidate, measured, shape, times_in};
use crate::table::head::{Content, Head};
use crate::vocabulary::names_genes;

/// What R's readr heads a first column that has no header. Samples are headed so too.
const UNNAMED_IN_R: &str = "X1";

/// Whether the first column is a sample, by its header's time, its likeness to the others, the sheet, or the given times.
pub fn is_a_sample(head: &Head, reading: &Reading, sheet: Option<&SampleSheet>) -> bool {
    let Some(columns) = measured_from_the_first(head) else { return false };
    let first = &columns[0];
    let has_time = || times_in(&columns).is_some_and(|found| found.times[0].is_some());
    let is_like_the_others = || {
        is_headed_alike(&columns)
            && (!holds_identifiers(head, first.index) || head.find(names_genes).is_some())
    };
    let is_listed = |sheet: &SampleSheet| {
        let found = sheet.match_first(&columns.iter().map(|column| column.header).collect::<Vec<_>>());
        // R's `...1` is part of many a name.
        found.is_some_and(|closeness| closeness > Closeness::Part || resembles_a_sample(head, &columns))
    };
    let is_wanted = |column: &&Candidate| reading.wants(column.header);
    let has_a_given_time = matches!(&reading.times, TimeSource::Given(times)
        if is_wanted(&first) && times.len() == columns.iter().filter(is_wanted).count());
    first.header != UNNAMED_IN_R && (has_time() || is_like_the_others())
        || sheet.is_some_and(is_listed) && !counts_the_rows(head, first.index)
        // One time too many must not make a sample of the genes.
        || has_a_given_time && resembles_a_sample(head, &columns)
}

pub fn may_be_a_sample(head: &Head) -> bool {
    measured_from_the_first(head).is_some_and(|columns| resembles_a_sample(head, &columns))
}

fn resembles_a_sample(head: &Head, columns: &[Candidate]) -> bool {
    is_headed_alike(columns) || !holds_identifiers(head, columns[0].index)
}

/// The columns that may hold measurements, if the first is one of them.
fn measured_from_the_first<'h>(head: &'h Head) -> Option<Vec<Candidate<'h>>> {
    let first = head.first_column();
    if head.contents.get(first) != Some(&Content::Numbers) {
        return None;
    }
    let mut columns = measured(&candidates(head, usize::MAX));
    columns.retain(|column| column.index >= first);
    (columns.first()?.index == first).then_some(columns)
}

/// Whether another header differs from the first only in its numbers.
fn is_headed_alike(columns: &[Candidate]) -> bool {
    let mut shapes = columns.iter().map(|column| shape(column.header));
    shapes.next().is_some_and(|own| own.is_some() && shapes.any(|other| other == own))
}

/// Whether a column's numbers are distinct and whole, and none is negative.
fn holds_identifiers(head: &Head, column: usize) -> bool {
    let mut seen = HashSet::new();
    let is_whole = |cell: &str| cell.parse::<f64>().is_ok_and(|id| id >= 0.0 && id.fract() == 0.0);
    head.cells(column).filter(|cell| is_number(cell)).all(|cell| is_whole(cell) && seen.insert(cell))
}

fn whole_numbers(head: &Head, column: usize) -> Option<Vec<u64>> {
    head.cells(column).map(|cell| cell.parse().ok()).collect()
}

/// Whether a column counts up from 0 or 1.
pub fn counts_the_rows(head: &Head, column: usize) -> bool {
    whole_numbers(head, column).is_some_and(|numbers| {
        numbers.first().is_some_and(|&first| first <= 1 && numbers.iter().zip(first..).all(|(&a, b)| a == b))
    })
}

/// Whether a column counts the rows; without a header it may skip some, as a filtered data frame's does.
pub fn numbers_the_rows(head: &Head, column: usize) -> bool {
    let is_unnamed =
        matches!(head.headers[column].as_str(), "" | "X" | UNNAMED_IN_R | "...1" | "Unnamed: 0" | "index");
    counts_the_rows(head, column)
        || is_unnamed && whole_numbers(head, column).is_some_and(|numbers| numbers.is_sorted())
}

/// Every column but the genes' and those that the format or the row numbers take.
pub fn candidates<'h>(head: &'h Head, gene_column: usize) -> Vec<Candidate<'h>> {
    let first = head.first_column();
    let is_counter = |index: usize| index == first && index < gene_column && numbers_the_rows(head, index);
    let columns = (head.annotation_columns..head.headers.len())
        .filter(|&index| index != gene_column && !is_counter(index));
    columns
        .map(|index| Candidate { index, header: &head.headers[index], content: head.contents[index] })
        .collect()
}
