//! What a file says of its samples, as it is written.

use cophase_core::text::Place;

use super::descriptions::Description;
use crate::detect::roles::Roles;
use crate::grid::row::Row;
use crate::samples::{Annotations, Cell, Provenance};
use crate::table::candidates::Candidate;
use crate::table::head::{Content, Head};
use crate::table::time_columns::{TimeCells, TimeColumns};

/// The columns of one table that may be samples.
pub struct RawSamples {
    /// The place of the header.
    pub place: Place,
    /// The experiment's name inside a table that holds several.
    pub part: String,
    pub headings: Vec<Heading>,
    pub details: Details,
    /// The column that the table shows to name its specimens.
    pub specimen_column: Option<String>,
}

/// A [`Candidate`] that outlives its table.
pub struct Heading {
    pub index: usize,
    pub header: String,
    pub content: Content,
}

/// What a table has beside a name for each sample.
pub enum Details {
    None,
    /// The names are those of files.
    Paths,
    /// The names may do no more than number a mass spectrometer's reporter channels.
    Channels,
    /// Rows that describe the columns, and perhaps a title for each column.
    Descriptions {
        file: Place,
        line: u64,
        titles: Option<Vec<String>>,
        rows: Vec<Description>,
    },
    /// Each sample is a row, or many.
    Records {
        file: Place,
        time: Option<TimeColumns>,
        records: Vec<Record>,
    },
}

/// One sample, as a row describes it.
pub struct Record {
    pub line: u64,
    pub label: String,
    pub time: TimeCells,
    pub annotations: Annotations,
}

impl Record {
    pub fn of(roles: &Roles, row: &Row) -> Self {
        let (time, label) = roles.key(row);
        let annotations = roles.annotated.iter().map(|(column, name)| Cell {
            column: name.clone(),
            label: row.cell(*column).into(),
            from: Provenance::Table,
        });
        Self { line: row.line, label, time, annotations: annotations.collect() }
    }
}

impl Heading {
    pub fn of_numbers(index: usize, header: &str) -> Self {
        Self { index, header: header.into(), content: Content::Numbers }
    }

    pub fn candidate(&self) -> Candidate<'_> {
        Candidate { index: self.index, header: &self.header, content: self.content }
    }
}

impl RawSamples {
    pub fn new(place: Place, headings: Vec<Heading>, details: Details) -> Self {
        Self { place, part: String::new(), headings, details, specimen_column: None }
    }

    pub fn of_records(head: &Head, roles: &Roles, part: String, records: Vec<Record>) -> Self {
        let headings = records
            .iter()
            .enumerate()
            .map(|(index, record)| Heading::of_numbers(index, &record.label))
            .collect();
        let details = Details::Records { file: head.grid.name.clone(), time: roles.time.clone(), records };
        Self { part, ..Self::new(head.place(), headings, details) }
    }
}
