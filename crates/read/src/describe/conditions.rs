//! The conditions in samples' names and labels.

use crate::headers::{Conditions, conditions_beside_times, conditions_in};
use crate::samples::{Cell, Sample, cell_in};
use crate::tally::partition;

pub fn conditions_in_headers<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> (Conditions, bool) {
    let (headers, times): (Vec<_>, Vec<_>) =
        samples.into_iter().map(|sample| (sample.header.as_str(), sample.time)).unzip();
    conditions_in(&headers, &times)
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
        if let Some(cell) = cell_in(&sample.annotations, column).cloned() {
            sample.set(Cell { label: name, ..cell });
        }
    }
}
