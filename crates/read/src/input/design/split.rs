//! One table's samples, parted by condition.

use std::collections::{BTreeSet, HashMap};

use crate::input::headers::{conditions, read_times};
use crate::input::measurements::{Measurements, Sample};
use crate::input::vocabulary::{folded, is_library_accession, mentions_condition, names_condition};
use crate::study::Reading;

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

/// The columns that name conditions, differ among these samples, and are in none of `adjust`, `where` and `by`.
pub fn unsettled_conditions(samples: &[&Sample], reading: &Reading) -> Vec<String> {
    let settled = reading
        .descriptive_columns()
        .chain(reading.filter.iter().map(|(name, _)| name))
        .chain(reading.compared_columns());
    let settled: Vec<_> = settled.map(|name| folded(name)).collect();
    // A "group" such as `ZT4` only repeats the time.
    let differs_at_one_time = |name: &str| {
        let mut first = HashMap::new();
        samples.iter().any(|sample| {
            *first.entry(sample.time.comparable().to_bits()).or_insert(sample.label(name))
                != sample.label(name)
        })
    };
    let is_course = |name: &str| {
        samples
            .iter()
            .filter(|sample| sample.label(name) == samples[0].label(name))
            .any(|sample| sample.time != samples[0].time)
    };
    let variety = |name: &str| samples.iter().map(|sample| sample.label(name)).collect::<BTreeSet<_>>().len();
    // An age or a dose with many values is a quantity.
    let is_condition = |name: &str| {
        let key = samples[0].label(name).and_then(|label| label.split_once(':')).map_or("", |(key, _)| key);
        let is_mentioned = mentions_condition(name) || mentions_condition(key);
        (names_condition(name) || is_mentioned && variety(name) <= 4)
            && variety(name) > 1
            && !samples[0].label(name).is_some_and(is_library_accession)
    };
    // Allowing for each subject allows for their sex too.
    let is_absorbed = |name: &str| {
        reading.adjust.iter().chain(&reading.subject).any(|adjusted| {
            let mut first = HashMap::new();
            samples.iter().all(|sample| {
                sample.label(adjusted).is_some_and(|level| {
                    *first.entry(level).or_insert(sample.label(name)) == sample.label(name)
                })
            }) && 2 * first.len() <= samples.len()
        })
    };
    let names =
        samples.iter().take(1).flat_map(|sample| &sample.annotations).map(|(name, _)| name.to_string());
    names
        .filter(|name| {
            is_condition(name)
                && !settled.contains(&folded(name))
                && !is_absorbed(name)
                && (differs_at_one_time(name) || is_course(name))
        })
        .collect()
}

impl Measurements {
    /// The same rows in some of the samples.
    pub fn with_samples(&self, chosen: &[usize]) -> Self {
        let rows = self.values.chunks_exact(self.samples.len().max(1));
        Self {
            part: self.part.clone(),
            specimen_column: self.specimen_column.clone(),
            subject_column: self.subject_column.clone(),
            genes: self.genes.clone(),
            samples: chosen.iter().map(|&sample| self.samples[sample].clone()).collect(),
            values: rows.flat_map(|row| chosen.iter().map(|&sample| row[sample])).collect(),
            set_aside: self.set_aside.clone(),
            ..*self
        }
    }
}
