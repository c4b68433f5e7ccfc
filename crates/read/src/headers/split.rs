//! The conditions in names that hold times too.

use super::{Conditions, Group, conditions, read_times};
use crate::time::Time;

/// The groups that names make of samples at these times, and whether a clock's name or a unit marks a time in them.
pub fn conditions_in(names: &[&str], times: &[Time]) -> (Conditions, bool) {
    let found = read_times(names);
    let are_timed = found.as_ref().is_some_and(|found| found.are_certain);
    let whole = || names.iter().map(|name| (name.to_string(), String::new())).collect();
    let labels: Vec<_> = found.map_or_else(whole, |found| found.labels);
    (conditions(&labels.iter().collect::<Vec<_>>(), times), are_timed)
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
