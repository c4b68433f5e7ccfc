//! What a table's own rows or columns say of its samples.

use cophase_core::text::{Findings, Place, Remedy};
use cophase_core::{Result, message};

use super::from_keys::refuse_keys_of_sheets;
use super::from_names;
use crate::given::Given;
use crate::grid::row::{Grid, Row};
use crate::headers::conditions;
use crate::headers::read_times;
use crate::parse::descriptions::Description;
use crate::parse::raw_samples::{Details, RawSamples, Record};
use crate::samples::{Provenance, Sample, SampleTable};
use crate::sheet::design_sheet;
use crate::sheet::design_sheet::SAMPLE;
use crate::sheet::sample_sheet::{Entry, SampleSheet};
use crate::study::{Reading, TimeSource};
use crate::table::candidates::{Candidate, is_measured, keep, measured, times_in};
use crate::table::head::Head;
use crate::table::time_columns::TimeColumns;
use cophase_core::text::Note;

/// The name by which each column is known to the keys and the sheet.
pub fn headers(raw: &RawSamples, given: Given, findings: &mut Findings) -> Vec<String> {
    let is_listed = |name: &str| given.design().is_some_and(|design| design.lists(SAMPLE, name));
    let is_untimed = matches!(given.reading.times, TimeSource::Headers);
    match &raw.details {
        // GEO heads its columns with accessions, and may give the times in the samples' titles.
        Details::Descriptions { titles: Some(titles), .. } => {
            let found = read_times(&titles.iter().map(String::as_str).collect::<Vec<_>>());
            if is_untimed && found.is_some_and(|found| found.are_certain) || is_listed(&titles[0]) {
                findings
                    .add(Note::SampleTitles, message!("the samples' titles stand in for their accessions"));
                return titles.clone();
            }
        }
        Details::Records { time, records, .. } => {
            let in_full = |record: &Record| {
                let pieces = [&*raw.part, &record.label, &record.time.day, &record.time.time];
                pieces.into_iter().filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("_")
            };
            let are_in_full = is_untimed && time.is_some()
                || records.iter().take(100).any(|record| is_listed(&in_full(record)));
            let header = |record: &Record| {
                if are_in_full || record.label.is_empty() { in_full(record) } else { record.label.clone() }
            };
            return records.iter().map(header).collect();
        }
        _ => {}
    }
    raw.headings.iter().map(|heading| heading.header.clone()).collect()
}

/// What a table has to add to its headers.
pub enum OwnRows<'a> {
    None,
    Channels,
    /// Rows that describe the columns, as a sheet with a row for each of `samples`.
    Descriptions {
        sheet: Box<SampleSheet>,
        samples: Vec<Candidate<'a>>,
    },
    Records {
        file: &'a Place,
        time: Option<&'a TimeColumns>,
        records: &'a [Record],
    },
}

impl<'a> OwnRows<'a> {
    pub fn of(
        raw: &'a RawSamples,
        all: &[Candidate<'a>],
        given: Given,
        findings: &mut Findings,
    ) -> Result<Self> {
        match &raw.details {
            Details::Records { file, time, records } => {
                Ok(Self::Records { file, time: time.as_ref(), records })
            }
            Details::Descriptions { file, line, rows, .. }
                if !rows.is_empty() && given.design().is_none() =>
            {
                let samples = keep(all, |position, _| is_measured(&raw.headings[position].candidate()));
                let sheet = as_sheet(file, *line, &design_sheet::names(&samples), rows, given, findings)?;
                Ok(Self::Descriptions { sheet: sheet.into(), samples })
            }
            Details::Channels => refuse_keys_of_sheets(&raw.place, given).map(|()| Self::Channels),
            _ => refuse_keys_of_sheets(&raw.place, given).map(|()| Self::None),
        }
    }

    pub fn are_descriptions(&self) -> bool {
        matches!(self, Self::Descriptions { .. })
    }

    /// The columns whose descriptions meet `where`.
    pub fn kept<'c>(&self, all: &[Candidate<'c>]) -> Vec<Candidate<'c>> {
        let Self::Descriptions { sheet, samples } = self else { return all.to_vec() };
        keep(all, |_, column| entry(samples, column.index).is_none_or(|entry| sheet.keeps(&entry)))
    }

    /// Times the samples, unless that is for the keys, the sheet or the names to do. Returns whether it did.
    pub fn fill_times(
        &self,
        table: &mut SampleTable,
        columns: &[Candidate],
        given: Given,
        findings: &mut Findings,
    ) -> Result<bool> {
        if !matches!(given.reading.times, TimeSource::Headers) {
            return Ok(false);
        }
        let names_have_times = |columns| times_in(columns).is_some_and(|found| found.are_certain);
        let timed = match self {
            Self::Channels if !names_have_times(columns) => Err(table
                .place
                .error("the headers number the reporter channels, and have no times")
                .with_help(message!(
                    "give them with {}, or in a sample sheet with {}",
                    Remedy::key("times"),
                    Remedy::key("samples")
                ))),
            Self::Descriptions { sheet, samples }
                if sheet.is_sure_of_times().is_some()
                    && (given.reading.time_column.is_some() || !names_have_times(samples)) =>
            {
                let entries: Vec<_> = columns
                    .iter()
                    .filter_map(|column| Some((column, entry(samples, column.index)?)))
                    .collect();
                sheet.give_times(
                    entries.iter().map(|(column, entry)| (*column, entry)),
                    given.aim.needs_times(),
                    findings,
                )
            }
            Self::Records { file, time: Some(time), records } => {
                let samples = timed_records(file, time, records, columns, given, findings)?;
                labelled_conditions(table, &samples, records, given).map(|()| samples)
            }
            _ => return Ok(false),
        };
        table.rows = timed.unwrap_or_else(|obstacle| {
            table.obstacles.push(obstacle);
            measured(columns).iter().map(|column| column.at(None, Provenance::Table)).collect()
        });
        Ok(true)
    }

    /// Gives the samples their own labels.
    pub fn annotate(&self, rows: &mut [Sample], given: Given) {
        for sample in rows {
            match self {
                Self::Descriptions { sheet, samples } => {
                    let mut own = sample.clone();
                    entry(samples, sample.index).inspect(|entry| sheet.annotate(&mut own, entry));
                    own.annotations
                        .retain(|cell| given.sheet.is_none() || sample.label(&cell.column).is_none());
                    own.annotations.into_iter().for_each(|cell| sample.set(cell));
                }
                Self::Records { records, .. } if given.design().is_none() => {
                    let own = &records[sample.index].annotations;
                    sample.annotations.retain(|cell| {
                        own.iter().all(|other| !cell.column.eq_ignore_ascii_case(&other.column))
                    });
                    sample.annotations.extend_from_slice(own);
                }
                _ => {}
            }
        }
    }
}

fn entry(samples: &[Candidate], index: usize) -> Option<Entry> {
    samples.binary_search_by_key(&index, |sample| sample.index).ok().map(SampleSheet::entry)
}

/// The descriptions as a sample sheet, with a row for each of these names.
fn as_sheet(
    file: &Place,
    line: u64,
    names: &[String],
    descriptions: &[Description],
    given: Given,
    findings: &mut Findings,
) -> Result<SampleSheet> {
    let header =
        Row::of(line, ["sample"].into_iter().chain(descriptions.iter().map(|(name, _)| name.as_str())));
    let row = |(position, name): (usize, &String)| {
        Row::of(line, [name].into_iter().chain(descriptions.iter().map(|(_, cells)| &cells[position])))
    };
    let grid = Grid { name: file.clone(), separator: None, rows: &mut std::iter::empty() };
    let head = Head::of_rows(grid, &header, names.iter().enumerate().map(row).collect());
    // Beside the user's own sheet, the keys name the columns of that.
    let keys = if given.sheet.is_some() { &Reading::default() } else { given.reading };
    SampleSheet::read(head, keys, given.aim.needs_times(), Provenance::Table, findings)
}

fn timed_records(
    file: &Place,
    time: &TimeColumns,
    records: &[Record],
    columns: &[Candidate],
    given: Given,
    findings: &mut Findings,
) -> Result<Vec<Sample>> {
    let rows: Vec<_> = records.iter().map(|record| (record.line, &record.time)).collect();
    let times = time.read(file, &rows, findings)?;
    let sample = |column: &Candidate| match times[column.index] {
        None if given.aim.needs_times() => Err(file
            .line(records[column.index].line)
            .column(&time.header)
            .error("the time is missing")
            .with_help("give the row a time, or remove it")),
        time => Ok(column.at(time, Provenance::Table)),
    };
    columns.iter().map(sample).collect()
}

/// Labels that no key has explained may name conditions, as headers may.
fn labelled_conditions(
    table: &mut SampleTable,
    samples: &[Sample],
    records: &[Record],
    given: Given,
) -> Result<()> {
    if given.reading.descriptive_columns().next().is_some() || !given.aim.needs_times() {
        return Ok(());
    }
    let labels: Vec<_> =
        samples.iter().map(|sample| (String::new(), records[sample.index].label.clone())).collect();
    let times: Vec<_> = samples.iter().map(|sample| sample.time).collect();
    from_names::record_courses(table, &conditions(&labels.iter().collect::<Vec<_>>(), &times), samples, given)
}
