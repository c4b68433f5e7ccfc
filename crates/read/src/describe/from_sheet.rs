//! What the sample sheet says of the samples.

use std::collections::HashMap;

use cophase_core::text::{Findings, Remedy, quoted};
use cophase_core::{Result, message};

use super::from_names;
use crate::given::Given;
use crate::samples::{Provenance, SampleTable};
use crate::sheet::design_sheet;
use crate::sheet::sample_sheet::SampleSheet;
use crate::table::candidates::{Candidate, measured, times_in};
use crate::time::Time;
use cophase_core::text::Note;

/// Takes the columns that the sheet lists and `where` keeps. Returns all that it lists.
pub fn fill(
    table: &mut SampleTable,
    sheet: &SampleSheet,
    columns: &[Candidate],
    given: Given,
    findings: &mut Findings,
) -> Result<Vec<usize>> {
    let (mut listed, entries) =
        sheet.match_columns(columns, &measured(columns), given.reading, table, findings)?;
    let explained: Vec<_> = listed.iter().map(|column| column.index).collect();
    let mut entries: HashMap<_, _> = explained.iter().copied().zip(entries).collect();
    entries.retain(|_, entry| sheet.keeps(entry));
    listed.retain(|column| entries.contains_key(&column.index));
    let needs_times = given.aim.needs_times();
    let in_headers = times_in(&listed)
        .filter(|found| sheet.is_sure_of_times().is_none_or(|is_sure| !is_sure && found.are_certain));
    table.rows = if !needs_times && sheet.is_sure_of_times() != Some(true) {
        from_names::with_any_times(&listed, findings)
    } else if let Some(found) = in_headers {
        findings.add(
            Note::SheetWithoutTimes,
            message!("{} has no column headed \"time\", so the headers give the times", sheet.name),
        );
        let timed = |(column, time): (&Candidate, Option<Time>)| match time {
            Some(_) => Ok(column.at(time, Provenance::Name)),
            None => Err(table.place.error(format!("the header {} has no time", quoted(column.header)))),
        };
        listed.iter().zip(found.times).map(timed).collect::<Result<_>>()?
    } else {
        let samples = listed.iter().map(|column| (column, &entries[&column.index]));
        sheet.give_times(samples, needs_times, findings).unwrap_or_else(|obstacle| {
            table.obstacles.push(obstacle);
            listed.iter().map(|column| column.at(None, Provenance::Sheet)).collect()
        })
    };
    table.rows.iter_mut().for_each(|sample| sheet.annotate(sample, &entries[&sample.index]));
    if table.rows.is_empty() {
        let refusal = table.place.error(message!("{} leaves no sample of this table", sheet.name));
        return Err(refusal.with_help(match sheet.has_told_times() {
            true => message!("it has no fitted time for any, so no rhythm can be sought"),
            false => message!("check its times, and {}", Remedy::key("where")),
        }));
    }
    Ok(explained)
}

/// A design tells equal headers apart by their order among `all` the columns.
pub fn fill_by_design(
    table: &mut SampleTable,
    design: &SampleSheet,
    all: &[Candidate],
    columns: &[Candidate],
    given: Given,
    findings: &mut Findings,
) -> Result<Vec<usize>> {
    let names: HashMap<_, _> = all.iter().map(|column| column.index).zip(design_sheet::names(all)).collect();
    let named: Vec<_> =
        columns.iter().map(|column| Candidate { header: &names[&column.index], ..*column }).collect();
    let explained = fill(table, design, &named, given, findings)?;
    let headers: HashMap<_, _> = columns.iter().map(|column| (column.index, column.header)).collect();
    table.rows.iter_mut().for_each(|sample| sample.header = headers[&sample.index].into());
    Ok(explained)
}
