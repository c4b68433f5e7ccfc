//! Which columns are an experiment's samples, and their times.

use std::collections::HashMap;

use cophase_core::text::{Findings, Place, counted, listed, quoted};
use cophase_core::{Error, Result};

use super::candidates::{Candidate, Chosen, is_measured, keep, measured, timed_conditions, times_in};
use super::design_sheet::{self, OFFER, SUBJECT, TABLE};
use super::filter::Filter;
use super::replicates::label_replicates;
use super::sheet::SampleSheet;
use crate::input::headers::HeaderTimes;
use crate::input::measurements::{Measurements, PassedOver};
use crate::input::table::head::{Content, Head};
use crate::input::time::Time;
use crate::input::vocabulary::is_annotation;
use crate::study::{Reading, TimeSource};
use crate::text::limits;

/// Chooses samples among the columns of one table.
pub struct Chooser<'a> {
    /// The header's place, for errors.
    pub place: Place,
    pub reading: &'a Reading,
    pub sheet: Option<&'a SampleSheet>,
    pub findings: &'a mut Findings,
    pub experiment: &'a str,
    /// The part of a long table that is being chosen from.
    pub part: String,
    pub passed_over: Vec<PassedOver>,
}

impl<'a> Chooser<'a> {
    pub fn new(
        place: Place,
        experiment: &'a str,
        reading: &'a Reading,
        sheet: Option<&'a SampleSheet>,
        findings: &'a mut Findings,
    ) -> Self {
        Self { place, reading, sheet, findings, experiment, part: String::new(), passed_over: Vec::new() }
    }

    /// The sheet, if it is a design.
    pub fn design(&self) -> Option<&'a SampleSheet> {
        self.sheet.filter(|sheet| sheet.is_design)
    }

    pub fn choose(&mut self, all: &[Candidate]) -> Result<Chosen> {
        let table = design_sheet::table_name(self.experiment, &self.part);
        // An experiment that is named for one part of its table reads no other.
        if table != self.experiment
            && self.design().is_some_and(|design| design.lists(TABLE, self.experiment))
        {
            return Ok(Chosen::new());
        }
        let columns = self.matching(all)?;
        limits::SAMPLES.check(measured(&columns).len(), || self.place.clone())?;
        let mut explained = Vec::new();
        match self.choose_among(all, &columns, &table, &mut explained) {
            Ok(chosen) => Ok(self.named(all, chosen, &explained)),
            Err(error) => self.refuse_with(error, all, times_in(&measured(&columns))),
        }
    }

    /// Fails, and offers a design. For one that is being drawn up, the samples are kept with no times.
    pub fn refuse(&mut self, error: Error, all: &[Candidate]) -> Result<Chosen> {
        self.refuse_with(error, all, None)
    }

    fn refuse_with(&mut self, error: Error, all: &[Candidate], found: Option<HeaderTimes>) -> Result<Chosen> {
        let columns = measured(&self.matching(all)?);
        if !self.reading.is_lenient || columns.is_empty() {
            let help = error.help().map_or(OFFER.into(), |help| format!("{help}. {OFFER}"));
            return Err(if self.design().is_some() { error } else { error.with_help(help) });
        }
        self.findings.warn(error.to_string());
        let mut times = found.as_ref().map_or(vec![None; columns.len()], |found| found.times.clone());
        let known: Vec<_> = times.iter().flatten().copied().collect();
        if let Some([_, dark]) =
            found.as_ref().map(timed_conditions).as_ref().and_then(|groups| groups.light_and_dark(&known))
        {
            let timed = times.iter_mut().filter(|time| time.is_some()).enumerate();
            timed.filter(|(position, _)| dark.samples.contains(position)).for_each(|(_, time)| *time = None);
        }
        let chosen = columns.iter().zip(times).map(|(column, time)| column.at(time.unwrap_or(Time::UNKNOWN)));
        Ok(self.named(all, chosen.collect(), &[]))
    }

    /// Gives the samples their names in a design, and records the columns that were not taken.
    pub fn named(&mut self, all: &[Candidate], mut chosen: Chosen, explained: &[usize]) -> Chosen {
        let is_wanted = |column: &Candidate| self.reading.wants(column.header);
        for (column, name) in all.iter().zip(design_sheet::names(all)) {
            match chosen.binary_search_by_key(&column.index, |(index, _)| *index) {
                Ok(position) => chosen[position].1.columns = vec![name],
                Err(_) if is_measured(column) => self.passed_over.push(PassedOver {
                    name,
                    is_open: is_wanted(column) && !explained.contains(&column.index),
                }),
                Err(_) => {}
            }
        }
        chosen
    }

    /// Adds to a table what was learned in choosing its samples.
    pub fn sign(&mut self, table: &mut Measurements) {
        table.passed_over = std::mem::take(&mut self.passed_over);
        table.is_designed = self.design().is_some();
        table.subject_column = self.design().filter(|design| design.fills(SUBJECT)).map(|_| SUBJECT.into());
    }

    fn choose_among(
        &mut self,
        all: &[Candidate],
        columns: &[Candidate],
        table: &str,
        explained: &mut Vec<usize>,
    ) -> Result<Chosen> {
        let mut chosen = match (&self.reading.times, self.sheet) {
            (TimeSource::Given(times), _) => self.with_given_times(&measured(columns), times)?,
            (_, Some(design)) if design.is_design => {
                return self.with_design(&design.of_table(table), all, columns, explained);
            }
            (_, Some(sheet)) => self.with_sheet(sheet, columns, explained)?,
            _ => self.with_header_times(columns, &measured(columns), explained)?,
        };
        label_replicates(chosen.iter_mut().map(|(_, sample)| sample).collect());
        let is_left_out =
            |column: &&Candidate| chosen.binary_search_by_key(&column.index, |(index, _)| *index).is_err();
        let (suspect, annotation): (Vec<_>, Vec<_>) = (columns.iter().filter(is_left_out))
            .filter(|column| explained.binary_search(&column.index).is_err())
            .filter(|column| !column.header.is_empty() || column.content != Content::Nothing)
            .partition(|column| column.content == Content::Numbers && !is_annotation(column.header));
        let names = |columns: Vec<&Candidate>| listed(columns.iter().map(|column| column.header));
        if !suspect.is_empty() {
            self.findings
                .warn(format!("left out columns of numbers whose headers have no time: {}", names(suspect)));
        }
        if !annotation.is_empty() {
            self.findings.note(format!("left out columns that are not samples: {}", names(annotation)));
        }
        Ok(chosen)
    }

    /// A design tells equal headers apart by their order.
    fn with_design(
        &mut self,
        design: &SampleSheet,
        all: &[Candidate],
        columns: &[Candidate],
        left_out: &mut Vec<usize>,
    ) -> Result<Chosen> {
        let names: HashMap<_, _> =
            all.iter().map(|column| column.index).zip(design_sheet::names(all)).collect();
        let named: Vec<_> =
            columns.iter().map(|column| Candidate { header: &names[&column.index], ..*column }).collect();
        let mut chosen = self.with_sheet(design, &named, left_out)?;
        let headers: HashMap<_, _> = columns.iter().map(|column| (column.index, column.header)).collect();
        chosen.iter_mut().for_each(|(index, sample)| sample.header = headers[index].into());
        Ok(chosen)
    }

    /// What `where` asks of a table's own rows: nothing, if there is a sample sheet to ask. A design has only the rows
    /// that were kept.
    pub fn row_filter(&self, head: &Head) -> Result<Filter> {
        let is_asked = |(name, _): &&(String, _)| {
            self.sheet.is_none_or(|sheet| sheet.is_design && head.named_column("", name).is_ok())
        };
        Filter::new(head, &self.reading.filter.iter().filter(is_asked).cloned().collect::<Vec<_>>())
    }

    /// Fails if a key needs columns that describe the samples, where only headers do.
    pub fn refuse_keys_of_sheets(&self) -> Result<()> {
        let Reading { filter, sample_column, time_column, .. } = self.reading;
        let keys = [
            ("where", !filter.is_empty()),
            ("sample_column", sample_column.is_some()),
            ("time_column", time_column.is_some()),
        ];
        match keys.into_iter().find(|(_, is_given)| *is_given && self.sheet.is_none()) {
            Some((key, _)) => Err(self.error(&format!("`{key}` needs a sample sheet or a long table"))
                .with_help("give a sheet with `samples` (--samples), or choose by the headers with `columns` (--columns)")),
            None => Ok(()),
        }
    }

    pub fn error(&self, cause: &str) -> Error {
        self.place.error(cause)
    }

    /// The columns that the `columns` key keeps.
    pub fn matching<'c>(&self, columns: &[Candidate<'c>]) -> Result<Vec<Candidate<'c>>> {
        let Some(pattern) = &self.reading.columns else { return Ok(columns.to_vec()) };
        let matching: Vec<_> =
            columns.iter().filter(|column| pattern.0.is_match(column.header)).copied().collect();
        if matching.is_empty() {
            return Err(self
                .error(&format!(
                    "no header matches `columns` (--columns), which is {}",
                    quoted(pattern.0.as_str())
                ))
                .with_help(format!(
                    "the headers are {}{}",
                    listed(columns.iter().map(|column| column.header)),
                    if self.sheet.is_some() {
                        "; `where` (--where genotype=WT) chooses by a column of the sample sheet"
                    } else {
                        ""
                    }
                )));
        }
        Ok(matching)
    }

    fn with_sheet(
        &mut self,
        sheet: &SampleSheet,
        columns: &[Candidate],
        left_out: &mut Vec<usize>,
    ) -> Result<Chosen> {
        let (mut listed_columns, rows) =
            sheet.match_columns(columns, &measured(columns), self.reading, &self.place, self.findings)?;
        *left_out = listed_columns.iter().map(|column| column.index).collect();
        let mut rows = listed_columns.iter().map(|column| column.index).zip(rows).collect::<HashMap<_, _>>();
        rows.retain(|_, row| sheet.keeps(row));
        listed_columns.retain(|column| rows.contains_key(&column.index));
        let in_headers = times_in(&listed_columns).map(|found| found.are_certain);
        let mut chosen = match (sheet.is_sure_of_times(), in_headers) {
            (None | Some(false), _) if self.reading.needs_no_times => self.with_any_times(&listed_columns),
            (None, Some(_)) | (Some(false), Some(true)) => {
                self.findings.note(format!(
                    "{} has no column headed \"time\", so the headers give the times",
                    sheet.name
                ));
                let times = times_in(&listed_columns).map(|found| found.times).unwrap_or_default();
                let timed = |(column, time): (&Candidate, Option<Time>)| {
                    Ok(column.at(time.ok_or_else(|| {
                        self.error(&format!("the header {} has no time", quoted(column.header)))
                    })?))
                };
                listed_columns.iter().zip(times).map(timed).collect::<Result<_>>()?
            }
            _ => match sheet
                .give_times(listed_columns.iter().map(|column| (column, &rows[&column.index])), self.findings)
            {
                Err(error) if self.reading.is_lenient => {
                    self.findings.warn(error.to_string());
                    listed_columns.iter().map(|column| column.at(Time::UNKNOWN)).collect()
                }
                timed => timed?,
            },
        };
        chosen.iter_mut().for_each(|(index, sample)| sheet.annotate(sample, &rows[index]));
        if chosen.is_empty() {
            return Err(self.error(&format!("{} leaves no sample of this table", sheet.name)).with_help(
                match sheet.has_told_times() {
                    true => "it has no fitted time for any, so no rhythm can be sought",
                    false => "check its times, and `where` (--where)",
                },
            ));
        }
        Ok(chosen)
    }

    fn with_given_times(&mut self, measured: &[Candidate], times: &[f64]) -> Result<Chosen> {
        let found = times_in(measured);
        let timed = |found: &HeaderTimes| keep(measured, |position, _| found.times[position].is_some());
        let filled = keep(measured, |_, column| column.content == Content::Numbers);
        let choices = [Some(measured.to_vec()), found.as_ref().map(timed), Some(filled)];
        let Some(columns) = choices.into_iter().flatten().find(|columns| columns.len() == times.len()) else {
            let headers = listed(measured.iter().map(|column| column.header));
            let (given, samples) = (counted(times.len(), "time"), counted(measured.len(), "sample"));
            return Err(self
                .error(&format!("`times` (--times) gives {given}, but the table has {samples}: {headers}"))
                .with_help("give a time for each sample, replicates too, or choose samples with `columns` (--columns)"));
        };
        if let Some(found) = found.filter(|found| found.are_certain && !self.allows_conditions()) {
            let conditions = timed_conditions(&found);
            let times: Vec<_> = found.times.iter().flatten().copied().collect();
            if conditions.groups.len() > 1 && conditions.light_and_dark(&times).is_none() {
                self.findings.warn(format!(
                    "the headers name the conditions {}, which are pooled",
                    listed(conditions.groups.iter().map(|group| &group.name))
                ));
            }
        }
        Ok(columns.iter().zip(times).map(|(column, &time)| column.at(Time::bare(time))).collect())
    }
}
