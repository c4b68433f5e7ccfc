//! Who gave each sample.

use std::collections::HashMap;

/// The people, animals or cultures of one experiment that were sampled again, here or in another.
#[derive(Clone, Debug, PartialEq)]
pub struct Subjects {
    /// The column that names them.
    pub column: String,
    /// Distinct. Equal names in two experiments are one subject.
    pub names: Vec<String>,
    /// For each sample, an index into `names`.
    pub of_sample: Vec<u32>,
}

impl Subjects {
    pub fn new(column: &str, labels: &[String]) -> Self {
        let (mut names, mut indices) = (Vec::new(), HashMap::new());
        let index = |label: &String| {
            *indices.entry(label.clone()).or_insert_with(|| {
                names.push(label.clone());
                names.len() as u32 - 1
            })
        };
        let of_sample = labels.iter().map(index).collect();
        Self { column: column.into(), names, of_sample }
    }

    pub fn name_of(&self, sample: usize) -> &str {
        &self.names[self.of_sample[sample] as usize]
    }

    pub fn samples_each(&self) -> f64 {
        self.of_sample.len() as f64 / self.names.len() as f64
    }

    /// Whether there are several, and some give several samples. Only then do they matter within the experiment.
    pub fn are_repeated(&self) -> bool {
        (2..self.of_sample.len()).contains(&self.names.len())
    }
}
