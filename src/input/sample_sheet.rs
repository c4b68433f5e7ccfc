//! A table that gives each sample's time.

use std::collections::{BTreeSet, HashMap};

use super::design_columns::{DesignColumns, times_of};
use super::head::Head;
use super::measurements::Annotations;
use super::samples::{Candidate, Chooser, Chosen};
use super::split::header_conditions;
use super::time::Time;
use super::vocabulary::{folded, names_samples};
use crate::Result;
use crate::study::{Contrast, Reading};
use crate::text::{counted, limits, listed, quoted};

/// The rows of a sample sheet.
pub struct SampleSheet {
    name: String,
    samples: Vec<String>,
    /// A sample with no time is left out.
    times: Vec<Option<Time>>,
    conditions: Vec<String>,
    annotations: Vec<Annotations>,
}

impl SampleSheet {
    pub fn read(mut head: Head, reading: &Reading) -> Result<Self> {
        let mut design = DesignColumns::find(&head, reading);
        let is_bare = |header: &str| ["", "id", "name"].contains(&&*folded(header));
        let named = head.find(|header| folded(header) == "sample").or_else(|| head.find(names_samples));
        let (Some(sample), Some(time)) = (named.or_else(|| head.find(is_bare)), design.time) else {
            return Err(head
                .error("a sample sheet needs the columns \"sample\" and \"time\"")
                .with_help(format!("the headers are {}", listed(&head.headers))));
        };
        if let Some(Contrast::Column(name)) = &reading.contrast {
            design.conditions.retain(|&column| folded(&head.headers[column]) != folded(name));
        }
        design.labels = vec![sample];
        design.annotate(&head, (0..head.headers.len()).filter(|&column| column != sample));
        let (mut records, mut conditions) = (Vec::new(), Vec::new());
        head.for_each_row(|head, row| {
            if !row.is_comment() && !head.name(row, sample)?.is_empty() {
                records.push(design.record(row));
                conditions.push(row.joined(&design.conditions));
            }
            limits::COLUMNS.check(records.len(), || head.grid.place(row.line))
        })?;
        let times = times_of(&head, time, &records)?;
        let samples: Vec<_> = records.iter().map(|record| record.label.clone()).collect();
        let mut first = HashMap::new();
        for (index, name) in samples.iter().enumerate() {
            if times[*first.entry(name).or_insert(index)] != times[index] {
                let place = head.grid.place(records[index].line);
                return Err(crate::Error::input(format!(
                    "{place}: {} has two different times",
                    quoted(name)
                )));
            }
        }
        let annotations = records.into_iter().map(|record| record.annotations).collect();
        Ok(Self { name: head.grid.name, samples, times, conditions, annotations })
    }

    /// The row of each header: the one spelled the same, or else the only one that R or a path could turn into it.
    pub fn rows_of<'h>(&self, headers: impl Iterator<Item = &'h str>) -> Vec<Option<usize>> {
        let exact: HashMap<_, _> =
            self.samples.iter().enumerate().map(|(row, name)| (name.as_str(), row)).collect();
        let mut loose = HashMap::new();
        for (name, &row) in &exact {
            loose.entry(loosely(name)).and_modify(|only| *only = None).or_insert(Some(row));
        }
        headers.map(|header| exact.get(header).copied().or_else(|| *loose.get(&loosely(header))?)).collect()
    }

    pub fn match_columns(
        &self,
        columns: &[Candidate],
        measured: &[Candidate],
        chooser: &mut Chooser,
    ) -> Result<Chosen> {
        let rows = self.rows_of(columns.iter().map(|column| column.header));
        let listed_columns: Vec<_> =
            columns.iter().zip(&rows).filter_map(|(column, row)| Some((column, (*row)?))).collect();
        let is_listed =
            |index: usize| listed_columns.binary_search_by_key(&index, |(column, _)| column.index).is_ok();
        let unlisted: Vec<_> =
            measured.iter().filter(|column| !is_listed(column.index)).map(|c| c.header).collect();
        if !unlisted.is_empty() {
            return Err(chooser
                .error(&format!("the sample sheet {} has no row for {}", self.name, listed(unlisted)))
                .with_help("add each to the sheet, with NA as its time to leave it out, or choose with `columns` (--columns)"));
        }
        let absent: Vec<_> = {
            let found: BTreeSet<_> = listed_columns.iter().map(|&(_, row)| &self.samples[row]).collect();
            self.samples.iter().filter(|name| !found.contains(name)).collect()
        };
        if !absent.is_empty() && chooser.reading.columns.is_none() {
            let count = counted(absent.len(), "sample");
            chooser.findings.warn(format!("the table lacks {count} of {}: {}", self.name, listed(absent)));
        }
        let timed =
            || listed_columns.iter().filter_map(|&(column, row)| Some((column, row, self.times[row]?)));
        let conditions: BTreeSet<_> = timed().map(|(_, row, _)| &self.conditions[row]).collect();
        let timed_samples = || timed().map(|(column, _, time)| column.at(time).1).collect::<Vec<_>>();
        let is_parted = || {
            chooser.reading.contrast == Some(Contrast::Headers)
                && header_conditions(&timed_samples()).len() > 1
        };
        if conditions.len() > 1 && !is_parted() {
            chooser.findings.warn(format!(
                "{} names the conditions {}, which are pooled; `columns` (--columns) can choose one",
                self.name,
                listed(conditions)
            ));
        }
        let sample = |(column, row, time): (&Candidate, usize, Time)| {
            let (index, mut sample) = column.at(time);
            sample.annotations.clone_from(&self.annotations[row]);
            (index, sample)
        };
        Ok(timed().map(sample).collect())
    }
}

/// A sample's name without its folder, extension, case, punctuation, or the X that R puts before a digit.
fn loosely(name: &str) -> String {
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    let name = name.strip_suffix(".bam").unwrap_or(&name);
    let name =
        name.strip_prefix('x').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())).unwrap_or(name);
    name.replace(|c: char| !c.is_alphanumeric(), ".")
}
