//! Step 3: the table of samples, filled from the user's keys, the sample sheet, the table's own rows and the names.
//!
//! What cannot be settled is left open, and recorded as an obstacle. Whether that stops the command is for `check`.

pub mod conditions;
mod from_keys;
mod from_names;
mod from_sheet;
mod from_table;
mod replicates;

use cophase_core::text::{Findings, listed};
use cophase_core::{Result, message};

use self::from_table::OwnRows;
use self::replicates::label_replicates;
use crate::given::Given;
use crate::parse::raw_samples::{Details, RawSamples};
use crate::samples::{Exclusion, PassedOver, SampleTable};
use crate::sheet::design_sheet;
use crate::sheet::design_sheet::{SUBJECT, TABLE};
use crate::study::TimeSource;
use crate::table::candidates::{Candidate, is_measured, measured};
use crate::table::head::Content;
use crate::text::limits;
use crate::vocabulary::is_annotation;
use cophase_core::text::{Note, Warning};

/// The columns that were left out for a reason that the user knows, in ascending order.
type Explained = Vec<usize>;

pub fn describe(raw: &RawSamples, given: Given, findings: &mut Findings) -> Result<SampleTable> {
    let mut table = SampleTable {
        place: raw.place.clone(),
        is_designed: given.design().is_some(),
        specimen_column: raw.specimen_column.clone(),
        subject_column: given.design().filter(|design| design.fills(SUBJECT)).map(|_| SUBJECT.into()),
        ..SampleTable::default()
    };
    let headers = from_table::headers(raw, given, findings);
    let all: Vec<_> = raw
        .headings
        .iter()
        .zip(&headers)
        .map(|(it, header)| Candidate { header, ..it.candidate() })
        .collect();
    if is_of_another_experiment(raw, &all, given) {
        return Ok(table);
    }
    let own = OwnRows::of(raw, &all, given, findings)?;
    let columns = from_keys::matching(&table, &own.kept(&all), given)?;
    limits::SAMPLES.check(measured(&columns).len(), || table.place.clone())?;

    let explained = if own.fill_times(&mut table, &columns, given, findings)? {
        Explained::new()
    } else {
        let explained =
            fill_times(&mut table, &raw.part, &all, &columns, given, findings).unwrap_or_else(|obstacle| {
                table.obstacles.push(obstacle);
                table.rows = from_names::best_guess(&measured(&columns));
                Explained::new()
            });
        if own.are_descriptions() { all.iter().map(|column| column.index).collect() } else { explained }
    };
    own.annotate(&mut table.rows, given);
    name_columns(&mut table, &all, &explained, given);

    if matches!((&raw.details, &given.reading.times), (Details::Paths, TimeSource::Given(_))) {
        let order = listed(table.rows.iter().map(|sample| &sample.header));
        findings
            .add(Note::OrderOfFiles, message!("the times were given to the files in the order {}", order));
    }
    Ok(table)
}

/// An experiment that is named for one part of its table reads no other, nor one of which `columns` keeps nothing.
fn is_of_another_experiment(raw: &RawSamples, all: &[Candidate], given: Given) -> bool {
    let is_another_part = design_sheet::table_name(given.experiment, &raw.part) != given.experiment;
    is_another_part && given.design().is_some_and(|design| design.lists(TABLE, given.experiment))
        || matches!(raw.details, Details::Records { .. })
            && !all.iter().any(|column| given.reading.wants(column.header))
}

/// Chooses the samples among `columns`, by the keys, the sheet or else their names.
fn fill_times(
    table: &mut SampleTable,
    part: &str,
    all: &[Candidate],
    columns: &[Candidate],
    given: Given,
    findings: &mut Findings,
) -> Result<Explained> {
    let explained = match (&given.reading.times, given.sheet) {
        (TimeSource::Given(times), _) => {
            from_keys::fill(table, columns, times, given).map(|()| Explained::new())?
        }
        (_, Some(design)) if design.is_design => {
            let design = design.of_table(&design_sheet::table_name(given.experiment, part));
            return from_sheet::fill_by_design(table, &design, all, columns, given, findings);
        }
        (_, Some(sheet)) => from_sheet::fill(table, sheet, columns, given, findings)?,
        _ => from_names::fill(table, columns, given, findings)?,
    };
    label_replicates(&mut table.rows);
    report_left_out(table, columns, &explained, findings);
    Ok(explained)
}

fn position(table: &SampleTable, column: &Candidate) -> Option<usize> {
    table.rows.binary_search_by_key(&column.index, |sample| sample.index).ok()
}

fn report_left_out(
    table: &SampleTable,
    columns: &[Candidate],
    explained: &Explained,
    findings: &mut Findings,
) {
    let (suspect, annotation): (Vec<_>, Vec<_>) = (columns.iter())
        .filter(|column| position(table, column).is_none() && explained.binary_search(&column.index).is_err())
        .filter(|column| !column.header.is_empty() || column.content != Content::Nothing)
        .partition(|column| column.content == Content::Numbers && !is_annotation(column.header));
    let names = |columns: Vec<&Candidate>| listed(columns.iter().map(|column| column.header));
    if !suspect.is_empty() {
        findings.add(
            Warning::UntimedColumns,
            message!("left out columns of numbers whose headers have no time: {}", names(suspect)),
        );
    }
    if !annotation.is_empty() {
        findings.add(
            Note::AnnotationColumns,
            message!("left out columns that are not samples: {}", names(annotation)),
        );
    }
}

/// Gives the samples their names in a design, and records the columns that were not taken.
fn name_columns(table: &mut SampleTable, all: &[Candidate], explained: &Explained, given: Given) {
    for (column, name) in all.iter().zip(design_sheet::names(all)) {
        if let Some(position) = position(table, column) {
            table.rows[position].columns = vec![name];
            continue;
        }
        let is_settled =
            !given.reading.wants(column.header) || explained.binary_search(&column.index).is_ok();
        let reason = match (is_measured(column), is_settled) {
            (false, _) => Exclusion::NoMeasurement,
            (true, true) => Exclusion::Settled,
            (true, false) => Exclusion::NoTime,
        };
        table.passed_over.push(PassedOver { header: column.header.into(), name, reason });
    }
}

#[cfg(test)]
mod tests {
    use cophase_core::text::Place;

    use super::*;
    use crate::check::obstacles::{OnObstacle, check_samples};
    use crate::given::Aim;
    use crate::parse::raw_samples::Heading;
    use crate::samples::{Provenance, REPLICATE, cell_in};
    use crate::study::Reading;

    fn described(headers: &[&str], details: Details, reading: &Reading) -> SampleTable {
        let headings = headers.iter().enumerate().map(|(index, header)| Heading::of_numbers(index, header));
        let raw = RawSamples::new(Place::file("a.csv"), headings.collect(), details);
        describe(&raw, Given::keys_alone(reading), &mut Findings::default()).unwrap()
    }

    fn times(table: &SampleTable) -> Vec<(f64, Option<Provenance>)> {
        table.rows.iter().map(|sample| (sample.time.value, sample.time_from)).collect()
    }

    #[test]
    fn each_cell_says_where_it_came_from() {
        let from = |provenance, values: [f64; 4]| values.map(|value| (value, Some(provenance)));
        let (named, no_keys) = (["ZT0_1", "ZT0_2", "ZT4_1", "ZT4_2"], Reading::default());
        let table = described(&named, Details::None, &no_keys);
        assert_eq!(times(&table), from(Provenance::Name, [0.0, 0.0, 4.0, 4.0]));
        let replicate = cell_in(&table.rows[1].annotations, REPLICATE).unwrap();
        assert_eq!((&*replicate.label, replicate.from), ("2", Provenance::Name));

        let keys = Reading { times: TimeSource::Given(vec![1.0, 2.0, 3.0, 5.0]), ..Reading::default() };
        assert_eq!(
            times(&described(&named, Details::None, &keys)),
            from(Provenance::Keys, [1.0, 2.0, 3.0, 5.0])
        );

        let rows = vec![("time".into(), ["2", "8", "14", "20"].map(String::from).to_vec())];
        let details = Details::Descriptions { file: Place::file("a.csv"), line: 1, titles: None, rows };
        let table = described(&["a", "b", "c", "d"], details, &no_keys);
        assert_eq!(times(&table), from(Provenance::Table, [2.0, 8.0, 14.0, 20.0]));
    }

    #[test]
    fn only_the_check_decides_what_stops_a_command() {
        let reading = &Reading::default();
        let checked = |headers: &[&str], aim, on_obstacle| {
            let (mut table, mut findings) = (described(headers, Details::None, reading), Findings::default());
            assert_eq!(table.rows.len(), headers.len());
            let given = Given { aim, ..Given::keys_alone(reading) };
            check_samples(&mut table, given, on_obstacle, &mut findings).ok().map(|()| findings.doubts.len())
        };
        let untimed = ["a", "b", "c", "d"];
        assert_eq!(checked(&untimed, Aim::OneCondition, OnObstacle::Stop), None);
        assert_eq!(checked(&untimed, Aim::OneCondition, OnObstacle::Warn), Some(1));
        let genotypes = ["WT_ZT0", "WT_ZT4", "KO_ZT0", "KO_ZT4"];
        assert_eq!(checked(&genotypes, Aim::OneCondition, OnObstacle::Stop), None);
        assert_eq!(checked(&genotypes, Aim::Comparison { by: None }, OnObstacle::Stop), Some(0));
    }
}
