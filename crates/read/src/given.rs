//! What the user gives beside a table, and what it is read for.

use cophase_core::Result;

use cophase_core::text::Remedy;
use cophase_core::{Error, message};

use crate::sheet::sample_sheet::SampleSheet;
use crate::study::Reading;
use crate::table::filter::Filter;
use crate::table::head::Head;

/// What a study is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim<'a> {
    OneCondition,
    Comparison {
        by: Option<&'a str>,
    },
    /// A comparison of the two ends of a column of numbers.
    Along(&'a str),
    Cohort,
}

impl<'a> Aim<'a> {
    pub fn comparing(by: Option<&'a str>, along: Option<&'a str>) -> Result<Self> {
        match (by, along) {
            (_, None) => Ok(Self::Comparison { by }),
            (None, Some(column)) => Ok(Self::Along(column)),
            (Some(_), Some(_)) => Err(Error::input(message!(
                "give {} or {}, and not both",
                Remedy::key("by"),
                Remedy::key("along")
            ))
            .with_help(message!(
                "allow for the groups with {}, or choose one with {}",
                Remedy::key("adjust"),
                Remedy::key("where")
            ))),
        }
    }

    /// What the comparison is by, or along.
    pub fn compared(self) -> Option<&'a str> {
        match self {
            Self::Comparison { by } => by,
            Self::Along(column) => Some(column),
            Self::OneCondition | Self::Cohort => None,
        }
    }

    pub fn compares(self) -> bool {
        matches!(self, Self::Comparison { .. } | Self::Along(_))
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
