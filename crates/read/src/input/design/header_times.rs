//! Samples chosen by the times in their headers, and what is said of that guess.

use cophase_core::Result;
use cophase_core::data::distinct;
use cophase_core::text::{listed, quoted};

use super::candidates::{Candidate, Chosen, is_measured, keep, shape, timed_conditions, times_in};
use super::chooser::Chooser;
use super::design_sheet::OFFER;
use super::replicates::REPLICATE;
use crate::input::grid::numbers::is_number;
use crate::input::headers::{Conditions, Group, HeaderTimes};
use crate::input::measurements::Sample;
use crate::input::table::head::Content;
use crate::input::time::{Time, usual_step};
use crate::text::limits;

impl Chooser<'_> {
    /// `left_out` gets the columns that a note has accounted for.
    pub(super) fn with_header_times(
        &mut self,
        columns: &[Candidate],
        measured: &[Candidate],
        left_out: &mut Vec<usize>,
    ) -> Result<Chosen> {
        // A sample whose cells are text must fail at those cells, not pass for annotation.
        let shapes: std::collections::HashSet<_> =
            measured.iter().filter_map(|column| shape(column.header)).collect();
        let mut considered = keep(columns, |_, column| match column.content {
            Content::Text => {
                shape(column.header).is_some_and(|own| measured.is_empty() || shapes.contains(&own))
            }
            _ => is_measured(column),
        });
        limits::SAMPLES.check(considered.len(), || self.place.clone())?;
        if let Some(found) = self.times_in(&considered) {
            let timed = keep(&considered, |position, _| found.times[position].is_some());
            let summaries = timed_conditions(&found).summaries();
            *left_out = summaries.iter().map(|&position| timed[position].index).collect();
            considered.retain(|column| left_out.binary_search(&column.index).is_err());
            if !summaries.is_empty() {
                let headers = listed(summaries.iter().map(|&position| timed[position].header));
                self.findings.note(format!("left out columns that summarise or rescale others: {headers}"));
            }
        }
        if self.reading.needs_no_times && !considered.is_empty() {
            return Ok(self.with_any_times(&considered));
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

    /// Where samples need no times, the numbers in names such as `S12` and `10234` are none.
    pub(super) fn times_in(&self, columns: &[Candidate]) -> Option<HeaderTimes> {
        let are_plain_times = |found: &HeaderTimes| {
            let times = distinct(found.times.iter().flatten().map(|time| time.value));
            columns.iter().all(|column| is_number(column.header))
                && times.first().is_some_and(|&first| first != 1.0 && first < 100.0)
        };
        times_in(columns)
            .filter(|found| !self.reading.needs_no_times || found.are_certain || are_plain_times(found))
    }

    /// Every column is a sample, with a time if its header has one.
    pub(super) fn with_any_times(&mut self, columns: &[Candidate]) -> Chosen {
        let times = self.times_in(columns).map_or(vec![None; columns.len()], |found| found.times);
        if let Some((column, time)) =
            columns.iter().zip(&times).rev().find_map(|(column, time)| Some((column, (*time)?)))
        {
            self.findings.note(format!(
                "the headers state times, so that {} is at {}",
                quoted(column.header),
                time.value
            ));
        }
        columns.iter().zip(times).map(|(column, time)| column.at(time.unwrap_or(Time::UNKNOWN))).collect()
    }

    /// Whether the user has said what labels in the headers are: conditions to compare, or subjects to allow for.
    pub(super) fn allows_conditions(&self) -> bool {
        self.reading.contrast.is_some()
            || self.reading.needs_no_times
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
                "compare them with `cophase diff`, which `cophase check --diff` previews; choose one with `columns` (--columns), as `cophase init` does for each; \
                 or, if they are subjects, pool them with --subject replicate",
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
        // Bare numbers in their hundreds are a machine's readings.
        if found.dots_may_join && !(is_number(&last.header) && chosen.len() > 200) {
            self.findings.warn(format!("dots in the headers were read as decimal points, so {example}; if they part two numbers, say so in a sheet: {OFFER}"));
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
