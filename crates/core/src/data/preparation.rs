//! The settings that an experiment was prepared with.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Darkness;

/// The settings that preparation used, guessed or given, by their keys in the study file.
///
/// It is stored as JSON, with the keys that are set in alphabetical order. Older folders lack some.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preparation {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub adjust: Vec<String>,
    /// The column of numbers that is compared along. The experiment is then one end of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub along: Option<String>,
    /// `ZT` or `CT`, where the input wrote its times so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dark: Option<Darkness>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gene_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isoform_lengths: Option<bool>,
    /// The group of each well that has one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// The format and the layout, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_missing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_count: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_level: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normalise: Option<bool>,
    /// What was added to the values, on the file's scale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reference_genes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replicates: Option<Replicates>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub specimen: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    /// Where the times came from, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub times_from: Option<String>,
    /// Whether an instrument followed each row, as it does a well.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub traces: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Scale>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub r#where: BTreeMap<String, Vec<String>>,
}

impl Preparation {
    pub fn is_normalised(&self) -> bool {
        self.normalise == Some(true)
    }
}

/// The scale of a table's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Log2,
    Log10,
    Ln,
    Linear,
    Counts,
    /// qPCR cycles: one more is half as much.
    Ct,
    /// Linear values about zero, as a trace is once its baseline is subtracted. They are fitted as they stand.
    Signed,
}

impl Scale {
    /// The name that a study file uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Log2 => "log2",
            Self::Log10 => "log10",
            Self::Ln => "ln",
            Self::Linear => "linear",
            Self::Counts => "counts",
            Self::Ct => "ct",
            Self::Signed => "signed",
        }
    }
}

/// What samples that share a time are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Replicates {
    /// Separate observations.
    #[default]
    Biological,
    /// Repeated measurements of one sample, which are averaged.
    Technical,
}
