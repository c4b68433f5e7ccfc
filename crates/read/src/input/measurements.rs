//! What reading gives: one experiment's values as they stand.

use std::sync::Arc;

use super::time::Time;
use super::vocabulary::{describes_samples, folded};
use crate::study::Scale;

/// Many names in one allocation.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// A column of values.
#[derive(Clone, Debug)]
pub struct Sample {
    pub header: String,
    /// The names that a design gives the table's columns behind it: one, until specimens are merged.
    pub columns: Vec<String>,
    pub time: Time,
    pub annotations: Annotations,
    /// What further rows of the sample sheet say of it, as when it is the baseline of two conditions.
    pub other_rows: Vec<Annotations>,
}

/// What else is known of a sample: pairs of a column's header and the sample's cell.
pub type Annotations = Vec<(Arc<str>, String)>;

pub fn label_in<'a>(annotations: &'a Annotations, column: &str) -> Option<&'a str> {
    let exact = annotations.iter().find(|(name, _)| **name == *column);
    let found = exact.or_else(|| annotations.iter().find(|(name, _)| folded(name) == folded(column)));
    found.map(|(_, label)| label.as_str())
}

impl Sample {
    /// The sample's cell in a column, whatever the case and punctuation of its header.
    pub fn label(&self, column: &str) -> Option<&str> {
        label_in(&self.annotations, column)
    }

    pub fn set_label(&mut self, column: &str, label: String) {
        match self.annotations.iter_mut().find(|(name, _)| folded(name) == folded(column)) {
            Some((_, own)) => *own = label,
            None => self.annotations.push((column.into(), label)),
        }
    }

    /// Technical replicates as one sample. Names and labels that differ are joined by `+`.
    pub fn joined(parts: Vec<&Self>) -> Self {
        let join = |text: &dyn Fn(&Self) -> Option<&String>| {
            let mut seen = std::collections::HashSet::new();
            let texts = parts.iter().filter_map(|part| text(part)).filter(|text| seen.insert(*text));
            texts.map(String::as_str).collect::<Vec<_>>().join("+")
        };
        let annotations = parts[0].annotations.iter().enumerate().map(|(column, (name, _))| {
            (name.clone(), join(&|part| part.annotations.get(column).map(|(_, label)| label)))
        });
        Self {
            header: join(&|part| Some(&part.header)),
            columns: parts.iter().flat_map(|part| part.columns.clone()).collect(),
            time: parts[0].time,
            annotations: annotations.collect(),
            other_rows: Vec::new(),
        }
    }
}

/// A column that could be a sample, and is none.
#[derive(Clone, Debug)]
pub struct PassedOver {
    pub name: String,
    /// Whether that is for want of a time, and not by the user's choice.
    pub is_open: bool,
}

/// One experiment's chosen samples, in the file's order and on its scale.
#[derive(Clone, Debug, Default)]
pub struct Measurements {
    /// The experiment's name inside a table that holds several.
    pub part: Option<String>,
    pub genes: Names,
    pub samples: Vec<Sample>,
    /// A row for each gene. NaN is a gap.
    pub values: Vec<f32>,
    /// Rows that are not measurements of a gene, and why.
    pub set_aside: Vec<(String, &'static str)>,
    /// The scale that the format or a header shows, and the reason.
    pub scale: Option<(Scale, &'static str)>,
    /// Whether a title or header speaks of qPCR cycles, which the values may or may not be.
    pub mentions_cycles: bool,
    /// Whether rows that the aliases give one gene add up, as transcripts do.
    pub rows_add_up: bool,
    /// Each value's effective length in bases, where a program has estimated it. Empty otherwise.
    pub lengths: Vec<f32>,
    /// Whether the rows are genes already, whose lengths follow their isoforms.
    pub lengths_are_of_genes: bool,
    /// Whether a design described the samples, so that nothing is guessed from their names.
    pub is_designed: bool,
    /// The columns that could be samples and were not taken, by their names in a design.
    pub passed_over: Vec<PassedOver>,
    /// The columns that the table itself shows to name its specimens, and its subjects.
    pub specimen_column: Option<String>,
    pub subject_column: Option<String>,
}

impl Measurements {
    /// Names the row whose values were just added, or takes them back if the row is no gene.
    pub(super) fn end_row(&mut self, name: &str, place: impl FnOnce() -> String) {
        match reason_to_set_aside(name) {
            Some(NO_NAME) => {
                self.set_aside.push((format!("{name} ({})", place()).trim_start().into(), NO_NAME))
            }
            Some(reason) => self.set_aside.push((name.into(), reason)),
            None if name.contains(char::is_control) => self.genes.push(&name.replace(char::is_control, " ")),
            None => self.genes.push(name),
        }
        self.values.truncate(self.genes.len() * self.samples.len());
    }
}

pub const DECOY: &str = "a decoy";
pub const CONTAMINANT: &str = "a contaminant";
pub const DESCRIBES_SAMPLES: &str = "describes the samples";
const NO_NAME: &str = "no gene name";

/// Why a row of this name is not a gene's, if it is not.
pub fn reason_to_set_aside(name: &str) -> Option<&'static str> {
    match name {
        "" | "NA" | "N/A" | "NaN" | "null" | "-" | "---" | "#N/A" | "#NAME?" | "#REF!" | "#VALUE!" => {
            Some(NO_NAME)
        }
        // HTSeq's and STAR's counts of the reads that fell on no gene, and a spreadsheet's sum.
        "__no_feature"
        | "__ambiguous"
        | "__too_low_aQual"
        | "__not_aligned"
        | "__alignment_not_unique"
        | "N_unmapped"
        | "N_multimapping"
        | "N_noFeature"
        | "N_ambiguous"
        | "Total"
        | "TOTAL"
        | "total" => Some("a total, not a gene"),
        "no_feature" | "ambiguous" | "too_low_aQual" | "not_aligned" | "alignment_not_unique" => {
            Some("a total, not a gene")
        }
        _ if describes_samples(name) => Some(DESCRIBES_SAMPLES),
        _ => search_mark(name),
    }
}

/// What a search engine's mark before a protein's name says of it.
pub fn search_mark(name: &str) -> Option<&'static str> {
    let begins = |marks: &[&str]| marks.iter().any(|mark| name.starts_with(mark));
    match () {
        () if begins(&["REV__", "rev_", "DECOY_"]) => Some(DECOY),
        () if begins(&["CON__", "Cont_", "contam_", "cRAP-"]) => Some(CONTAMINANT),
        () => None,
    }
}
