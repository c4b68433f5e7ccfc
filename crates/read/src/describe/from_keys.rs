//! What the user's keys say of the samples: `columns` chooses them, and `times` times them.

use cophase_core::text::{Message, Place, Remedy, counted, listed, quoted};
use cophase_core::{Result, message};

use super::from_names::record_conditions;
use crate::given::Given;
use crate::headers::HeaderTimes;
use crate::samples::{Provenance, SampleTable};
use crate::study::Reading;
use crate::table::candidates::{Candidate, keep, measured, timed_conditions, times_in};
use crate::table::head::Content;
use crate::time::Time;

/// Fails if a key needs columns that describe the samples, where only headers do.
pub fn refuse_keys_of_sheets(place: &Place, given: Given) -> Result<()> {
    let Reading { filter, sample_column, time_column, .. } = given.reading;
    let keys = [
        ("where", !filter.is_empty()),
        ("sample_column", sample_column.is_some()),
        ("time_column", time_column.is_some()),
    ];
    match keys.into_iter().find(|(_, is_given)| *is_given && given.sheet.is_none()) {
        Some((key, _)) => Err(place
            .error(message!("{} needs a sample sheet or a long table", Remedy::name(key)))
            .with_help(message!(
                "give a sheet with {}, or choose by the headers with {}",
                Remedy::key("samples"),
                Remedy::key("columns")
            ))),
        None => Ok(()),
    }
}

/// The columns that the key `columns` keeps.
pub fn matching<'c>(
    table: &SampleTable,
    columns: &[Candidate<'c>],
    given: Given,
) -> Result<Vec<Candidate<'c>>> {
    let matching = keep(columns, |_, column| given.reading.wants(column.header));
    let Some(pattern) = given.reading.columns.as_ref().filter(|_| matching.is_empty()) else {
        return Ok(matching);
    };
    let cause =
        message!("no header matches {}, which is {}", Remedy::key("columns"), quoted(pattern.0.as_str()));
    let by_sheet = given.sheet.map_or(Message::default(), |_| {
        message!("; {} chooses by a column of the sample sheet", Remedy::key_as_in("where", "genotype=WT"))
    });
    let headers = listed(columns.iter().map(|column| column.header));
    Err(table.place.error(cause).with_help(format!("the headers are {headers}{by_sheet}")))
}

/// Gives the times to the columns in their order.
pub fn fill(table: &mut SampleTable, columns: &[Candidate], times: &[f64], given: Given) -> Result<()> {
    let measured = measured(columns);
    let found = times_in(&measured);
    let timed = |found: &HeaderTimes| keep(&measured, |position, _| found.times[position].is_some());
    let filled = keep(&measured, |_, column| column.content == Content::Numbers);
    let choices = [Some(measured.clone()), found.as_ref().map(timed), Some(filled)];
    let Some(columns) = choices.into_iter().flatten().find(|columns| columns.len() == times.len()) else {
        let headers = listed(measured.iter().map(|column| column.header));
        let (times, samples) = (counted(times.len(), "time"), counted(measured.len(), "sample"));
        let cause =
            message!("{} gives {}, but the table has {}: {}", Remedy::key("times"), times, samples, headers);
        return Err(table.place.error(cause).with_help(message!(
            "give a time for each sample, replicates too, or choose samples with {}",
            Remedy::key("columns")
        )));
    };
    if let Some(found) = found.filter(|found| found.are_certain) {
        let conditions = timed_conditions(&found);
        if conditions.light_and_dark(&found.times.iter().flatten().copied().collect::<Vec<_>>()).is_none() {
            let headers: Vec<_> = timed(&found).iter().map(|column| column.header).collect();
            record_conditions(table, conditions.courses(), &headers, given);
        }
    }
    let sample = |(column, &time): (&Candidate, &f64)| column.at(Some(Time::bare(time)), Provenance::Keys);
    table.rows = columns.iter().zip(times).map(sample).collect();
    Ok(())
}
