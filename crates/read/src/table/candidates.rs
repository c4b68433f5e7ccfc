//! Columns that may be samples.

use super::head::Content;
use crate::headers::{Conditions, HeaderTimes, conditions, read_times};
use crate::samples::{Provenance, Sample};
use crate::time::Time;
use crate::vocabulary::is_annotation;

/// A column that may be a sample.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub index: usize,
    pub header: &'a str,
    pub content: Content,
}

impl Candidate<'_> {
    /// The column as a sample, with its time if that is known.
    pub fn at(&self, time: Option<Time>, from: Provenance) -> Sample {
        Sample {
            index: self.index,
            sheet_row: 0,
            header: self.header.into(),
            columns: Vec::new(),
            time: time.unwrap_or(Time::UNKNOWN),
            time_from: time.and(Some(from)),
            annotations: Vec::new(),
            other_rows: Vec::new(),
        }
    }
}

pub fn is_measured(column: &Candidate) -> bool {
    let is_blank = column.header.is_empty() && column.content == Content::Nothing;
    column.content != Content::Text && !is_blank && !is_annotation(column.header)
}

/// The columns that may hold measurements.
pub fn measured<'c>(columns: &[Candidate<'c>]) -> Vec<Candidate<'c>> {
    keep(columns, |_, column| is_measured(column))
}

pub fn keep<'c>(columns: &[Candidate<'c>], keeps: impl Fn(usize, &Candidate) -> bool) -> Vec<Candidate<'c>> {
    columns
        .iter()
        .enumerate()
        .filter(|(position, column)| keeps(*position, column))
        .map(|(_, column)| *column)
        .collect()
}

/// What is left of a header without its numbers, if it has any.
pub fn shape(header: &str) -> Option<String> {
    let has_digit = header.contains(|c: char| c.is_ascii_digit());
    has_digit.then(|| header.replace(|c: char| c.is_ascii_digit() || c == '.' || c == '-', ""))
}

pub fn times_in(columns: &[Candidate]) -> Option<HeaderTimes> {
    read_times(&columns.iter().map(|column| column.header).collect::<Vec<_>>())
}

/// The conditions among the headers that have a time, by position among those.
pub fn timed_conditions(found: &HeaderTimes) -> Conditions {
    let timed = found.labels.iter().zip(&found.times).filter_map(|(label, time)| Some((label, (*time)?)));
    let (labels, times): (Vec<_>, Vec<_>) = timed.unzip();
    conditions(&labels, &times)
}
