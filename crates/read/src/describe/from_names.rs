//! What the samples' names say of their times and conditions, and what is said of that guess.

use crate::sheet::design_sheet::confirmation;
use cophase_core::text::Doubt;
use std::collections::HashSet;

use cophase_core::data::distinct;
use cophase_core::text::{Findings, Remedy, listed, quoted};
use cophase_core::{Result, message};

use crate::given::Given;
use crate::grid::numbers::is_number;
use crate::headers::{Conditions, Group, HeaderTimes};
use crate::samples::{NamedCondition, Provenance, Sample, SampleTable};
use crate::table::candidates::{Candidate, is_measured, keep, measured, shape, timed_conditions, times_in};
use crate::table::head::Content;
use crate::text::limits;
use crate::time::usual_step;
use cophase_core::text::Note;

/// Takes the columns whose headers have a time. Returns those that only summarise others.
pub fn fill(
    table: &mut SampleTable,
    columns: &[Candidate],
    given: Given,
    findings: &mut Findings,
) -> Result<Vec<usize>> {
    let (measured, needs_times) = (measured(columns), given.aim.needs_times());
    // A sample whose cells are text must fail at those cells, not pass for annotation.
    let shapes: HashSet<_> = measured.iter().filter_map(|column| shape(column.header)).collect();
    let mut considered = keep(columns, |_, column| match column.content {
        Content::Text => shape(column.header).is_some_and(|own| measured.is_empty() || shapes.contains(&own)),
        _ => is_measured(column),
    });
    limits::SAMPLES.check(considered.len(), || table.place.clone())?;
    let found = if needs_times { times_in(&considered) } else { stated_times(&considered) };
    let summaries = found.map_or(Vec::new(), |found| summaries(&considered, &found, findings));
    considered.retain(|column| summaries.binary_search(&column.index).is_err());
    if !needs_times && !considered.is_empty() {
        table.rows = with_any_times(&considered, findings);
        return Ok(summaries);
    }
    let Some(found) = times_in(&considered) else {
        let shown = if measured.is_empty() { columns } else { &measured };
        let headers = listed(shown.iter().map(|column| column.header));
        return Err(table.place.error(format!("no times can be read from the headers {headers}")).with_help(
            message!(
                "give them with {}, or in a sample sheet with {}; if the genes are not in rows, set \
                 {}, {} and {}",
                Remedy::key_as_in("times", "0:46:2, or --times 0,4,4,8"),
                Remedy::key("samples"),
                Remedy::key("layout"),
                Remedy::key("time_column"),
                Remedy::key("value_column")
            ),
        ));
    };
    let timed = considered.iter().zip(&found.times).filter(|(_, time)| time.is_some());
    let mut chosen: Vec<_> = timed.map(|(column, time)| column.at(*time, Provenance::Name)).collect();
    let conditions = timed_conditions(&found);
    record_courses(table, &conditions, &chosen, given)?;
    let alone = conditions.groups.iter().filter(|group| !group.is_course);
    let strays: Vec<_> = alone.flat_map(|group| group.samples.clone()).collect();
    if !found.are_certain && 4 * strays.len() <= chosen.len() {
        // Such as `log2FC` among `WT_0`, `WT_4`.
        let mut positions = 0..;
        chosen.retain(|_| positions.next().is_some_and(|position| !strays.contains(&position)));
    } else if !strays.is_empty() {
        let headers = listed(strays.iter().map(|&position| &chosen[position].header));
        findings.add(
            Note::StrayHeaders,
            message!("headers unlike the others were taken as samples of the same course: {}", headers),
        );
    }
    report(&chosen, &found, findings);
    table.rows = chosen;
    Ok(summaries)
}

fn summaries(columns: &[Candidate], found: &HeaderTimes, findings: &mut Findings) -> Vec<usize> {
    let timed = keep(columns, |position, _| found.times[position].is_some());
    let summaries: Vec<_> =
        timed_conditions(found).summaries().into_iter().map(|position| timed[position]).collect();
    if !summaries.is_empty() {
        let headers = listed(summaries.iter().map(|column| column.header));
        findings.add(
            Note::SummaryColumns,
            message!("left out columns that summarise or rescale others: {}", headers),
        );
    }
    summaries.iter().map(|column| column.index).collect()
}

/// Where samples need no times, the numbers in names such as `S12` and `10234` are none.
fn stated_times(columns: &[Candidate]) -> Option<HeaderTimes> {
    let are_plain_times = |found: &HeaderTimes| {
        let times = distinct(found.times.iter().flatten().map(|time| time.value));
        columns.iter().all(|column| is_number(column.header))
            && times.first().is_some_and(|&first| first != 1.0 && first < 100.0)
    };
    times_in(columns).filter(|found| found.are_certain || are_plain_times(found))
}

/// Every column is a sample, with a time if its header states one.
pub fn with_any_times(columns: &[Candidate], findings: &mut Findings) -> Vec<Sample> {
    let times = stated_times(columns).map_or(vec![None; columns.len()], |found| found.times);
    let samples: Vec<_> =
        columns.iter().zip(times).map(|(column, time)| column.at(time, Provenance::Name)).collect();
    if let Some(last) = samples.iter().rfind(|sample| sample.time_from.is_some()) {
        findings.add(
            Note::StatedTimes,
            message!("the headers state times, so that {} is at {}", quoted(&last.header), last.time.value),
        );
    }
    samples
}

/// Every column, for the user to correct. The hours of a dark part of the day are left open.
pub fn best_guess(columns: &[Candidate]) -> Vec<Sample> {
    let found = times_in(columns);
    let mut times = found.as_ref().map_or(vec![None; columns.len()], |found| found.times.clone());
    let known: Vec<_> = times.iter().flatten().copied().collect();
    let conditions = found.as_ref().map(timed_conditions);
    if let Some([_, dark]) = conditions.as_ref().and_then(|groups| groups.light_and_dark(&known)) {
        let timed = times.iter_mut().filter(|time| time.is_some()).enumerate();
        timed.filter(|(position, _)| dark.samples.contains(position)).for_each(|(_, time)| *time = None);
    }
    columns.iter().zip(times).map(|(column, time)| column.at(time, Provenance::Name)).collect()
}

/// Records the conditions that each have a course. Fails if two may be the halves of one day.
pub fn record_courses(
    table: &mut SampleTable,
    conditions: &Conditions,
    samples: &[Sample],
    given: Given,
) -> Result<()> {
    let (headers, times): (Vec<_>, Vec<_>) =
        samples.iter().map(|sample| (sample.header.as_str(), sample.time)).unzip();
    if let Some(parts) = conditions.light_and_dark(&times) {
        let examples = listed(parts.map(|group| headers[group.samples[0]]));
        let cause = format!("headers such as {examples} may be the light and dark parts of one day");
        return Err(table.place.error(cause).with_help(message!(
            "give each sample's hours since lights on with {}, or in a sample sheet; if they are \
             two conditions, choose one with {}",
            Remedy::key("times"),
            Remedy::key("columns")
        )));
    }
    record_conditions(table, conditions.courses(), &headers, given);
    Ok(())
}

pub fn record_conditions<'a>(
    table: &mut SampleTable,
    groups: impl Iterator<Item = &'a Group> + Clone,
    headers: &[&str],
    given: Given,
) {
    let condition = |group: &Group| NamedCondition {
        name: group.name.clone(),
        headers: group.samples.iter().map(|&sample| headers[sample].into()).collect(),
    };
    if groups.clone().count() > 1 && !given.reading.settles_names() {
        table.conditions = groups.map(condition).collect();
    }
}

/// Says what was guessed.
fn report(chosen: &[Sample], found: &HeaderTimes, findings: &mut Findings) {
    let times = distinct(chosen.iter().map(|sample| sample.time.value));
    let Some(last) = chosen.last() else { return };
    let example = format!("{} is time {}", quoted(&last.header), last.time.value);
    if found.has_dotted_replicates {
        findings.add(
            Note::DottedReplicates,
            message!("the number after the dot was read as the replicate, so {}", example),
        );
    } else if !last.header.contains(&last.time.value.to_string())
        || !found.are_certain && !is_number(&last.header)
    {
        findings.add(Note::HeaderTimes, message!("times were read from the headers, so {}", example));
    }
    // In a header that is a time and no more, only a small digit after the dot may count replicates.
    let may_count = |sample: &Sample| {
        sample.header.split_once('.').is_none_or(|(_, rest)| matches!(rest, "1" | "2" | "3" | "4"))
    };
    let is_plain = last.header.starts_with(|c: char| c.is_ascii_digit())
        && last.header.matches('.').count() <= 1
        && !chosen.iter().all(may_count);
    if found.dots_may_join && !is_plain {
        findings.doubt(
            Doubt::Names,
            message!(
                "the dots in the headers may be decimal points, so that {}, or may part two numbers",
                example
            ),
            confirmation(),
        );
    }
    if found.skips_days {
        findings.doubt(
            Doubt::Names,
            message!(
                "the headers have days that lie far apart, which may be one course, so that {}, or ages",
                example
            ),
            message!("choose one age with {}; or {}", Remedy::key("columns"), confirmation()),
        );
    }
    if !found.are_certain && usual_step(&times) == Some((1.0, 1.0)) && (times[0] == 1.0 || times[0] > 1000.0)
    {
        findings.doubt(
            Doubt::Names,
            message!(
                "the headers count {} to {}, and may number the samples",
                times[0],
                times[times.len() - 1]
            ),
            confirmation(),
        );
    }
}
