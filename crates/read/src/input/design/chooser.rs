//! Which columns are an experiment's samples, and their times.

use cophase_core::data::distinct;
use cophase_core::text::{Findings, Place, counted, listed, quoted};
use cophase_core::{Error, Result};

use super::candidates::{Candidate, Chosen, is_measured, keep, measured, timed_conditions, times_in};
use super::filter::Filter;
use super::replicates::{REPLICATE, label_replicates};
use super::sheet::SampleSheet;
use super::split::header_conditions;
use crate::input::grid::numbers::is_number;
use crate::input::headers::{Conditions, Group, HeaderTimes};
use crate::input::measurements::Sample;
use crate::input::table::head::{Content, Head};
use crate::input::time::{Time, usual_step};
use crate::input::vocabulary::is_annotation;
use crate::study::{Contrast, Reading, TimeSource};
use crate::text::limits;

/// Chooses samples among the columns of one table.
pub struct Chooser<'a> {
    /// The header's place, for errors.
    pub place: Place,
    pub reading: &'a Reading,
    pub sheet: Option<&'a SampleSheet>,
    pub findings: &'a mut Findings,
}

impl Chooser<'_> {
    pub fn choose(&mut self, columns: &[Candidate]) -> Result<Chosen> {
        let columns = self.matching(columns)?;
        let measured = measured(&columns);
        limits::SAMPLES.check(measured.len(), || self.place.clone())?;
        let mut explained = Vec::new();
        let mut chosen = match (&self.reading.times, self.sheet) {
            (TimeSource::Given(times), _) => self.with_given_times(&measured, times)?,
            (_, Some(sheet)) => self.with_sheet(sheet, &columns, &measured, &mut explained)?,
            _ => self.with_header_times(&columns, &measured, &mut explained)?,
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

    /// What `where` asks of a table's own rows: nothing, if there is a sample sheet to ask.
    pub fn row_filter(&self, head: &Head) -> Result<Filter> {
        Filter::new(head, if self.sheet.is_some() { &[] } else { &self.reading.filter })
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
        measured: &[Candidate],
        left_out: &mut Vec<usize>,
    ) -> Result<Chosen> {
        let (mut listed_columns, rows) =
            sheet.match_columns(columns, measured, self.reading, &self.place, self.findings)?;
        *left_out = listed_columns.iter().map(|column| column.index).collect();
        let mut rows = listed_columns
            .iter()
            .map(|column| column.index)
            .zip(rows)
            .collect::<std::collections::HashMap<_, _>>();
        rows.retain(|_, row| sheet.keeps(row));
        listed_columns.retain(|column| rows.contains_key(&column.index));
        let in_headers = times_in(&listed_columns).map(|found| found.are_certain);
        let mut chosen = match (sheet.is_sure_of_times(), in_headers) {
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
            _ => sheet.give_times(
                listed_columns.iter().map(|column| (column, &rows[&column.index])),
                self.findings,
            )?,
        };
        chosen.iter_mut().for_each(|(index, sample)| sheet.annotate(sample, &rows[index]));
        if chosen.is_empty() {
            return Err(self
                .error(&format!("{} leaves no sample of this table", sheet.name))
                .with_help("check its times, and `where` (--where)"));
        }
        let in_names =
            header_conditions(&chosen.iter().map(|(_, sample)| sample.clone()).collect::<Vec<_>>());
        if self.reading.contrast == Some(Contrast::Headers) && in_names.len() > 1 {
            return Ok(chosen);
        }
        match sheet.pooled_conditions(&chosen, self.reading) {
            Some(warning) => self.findings.warn(warning),
            None if in_names.len() > 1
                && in_headers == Some(true)
                && self.reading.descriptive_columns().next().is_none()
                && self.reading.contrast.is_none() =>
            {
                self.findings.warn(format!(
                    "the headers name {}, which are pooled; if they are conditions, use `cophase diff` or `columns` (--columns)",
                    listed(in_names.iter().map(|(name, _)| name))
                ));
            }
            None => {}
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

    /// `left_out` gets the columns that a note has accounted for.
    fn with_header_times(
        &mut self,
        columns: &[Candidate],
        measured: &[Candidate],
        left_out: &mut Vec<usize>,
    ) -> Result<Chosen> {
        // A sample whose cells are text must fail at those cells, not pass for annotation.
        let shape = |header: &str| header.replace(|c: char| c.is_ascii_digit() || c == '.' || c == '-', "");
        let has_digit = |column: &&Candidate| column.header.contains(|c: char| c.is_ascii_digit());
        let shapes: std::collections::HashSet<_> =
            measured.iter().filter(has_digit).map(|column| shape(column.header)).collect();
        let mut considered = keep(columns, |_, column| match column.content {
            Content::Text => {
                has_digit(&column) && (measured.is_empty() || shapes.contains(&shape(column.header)))
            }
            _ => is_measured(column),
        });
        limits::SAMPLES.check(considered.len(), || self.place.clone())?;
        if let Some(found) = times_in(&considered) {
            let timed = keep(&considered, |position, _| found.times[position].is_some());
            let summaries = timed_conditions(&found).summaries();
            *left_out = summaries.iter().map(|&position| timed[position].index).collect();
            considered.retain(|column| left_out.binary_search(&column.index).is_err());
            if !summaries.is_empty() {
                let headers = listed(summaries.iter().map(|&position| timed[position].header));
                self.findings.note(format!("left out columns that summarise or rescale others: {headers}"));
            }
        }
        let Some(found) = times_in(&considered) else {
            let shown = if measured.is_empty() { columns } else { measured };
            let headers = listed(shown.iter().map(|column| column.header));
            return Err(self.error(&format!("no times can be read from the headers {headers}")).with_help(
                "give them with `times` (--times 0:46:2, or --times 0,4,4,8), or in a sample sheet with `samples` (--samples); \
                 if the genes are not in rows, set `layout` (--layout), `time_column` (--time-column) and `value_column` (--value-column)",
            ));
        };
        let mut chosen: Chosen = considered
            .iter()
            .zip(&found.times)
            .filter_map(|(column, time)| Some(column.at((*time)?)))
            .collect();
        let groups = timed_conditions(&found);
        let strays = self.refuse_conditions(&groups, &chosen)?;
        if !found.are_certain && 4 * strays.len() <= chosen.len() {
            // Such as `log2FC` among `WT_0`, `WT_4`.
            let mut positions = 0..;
            chosen.retain(|_| positions.next().is_some_and(|position| !strays.contains(&position)));
        } else if !strays.is_empty() {
            let headers = listed(strays.iter().map(|&position| &chosen[position].1.header));
            self.findings.warn(format!(
                "headers unlike the others were taken as samples of the same course: {headers}"
            ));
        }
        self.describe(&chosen, &found);
        Ok(chosen)
    }

    /// Whether the user has said what labels in the headers are: conditions to compare, or subjects to allow for.
    fn allows_conditions(&self) -> bool {
        self.reading.contrast == Some(Contrast::Headers)
            || self.reading.descriptive_columns().any(|name| name == REPLICATE)
    }

    /// Fails if two conditions each have a course. Returns the samples that are alone in their condition.
    pub fn refuse_conditions(&mut self, conditions: &Conditions, chosen: &Chosen) -> Result<Vec<usize>> {
        let example = |group: &Group| &chosen[group.samples[0]].1.header;
        let times: Vec<_> = chosen.iter().map(|(_, sample)| sample.time).collect();
        if let Some(parts) = conditions.light_and_dark(&times) {
            return Err(self
                .error(&format!("headers such as {} may be the light and dark parts of one day", listed(parts.map(example))))
                .with_help("give each sample's hours since lights on with `times` (--times), or in a sample sheet; if they are two conditions, choose one with `columns` (--columns)"));
        }
        let courses = conditions.courses();
        if !self.allows_conditions() && courses.clone().count() > 1 {
            return Err(self.error(&format!(
                "the samples belong to {} conditions, {}, as in {}",
                courses.clone().count(),
                listed(courses.clone().map(|group| &group.name)),
                listed(courses.map(example))
            )).with_help(
                "compare them with `cophase diff`; choose one with `columns` (--columns), as `cophase init` does for each; \
                 or, if they are subjects, pool them with --subject replicate",
            ));
        } else if !self.allows_conditions() && !conditions.doubtful.is_empty() {
            self.findings.warn(format!(
                "{} were read as replicates; if they are conditions, use `cophase diff` or `columns` (--columns), and if subjects, --subject replicate",
                listed(conditions.doubtful.iter().map(|group| &group.name))
            ));
        }
        Ok(conditions
            .groups
            .iter()
            .filter(|group| !group.is_course)
            .flat_map(|group| group.samples.clone())
            .collect())
    }

    fn describe(&mut self, chosen: &Chosen, found: &HeaderTimes) {
        let times = distinct(chosen.iter().map(|(_, sample)| sample.time.value));
        let Some((_, last)) = chosen.last() else { return };
        let example = format!("{} is time {}", quoted(&last.header), last.time.value);
        if found.has_dotted_replicates {
            self.findings.note(format!("the number after the dot was read as the replicate, so {example}"));
        } else if !last.header.contains(&last.time.value.to_string())
            || !found.are_certain && !is_number(&last.header)
        {
            self.findings.note(format!("times were read from the headers, so {example}"));
        }
        if found.skips_days {
            self.findings.warn(format!(
                "days far apart were read as one course, so {example}; if they are ages, choose one with `columns` (--columns), or give a sample sheet"
            ));
        }
        let first = &chosen[0].1;
        let is_replicate =
            |(_, other): &&(usize, Sample)| other.time == first.time && other.header != first.header;
        if let Some((_, other)) = chosen.iter().find(is_replicate) {
            self.findings.note(format!(
                "headers such as {} were read as replicates",
                listed([&first.header, &other.header])
            ));
        }
        if !found.are_certain
            && usual_step(&times) == Some((1.0, 1.0))
            && (times[0] == 1.0 || times[0] > 1000.0)
        {
            self.findings.warn(format!(
                "the headers count {} to {} and were read as times; if they number the samples, give `times` (--times)",
                times[0],
                times[times.len() - 1]
            ));
        }
    }
}
