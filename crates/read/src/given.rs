//! What the user gives beside a table, and what it is read for.

use cophase_core::Result;

use crate::sheet::sample_sheet::SampleSheet;
use crate::study::Reading;
use crate::table::filter::Filter;
use crate::table::head::Head;

/// What a study is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim<'a> {
    OneCondition,
    Comparison { by: Option<&'a str> },
    Cohort,
}

impl Aim<'_> {
    pub fn compares(self) -> bool {
        matches!(self, Self::Comparison { .. })
    }

    /// The times of a cohort are to be told, so its samples need none.
    pub fn needs_times(self) -> bool {
        self != Self::Cohort
    }
}

/// All that the steps may consult, beside the table.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub experiment: &'a str,
    pub reading: &'a Reading,
    pub sheet: Option<&'a SampleSheet>,
    pub aim: Aim<'a>,
}

impl<'a> Given<'a> {
    pub fn keys_alone(reading: &'a Reading) -> Self {
        Self { experiment: "", reading, sheet: None, aim: Aim::OneCondition }
    }

    /// The sheet, if it is a design.
    pub fn design(self) -> Option<&'a SampleSheet> {
        self.sheet.filter(|sheet| sheet.is_design)
    }

    /// What `where` asks of a table's own rows: nothing, if there is a sample sheet to ask. A design has only the rows
    /// that were kept.
    pub fn row_filter(self, head: &Head) -> Result<Filter> {
        let is_asked = |(name, _): &&(String, _)| {
            self.sheet.is_none_or(|sheet| sheet.is_design && head.named_column("", name).is_ok())
        };
        Filter::new(head, &self.reading.filter.iter().filter(is_asked).cloned().collect::<Vec<_>>())
    }
}
