//! Columns that describe samples, where the samples run down the rows: their time, name and condition.

use std::sync::Arc;

use super::head::{Content, Head};
use super::headers::{conditions, read_time_cells};
use super::measurements::Annotations;
use super::numbers::is_gap;
use super::row::Row;
use super::samples::{Candidate, Chooser, Chosen};
use super::time::Time;
use super::vocabulary::{folded, names_condition, names_replicate, names_samples, names_time};
use crate::Result;
use crate::study::{Contrast, Reading, TimeSource};
use crate::text::{Findings, listed, quoted};

/// The columns of a table that say which sample a row belongs to.
pub struct DesignColumns {
    pub time: Option<usize>,
    /// The columns that tell experiments or conditions apart.
    pub conditions: Vec<usize>,
    /// The columns that name samples or number replicates.
    pub labels: Vec<usize>,
    /// More columns that sound like times, such as "day" beside "ZT".
    other_times: Vec<usize>,
    /// The columns whose cells go with each sample, and their headers.
    annotated: Vec<(usize, Arc<str>)>,
}

/// One sample, as a row describes it.
#[derive(Clone)]
pub struct Record {
    pub line: u64,
    pub label: String,
    pub time: String,
    pub annotations: Annotations,
}

impl DesignColumns {
    pub fn find(head: &Head, reading: &Reading) -> Self {
        let all = |fits: fn(&str) -> bool| {
            (0..head.headers.len()).filter(|&c| fits(&head.headers[c])).collect::<Vec<_>>()
        };
        let mut times = all(|header| names_time(header).is_some());
        // "day" counts days beside the hours.
        times.sort_by_key(|&column| {
            let header = folded(&head.headers[column]);
            (!header.contains("time") && header != "zt" && header != "ct", header.starts_with("day"))
        });
        let time = times.first().copied();
        times.retain(|&column| Some(column) != time);
        // "run", "ct" and "h" are genes of the fly too.
        let is_measured = |column: usize| {
            let mut cells = head.data_rows().map(|row| row.cell(column));
            head.contents[column] == Content::Numbers && cells.any(|cell| cell.contains(['.', ',']))
        };
        let [mut conditions, mut labels, other_times]: [Vec<_>; 3] =
            [all(names_condition), all(|header| names_samples(header) || names_replicate(header)), times]
                .map(|columns| columns.into_iter().filter(|&column| !is_measured(column)).collect());
        for name in &reading.adjust {
            if let Some(column) =
                head.find(|header| folded(header) == folded(name)).filter(|&column| Some(column) != time)
            {
                conditions.retain(|&other| other != column);
                labels.extend(Some(column).filter(|column| !labels.contains(column)));
            }
        }
        if let Some(Contrast::Column(name)) = &reading.contrast
            && let Some(column) =
                head.find(|header| folded(header) == folded(name)).filter(|&column| Some(column) != time)
        {
            labels.retain(|&other| other != column);
            conditions.extend(Some(column).filter(|column| !conditions.contains(column)));
        }
        Self { time, conditions, labels, other_times, annotated: Vec::new() }
    }

    /// Keeps the cells of these columns with each sample.
    pub fn annotate(&mut self, head: &Head, columns: impl Iterator<Item = usize>) {
        const MOST: usize = 200;
        let mut seen = std::collections::HashSet::new();
        let is_new = |&column: &usize| !head.headers[column].is_empty() && seen.insert(&head.headers[column]);
        let named = columns.filter(|&column| Some(column) != self.time).filter(is_new);
        self.annotated =
            named.take(MOST).map(|column| (column, head.headers[column].as_str().into())).collect();
    }

    /// Forgets the annotations in which a row differs from its sample's record: they describe something else.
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

    pub fn key(&self, row: &Row) -> (String, String) {
        (self.time.map_or("", |column| row.cell(column)).into(), row.joined(&self.labels))
    }

    pub fn contains(&self, column: usize) -> bool {
        self.time
            .iter()
            .chain(&self.conditions)
            .chain(&self.labels)
            .chain(&self.other_times)
            .any(|&own| own == column)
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
        if let (Some(time), false) = (self.time, self.other_times.is_empty()) {
            let others = listed(self.other_times.iter().map(|&column| &head.headers[column]));
            findings.warn(format!(
                "times come from the column {} alone, not from {others}",
                quoted(&head.headers[time])
            ));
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
        let mut chosen = self.choose_bare(head, part, records, chooser)?;
        for (index, sample) in &mut chosen {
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
        let time_column = self.time.filter(|_| matches!(chooser.reading.times, TimeSource::Headers));
        let header = |record: &Record| match time_column {
            None if !record.label.is_empty() => record.label.clone(),
            _ => [part, &record.label, &record.time]
                .into_iter()
                .filter(|s| !s.is_empty())
                .collect::<Vec<_>>()
                .join("_"),
        };
        let headers: Vec<_> = records.iter().map(header).collect();
        let candidates: Vec<_> = headers
            .iter()
            .enumerate()
            .map(|(index, header)| Candidate { index, header, content: Content::Numbers })
            .collect();
        let is_wanted = |candidate: &&Candidate| {
            chooser.reading.columns.as_ref().is_none_or(|c| c.0.is_match(candidate.header))
        };
        if !candidates.iter().any(|candidate| is_wanted(&candidate)) {
            return Ok(Vec::new());
        }
        let Some(column) = time_column else { return chooser.choose(&candidates) };
        let times = times_of(head, column, records)?;
        let mut chosen = Chosen::new();
        for candidate in candidates.iter().filter(is_wanted) {
            let time = times[candidate.index].ok_or_else(|| {
                head.cell_error(records[candidate.index].line, column, "the time is missing")
                    .with_help("give the row a time, or remove it")
            })?;
            chosen.push(candidate.at(time));
        }
        let labels: Vec<_> =
            chosen.iter().map(|(index, _)| (String::new(), records[*index].label.clone())).collect();
        let times: Vec<_> = chosen.iter().map(|(_, sample)| sample.time).collect();
        if chooser.reading.adjust.is_empty() {
            chooser.refuse_conditions(&conditions(&labels.iter().collect::<Vec<_>>(), &times), &chosen)?;
        }
        Ok(chosen)
    }
}

/// The time of each record. A gap has none.
pub fn times_of(head: &Head, column: usize, records: &[Record]) -> Result<Vec<Option<Time>>> {
    let unit = names_time(&head.headers[column]).flatten();
    let times = read_time_cells(&records.iter().map(|record| record.time.as_str()).collect::<Vec<_>>());
    let checked = |(time, record): (Option<Time>, &Record)| match time {
        Some(time) => Ok(Some(Time { unit: time.unit.or(unit), ..time })),
        None if is_gap(&record.time) => Ok(None),
        None => Err(head
            .cell_error(record.line, column, &format!("{} is not a time", quoted(&record.time)))
            .with_help("write times as 4, 0.5, 90 min, 2h or ZT4")),
    };
    times.into_iter().zip(records).map(checked).collect()
}
