//! One table's samples, parted by condition.

use crate::input::headers::{conditions, read_times};
use crate::input::measurements::{Measurements, Sample};

/// The name and the samples of each condition that has a course of its own in the headers.
pub fn header_conditions(samples: &[Sample]) -> Vec<(String, Vec<usize>)> {
    let headers: Vec<_> = samples.iter().map(|sample| sample.header.as_str()).collect();
    let whole = || headers.iter().map(|header| (header.to_string(), String::new())).collect();
    let labels: Vec<_> = read_times(&headers).map_or_else(whole, |found| found.labels);
    let times: Vec<_> = samples.iter().map(|sample| sample.time).collect();
    let found = conditions(&labels.iter().collect::<Vec<_>>(), &times);
    let groups = if found.courses().count() > 1 { found.groups } else { found.doubtful };
    // Names of libraries, each alone, are no conditions.
    match groups.iter().filter(|group| group.is_course).map(|group| group.samples.len()).sum::<usize>() {
        in_courses if 2 * in_courses > samples.len() => {
            groups.into_iter().map(|group| (group.name, group.samples)).collect()
        }
        _ => Vec::new(),
    }
}

impl Measurements {
    /// The same rows in some of the samples.
    pub fn with_samples(&self, chosen: &[usize]) -> Self {
        let rows = self.values.chunks_exact(self.samples.len().max(1));
        Self {
            part: self.part.clone(),
            genes: self.genes.clone(),
            samples: chosen.iter().map(|&sample| self.samples[sample].clone()).collect(),
            values: rows.flat_map(|row| chosen.iter().map(|&sample| row[sample])).collect(),
            set_aside: self.set_aside.clone(),
            ..*self
        }
    }
}
