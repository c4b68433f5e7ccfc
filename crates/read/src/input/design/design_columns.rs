//! Columns that describe samples, where the samples run down the rows: their time, name and condition.

use std::sync::Arc;

use cophase_core::Result;
use cophase_core::text::{Findings, listed};

use super::candidates::{Candidate, Chosen};
use super::chooser::Chooser;
use super::design_sheet::SAMPLE;
use super::time_columns::{TimeCells, TimeColumns, holds_marked_times};
use crate::input::grid::row::Row;
use crate::input::headers::conditions;
use crate::input::measurements::Annotations;
use crate::input::table::head::{Content, Head};
use crate::input::time::Time;
use crate::input::vocabulary::{folded, names_condition, names_replicate, names_samples};
use crate::study::{Reading, TimeSource};

/// The columns of a table that say which sample a row belongs to.
pub struct DesignColumns {
    pub time: Option<TimeColumns>,
    /// The columns that tell experiments or conditions apart.
    pub conditions: Vec<usize>,
    /// The columns that name samples or number replicates.
    pub labels: Vec<usize>,
    /// The columns whose cells go with each sample, and their headers.
    annotated: Vec<(usize, Arc<str>)>,
}

/// One sample, as a row describes it.
#[derive(Clone)]
pub struct Record {
    pub line: u64,
    pub label: String,
    pub time: TimeCells,
    pub annotations: Annotations,
}

impl DesignColumns {
    pub fn find(head: &Head, reading: &Reading) -> Self {
        // Beside a sample sheet, the key names a column of the sheet.
        let name = reading
            .time_column
            .as_deref()
            .filter(|_| !matches!(reading.times, TimeSource::SampleSheet(_)) || reading.has_design);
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
        for column in reading.compared_columns().iter().filter_map(named) {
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

    /// Collects the annotations in which a row differs from its sample's record: they describe something else.
    pub fn mark_varying(
        &self,
        record: &Record,
        row: &Row,
        varying: &mut std::collections::HashSet<Arc<str>>,
    ) {
        for ((column, name), (_, label)) in self.annotated.iter().zip(&record.annotations) {
            if row.cell(*column) != label && !varying.contains(name) {
                varying.insert(name.clone());
            }
        }
    }

    pub fn key(&self, row: &Row) -> (TimeCells, String) {
        (self.time.as_ref().map(|time| time.cells(row)).unwrap_or_default(), row.joined(&self.labels))
    }

    pub fn contains(&self, column: usize) -> bool {
        let is_time = self.time.as_ref().is_some_and(|time| time.contains(column));
        is_time || self.conditions.contains(&column) || self.labels.contains(&column)
    }

    pub fn record(&self, row: &Row) -> Record {
        let (time, label) = self.key(row);
        let annotations =
            self.annotated.iter().map(|(column, name)| (name.clone(), row.cell(*column).into()));
        Record { line: row.line, label, time, annotations: annotations.collect() }
    }

    /// Says what the columns were taken for.
    pub fn report(&self, head: &Head, findings: &mut Findings) {
        for (columns, role) in [(&self.conditions, "experiments"), (&self.labels, "samples")] {
            if !columns.is_empty() {
                let headers = listed(columns.iter().map(|&column| &head.headers[column]));
                findings.note(format!("the {role} are told apart by {headers}"));
            }
        }
    }

    /// Chooses among one condition's samples: by the column of times, or else as if their labels were headers.
    pub fn choose(
        &self,
        head: &Head,
        part: &str,
        records: &[Record],
        chooser: &mut Chooser,
    ) -> Result<Chosen> {
        chooser.part = part.into();
        let mut chosen = self.choose_bare(head, part, records, chooser)?;
        for (index, sample) in chosen.iter_mut().filter(|_| chooser.design().is_none()) {
            let own = &records[*index].annotations;
            sample
                .annotations
                .retain(|(name, _)| own.iter().all(|(other, _)| !name.eq_ignore_ascii_case(other)));
            sample.annotations.extend_from_slice(own);
        }
        Ok(chosen)
    }

    fn choose_bare(
        &self,
        head: &Head,
        part: &str,
        records: &[Record],
        chooser: &mut Chooser,
    ) -> Result<Chosen> {
        let time_column = self.time.as_ref().filter(|_| matches!(chooser.reading.times, TimeSource::Headers));
        let in_full = |record: &Record| {
            let pieces = [part, &record.label, &record.time.day, &record.time.time];
            pieces.into_iter().filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("_")
        };
        let is_in_full = time_column.is_some()
            || chooser.design().is_some_and(|design| {
                records.iter().take(100).any(|record| design.lists(SAMPLE, &in_full(record)))
            });
        let header = |record: &Record| {
            if is_in_full || record.label.is_empty() { in_full(record) } else { record.label.clone() }
        };
        let headers: Vec<_> = records.iter().map(header).collect();
        let candidates: Vec<_> = headers
            .iter()
            .enumerate()
            .map(|(index, header)| Candidate { index, header, content: Content::Numbers })
            .collect();
        let is_wanted = |candidate: &&Candidate| chooser.reading.wants(candidate.header);
        if !candidates.iter().any(|candidate| is_wanted(&candidate)) {
            return Ok(Vec::new());
        }
        let Some(column) = time_column else { return chooser.choose(&candidates) };
        let rows: Vec<_> = records.iter().map(|record| (record.line, &record.time)).collect();
        let times = column.read(&head.grid.name, &rows, chooser.findings)?;
        let mut chosen = Chosen::new();
        for candidate in candidates.iter().filter(is_wanted) {
            let time = times[candidate.index]
                .or(chooser.reading.needs_no_times.then_some(Time::UNKNOWN))
                .ok_or_else(|| {
                    head.cell_error(records[candidate.index].line, column.main, "the time is missing")
                        .with_help("give the row a time, or remove it")
                })?;
            chosen.push(candidate.at(time));
        }
        let labels: Vec<_> =
            chosen.iter().map(|(index, _)| (String::new(), records[*index].label.clone())).collect();
        let times: Vec<_> = chosen.iter().map(|(_, sample)| sample.time).collect();
        if chooser.reading.descriptive_columns().next().is_none() && !chooser.reading.needs_no_times {
            let found = conditions(&labels.iter().collect::<Vec<_>>(), &times);
            if let Err(error) = chooser.refuse_conditions(&found, &chosen) {
                return chooser.refuse(error, &candidates);
            }
        }
        Ok(chooser.named(&candidates, chosen, &[]))
    }
}
