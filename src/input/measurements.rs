//! What reading gives: one experiment's values as they stand.

use super::time::Time;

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
    pub time: Time,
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
}

impl Measurements {
    /// Names the row whose values were just added, or takes them back if the row is no gene.
    pub(super) fn end_row(&mut self, name: &str, place: impl FnOnce() -> String) {
        const HTSEQ_TOTALS: [&str; 5] =
            ["__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned", "__alignment_not_unique"];
        const STAR_TOTALS: [&str; 4] = ["N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"];
        if matches!(name, "" | "NA" | "N/A" | "NaN" | "nan" | "null" | "-" | "---") || name.starts_with('#') {
            self.set_aside.push((format!("{name} ({})", place()).trim_start().into(), "no gene name"));
        } else if HTSEQ_TOTALS.contains(&name)
            || STAR_TOTALS.contains(&name)
            || name.eq_ignore_ascii_case("total")
        {
            self.set_aside.push((name.into(), "a total, not a gene"));
        } else if name.contains(char::is_control) {
            self.genes.push(&name.split(char::is_control).collect::<Vec<_>>().join(" "));
        } else {
            self.genes.push(name);
        }
        self.values.truncate(self.genes.len() * self.samples.len());
    }
}
