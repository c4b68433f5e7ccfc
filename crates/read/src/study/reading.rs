//! The choices that say how to read an experiment's table.

use crate::samples::REPLICATE;
use cophase_core::data::PeriodRange;
use cophase_core::data::Scale;
use cophase_core::text::quoted;
use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::text::NamedFile;

/// How to find an experiment's samples in its table. What is `None` is guessed.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub columns: Option<Columns>,
    pub gene_column: Option<String>,
    pub sample_column: Option<String>,
    pub time_column: Option<String>,
    pub value_column: Option<String>,
    /// The key `where`: columns, and the labels to keep in each.
    pub filter: Vec<(String, Vec<String>)>,
    /// Further cells that mean a gap.
    pub missing: Vec<String>,
    /// Columns to pass over.
    pub exclude: Vec<String>,
    pub times: TimeSource,
    pub sheet: Option<Sheet>,
    pub layout: Option<Layout>,
    pub decimal: Option<DecimalMark>,
    /// The columns to allow for. They describe samples, and never part a table into experiments.
    pub adjust: Vec<String>,
    /// Whether a key has said what to allow for, and who was sampled again.
    pub states_covariates: bool,
    pub states_subject: bool,
    pub period: Option<PeriodRange>,
    pub specimen: Specimen,
    /// The column that names who was sampled again.
    pub subject: Option<String>,
    pub scale: Option<Scale>,
    /// Whether the effective lengths beside estimated counts are read.
    pub isoform_lengths: bool,
    /// The columns that a comparison parts the table by: one, or one for each factor.
    pub by: Vec<String>,
}

/// Which of a table's columns are one piece of tissue.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Specimen {
    /// Those that their names, or an SRA run table, show to be.
    #[default]
    Shown,
    /// None: every column is a sample.
    Apart,
    /// Those that share a time and a label in this column.
    Column(String),
}

impl Reading {
    /// Whether the key `columns` keeps a header. Without the key, it keeps all.
    pub fn wants(&self, header: &str) -> bool {
        self.columns.as_ref().is_none_or(|pattern| pattern.0.is_match(header))
    }

    /// The columns that describe samples, and so never part a table into experiments.
    pub fn descriptive_columns(&self) -> impl Iterator<Item = &String> {
        self.adjust.iter().chain(&self.subject).chain(self.specimen_column())
    }

    /// Whether a key says what the words in the samples' names are, or `adjust` is "none".
    pub fn settles_names(&self) -> bool {
        self.descriptive_columns().any(|name| name == REPLICATE)
            || self.states_covariates && self.adjust.is_empty()
    }

    pub fn specimen_column(&self) -> Option<&String> {
        if let Specimen::Column(name) = &self.specimen { Some(name) } else { None }
    }
}

/// Where the sample times come from.
#[derive(Clone, Debug, Default)]
pub enum TimeSource {
    #[default]
    Headers,
    Given(Vec<f64>),
    SampleSheet(NamedFile),
}

/// Which way a table runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    GenesInRows,
    SamplesInRows,
    /// A row for each value, with its gene and time.
    Long,
}

/// The character before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DecimalMark {
    #[serde(rename = ".", alias = "point")]
    Point,
    #[serde(rename = ",", alias = "comma")]
    Comma,
}

/// A sheet of a workbook, by its name or else by its number from 1.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "super::values::Label")]
pub struct Sheet(pub String);

impl From<super::values::Label> for Sheet {
    fn from(label: super::values::Label) -> Self {
        Self(label.0)
    }
}

impl From<String> for Sheet {
    fn from(name: String) -> Self {
        Self(name)
    }
}

/// A pattern that chooses samples by their headers.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Columns(pub Regex);

impl std::str::FromStr for Columns {
    type Err = String;

    fn from_str(pattern: &str) -> Result<Self, String> {
        pattern.to_owned().try_into()
    }
}

impl TryFrom<String> for Columns {
    type Error = String;

    fn try_from(pattern: String) -> Result<Self, String> {
        Regex::new(&pattern).map(Self).map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("columns is {}, which is not a regular expression: {cause}", quoted(&pattern))
        })
    }
}
