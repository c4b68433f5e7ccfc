//! Columns that may be samples.

use crate::input::headers::{Conditions, HeaderTimes, conditions, read_times};
use crate::input::measurements::Sample;
use crate::input::table::head::Content;
use crate::input::time::Time;
use crate::input::vocabulary::is_annotation;

/// A column that may be a sample.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub index: usize,
    pub header: &'a str,
    pub content: Content,
}

/// The samples, and the index that each has among the columns.
pub type Chosen = Vec<(usize, Sample)>;

impl Candidate<'_> {
    pub fn at(&self, time: Time) -> (usize, Sample) {
        (
            self.index,
            Sample {
                header: self.header.into(),
                columns: Vec::new(),
                time,
                annotations: Vec::new(),
                other_rows: Vec::new(),
            },
        )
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
