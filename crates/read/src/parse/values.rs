//! One table's values as they stand.

use crate::study::Scale;
use crate::vocabulary::{describes_samples, search_mark};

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

/// The genes of a table, and their values in the file's order and on its scale.
#[derive(Clone, Debug, Default)]
pub struct Values {
    pub genes: Names,
    /// The number of samples.
    pub width: usize,
    /// A row for each gene. NaN is a gap.
    pub cells: Vec<f32>,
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
}

impl Values {
    /// The same rows in some of the samples.
    pub fn of_samples(&self, chosen: &[usize]) -> Self {
        let rows = self.cells.chunks_exact(self.width.max(1));
        Self {
            genes: self.genes.clone(),
            width: chosen.len(),
            cells: rows.flat_map(|row| chosen.iter().map(|&sample| row[sample])).collect(),
            set_aside: self.set_aside.clone(),
            lengths: Vec::new(),
            ..*self
        }
    }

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
        self.cells.truncate(self.genes.len() * self.width);
    }
}

pub const COMMENTED_OUT: &str = "commented out";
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
