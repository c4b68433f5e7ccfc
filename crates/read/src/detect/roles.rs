//! Columns that describe samples, where the samples run down the rows: their time, name and condition.

use std::sync::Arc;

use crate::given::Given;
use crate::grid::row::Row;
use crate::table::head::Head;
use crate::table::time_columns::{TimeCells, TimeColumns, holds_marked_times};
use crate::vocabulary::{folded, names_condition, names_replicate, names_samples};

/// The columns of a table that say which sample a row belongs to.
#[derive(Clone)]
pub struct Roles {
    pub time: Option<TimeColumns>,
    /// The columns that tell experiments or conditions apart.
    pub conditions: Vec<usize>,
    /// The columns that name samples or number replicates.
    pub labels: Vec<usize>,
    /// The columns whose cells go with each sample, and their headers.
    pub annotated: Vec<(usize, Arc<str>)>,
}

impl Roles {
    pub fn find(head: &Head, Given { reading, sheet, .. }: Given) -> Self {
        // Beside a sample sheet, the key names a column of the sheet.
        let name = reading.time_column.as_deref().filter(|_| sheet.is_none_or(|sheet| sheet.is_design));
        let time = TimeColumns::find(head, name, reading);
        let is_free = |column: &usize| time.as_ref().is_none_or(|time| time.main != *column);
        // "run" is a gene of the fly too.
        let is_label = |column: &usize| is_free(column) && !head.has_fractions(*column);
        let all = |fits: fn(&str) -> bool| {
            head.columns_named(fits).into_iter().filter(is_label).collect::<Vec<_>>()
        };
        let (mut conditions, mut labels) =
            (all(names_condition), all(|header| names_samples(header) || names_replicate(header)));
        if time.is_none() {
            // A "group" such as `ZT4` or `WT_ZT4` names samples, as a header does.
            labels.splice(..0, conditions.extract_if(.., |column| holds_marked_times(head, *column)));
        }
        let named = |name: &String| head.find(|header| folded(header) == folded(name)).filter(is_free);
        if let Some(column) = reading.sample_column.as_ref().and_then(named) {
            conditions.retain(|&other| other != column);
            labels = vec![column];
        }
        for column in reading.descriptive_columns().filter_map(named) {
            conditions.retain(|&other| other != column);
            labels.extend(Some(column).filter(|column| !labels.contains(column)));
        }
        for column in reading.by.iter().filter_map(named) {
            labels.retain(|&other| other != column);
            conditions.extend(Some(column).filter(|column| !conditions.contains(column)));
        }
        Self { time, conditions, labels, annotated: Vec::new() }
    }

    /// Keeps the cells of these columns with each sample.
    pub fn annotate(&mut self, head: &Head, columns: impl Iterator<Item = usize>) {
        const MOST: usize = 200;
        let mut seen = std::collections::HashSet::new();
        let is_new = |&column: &usize| !head.headers[column].is_empty() && seen.insert(&head.headers[column]);
        let named = columns
            .filter(|&column| self.time.as_ref().is_none_or(|time| time.main != column))
            .filter(is_new);
        self.annotated =
            named.take(MOST).map(|column| (column, head.headers[column].as_str().into())).collect();
    }

    pub fn key(&self, row: &Row) -> (TimeCells, String) {
        (self.time.as_ref().map(|time| time.cells(row)).unwrap_or_default(), row.joined(&self.labels))
    }

    pub fn contains(&self, column: usize) -> bool {
        let is_time = self.time.as_ref().is_some_and(|time| time.contains(column));
        is_time || self.conditions.contains(&column) || self.labels.contains(&column)
    }
}
