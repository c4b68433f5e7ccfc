//! One table's samples, parted by condition.

use crate::input::headers::{Conditions, Group, conditions, read_times};
use crate::input::measurements::{Measurements, Sample};
use crate::input::tally::partition;
use crate::input::time::Time;

/// The groups that names make of samples at these times, and whether a clock's name or a unit marks a time in them.
pub fn conditions_in(names: &[&str], times: &[Time]) -> (Conditions, bool) {
    let found = read_times(names);
    let are_timed = found.as_ref().is_some_and(|found| found.are_certain);
    let whole = || names.iter().map(|name| (name.to_string(), String::new())).collect();
    let labels: Vec<_> = found.map_or_else(whole, |found| found.labels);
    (conditions(&labels.iter().collect::<Vec<_>>(), times), are_timed)
}

pub fn conditions_in_headers<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> (Conditions, bool) {
    let (headers, times): (Vec<_>, Vec<_>) =
        samples.into_iter().map(|sample| (sample.header.as_str(), sample.time)).unzip();
    conditions_in(&headers, &times)
}

/// Whether most samples lie in two or more courses. Names of libraries, each alone, are no conditions.
pub fn are_conditions(groups: &[Group]) -> bool {
    let courses = || groups.iter().filter(|group| group.is_course);
    let size = |group: &Group| group.samples.len();
    courses().count() > 1 && 2 * courses().map(size).sum::<usize>() > groups.iter().map(size).sum()
}

/// The condition in each of cells such as `WT_ZT4`, if they hold both a time and several conditions.
pub fn conditions_beside_times(cells: &[&str]) -> Option<Vec<String>> {
    let found = read_times(cells).filter(|found| found.are_certain)?;
    let times: Vec<_> = found.times.iter().copied().collect::<Option<_>>()?;
    let groups = conditions(&found.labels.iter().collect::<Vec<_>>(), &times);
    if !are_conditions(&groups.groups) || groups.light_and_dark(&times).is_some() {
        return None;
    }
    let mut names = vec![String::new(); cells.len()];
    for group in groups.compared() {
        group.samples.iter().for_each(|&sample| names[sample].clone_from(&group.name));
    }
    Some(names)
}

/// Leaves the conditions alone in a column whose labels hold the time too.
pub fn strip_times(samples: &mut [Sample], column: &str) {
    let Some(labels) = samples.iter().map(|sample| sample.label(column)).collect::<Option<Vec<_>>>() else {
        return;
    };
    let is_of_one_time =
        |level: &Vec<usize>| level.iter().all(|&sample| samples[sample].time == samples[level[0]].time);
    let Some(names) =
        partition(&labels).iter().all(is_of_one_time).then(|| conditions_beside_times(&labels)).flatten()
    else {
        return;
    };
    for (sample, name) in samples.iter_mut().zip(names) {
        sample.set_label(column, name);
    }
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
            lengths: Vec::new(),
            passed_over: Vec::new(),
            ..*self
        }
    }
}
