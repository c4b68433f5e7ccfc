//! The table of samples: what is known of each, and where that came from.

use std::collections::HashSet;
use std::sync::Arc;

use cophase_core::Error;
use cophase_core::text::Place;

use crate::time::Time;
use crate::vocabulary::folded;

/// The column that holds the label by which the names of one time differ.
pub const REPLICATE: &str = "replicate";

/// The samples of one table, as far as they could be described.
#[derive(Debug, Default)]
pub struct SampleTable {
    /// The header of the table that they are in.
    pub place: Place,
    /// In the table's order.
    pub rows: Vec<Sample>,
    pub passed_over: Vec<PassedOver>,
    /// Whether a design described the samples, so that nothing is guessed from their names.
    pub is_designed: bool,
    /// The columns that the table or the design shows to name the specimens, and the subjects.
    pub specimen_column: Option<String>,
    pub subject_column: Option<String>,
    /// The conditions in the samples' names, if there are several and no key says that they are subjects.
    pub conditions: Vec<NamedCondition>,
    /// Why some cells are open. Nothing can be analysed until the user has settled these.
    pub obstacles: Vec<Error>,
}

/// Where a cell of the table of samples came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    Keys,
    Sheet,
    /// The table's own rows or columns.
    Table,
    /// The sample's name.
    Name,
}

/// A row of the table of samples, and a column of values.
#[derive(Clone, Debug)]
pub struct Sample {
    /// Its place among the raw table's columns.
    pub index: usize,
    /// Its place in the sample sheet; zero without one.
    pub sheet_row: usize,
    pub header: String,
    /// The names that a design gives the table's columns behind it: one, until specimens are merged.
    pub columns: Vec<String>,
    pub time: Time,
    /// `None` while the time is unknown.
    pub time_from: Option<Provenance>,
    pub annotations: Annotations,
    /// What further rows of the sample sheet say of it, as when it is the baseline of two conditions.
    pub other_rows: Vec<Annotations>,
}

/// A sample's label in one column.
#[derive(Clone, Debug)]
pub struct Cell {
    pub column: Arc<str>,
    pub label: String,
    pub from: Provenance,
}

/// What is known of a sample beside its time.
pub type Annotations = Vec<Cell>;

/// A column of the raw table that is no sample.
#[derive(Clone, Debug)]
pub struct PassedOver {
    pub header: String,
    /// Its name in a design.
    pub name: String,
    pub reason: Exclusion,
}

/// Why a column is no sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exclusion {
    /// It holds text, or describes the genes.
    NoMeasurement,
    /// The user left it out, or it summarises others.
    Settled,
    NoTime,
}

/// Samples whose names set them apart from the others.
#[derive(Clone, Debug)]
pub struct NamedCondition {
    pub name: String,
    pub headers: Vec<String>,
}

/// The cell in a column, whatever the case and punctuation of its header.
pub fn cell_in<'a>(annotations: &'a Annotations, column: &str) -> Option<&'a Cell> {
    let exact = annotations.iter().find(|cell| *cell.column == *column);
    exact.or_else(|| annotations.iter().find(|cell| folded(&cell.column) == folded(column)))
}

pub fn label_in<'a>(annotations: &'a Annotations, column: &str) -> Option<&'a str> {
    cell_in(annotations, column).map(|cell| cell.label.as_str())
}

impl Sample {
    pub fn label(&self, column: &str) -> Option<&str> {
        label_in(&self.annotations, column)
    }

    pub fn is_labelled_by_name(&self, column: &str) -> bool {
        cell_in(&self.annotations, column).is_some_and(|cell| cell.from == Provenance::Name)
    }

    /// Adds a cell, or fills in anew the column that has its name.
    pub fn set(&mut self, cell: Cell) {
        match self.annotations.iter_mut().find(|own| folded(&own.column) == folded(&cell.column)) {
            Some(own) => (own.label, own.from) = (cell.label, cell.from),
            None => self.annotations.push(cell),
        }
    }

    /// Technical replicates as one sample. Names and labels that differ are joined by `+`.
    pub fn joined(parts: Vec<&Self>) -> Self {
        let join = |text: &dyn Fn(&Self) -> Option<&String>| {
            let mut seen = HashSet::new();
            let texts = parts.iter().filter_map(|part| text(part)).filter(|text| seen.insert(*text));
            texts.map(String::as_str).collect::<Vec<_>>().join("+")
        };
        let annotations = parts[0].annotations.iter().enumerate().map(|(column, cell)| Cell {
            label: join(&|part| part.annotations.get(column).map(|cell| &cell.label)),
            ..cell.clone()
        });
        Self {
            header: join(&|part| Some(&part.header)),
            columns: parts.iter().flat_map(|part| part.columns.clone()).collect(),
            annotations: annotations.collect(),
            other_rows: Vec::new(),
            ..*parts[0]
        }
    }
}

impl SampleTable {
    /// A short regular expression that matches these headers and no other: a shared start, a shared end, or a list.
    pub fn pattern_of(&self, own: &[String]) -> String {
        let is_own: HashSet<_> = own.iter().collect();
        let all =
            || self.rows.iter().map(|it| &it.header).chain(self.passed_over.iter().map(|it| &it.header));
        let is_exact =
            |fits: &dyn Fn(&str) -> bool| all().all(|header| fits(header) == is_own.contains(header));
        let cuts = || {
            own[0].char_indices().filter(|(_, c)| !c.is_alphabetic()).map(|(at, c)| (at, at + c.len_utf8()))
        };
        let mut starts = cuts()
            .map(|(at, after)| &own[0][..if own[0].as_bytes()[at].is_ascii_digit() { at } else { after }]);
        let mut ends = cuts().rev().map(|(at, _)| &own[0][at..]);
        if let Some(start) = starts.find(|start| is_exact(&|header| header.starts_with(start))) {
            format!("^{}", regex::escape(start))
        } else if let Some(end) = ends.find(|end| is_exact(&|header| header.ends_with(end))) {
            format!("{}$", regex::escape(end))
        } else {
            format!("^({})$", own.iter().map(|header| regex::escape(header)).collect::<Vec<_>>().join("|"))
        }
    }
}
