//! The columns of a sheet that `init` and the page offer as conditions, judged by how their labels lie over the times.

use super::course::TIMES_OF_A_COURSE;
use std::collections::HashSet;

use crate::samples::Sample;
use crate::study::Reading;
use crate::tally::partition;
use crate::vocabulary::{
    folded, is_library_accession, mentions_condition, names_condition, names_technicality,
};

/// How much a column sounds like conditions, the most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    /// Its header says so.
    Named,
    /// Each of its labels is a word, and has a whole course.
    Worded,
}

/// A column, and the samples of each of its levels.
pub struct PossibleConditions {
    pub column: String,
    pub likelihood: Likelihood,
    pub levels: Vec<Vec<usize>>,
}

/// The columns that part these samples and that no key has settled, the likeliest first. Of columns that part them
/// alike, only the first is given.
pub fn possible_conditions(samples: &[Sample], reading: &Reading) -> Vec<PossibleConditions> {
    let settled =
        reading.descriptive_columns().chain(reading.filter.iter().map(|(name, _)| name)).chain(&reading.by);
    let settled: Vec<_> = settled.map(|name| folded(name)).collect();
    let judge = |name: &str| {
        let labels: Vec<_> = samples.iter().map(|sample| sample.label(name).unwrap_or_default()).collect();
        let levels = partition(&labels);
        let is_open = levels.len() > 1 && !settled.contains(&folded(name));
        let likelihood = is_open.then(|| likelihood(samples, name, &labels, &levels))??;
        Some(PossibleConditions { column: name.into(), likelihood, levels })
    };
    let names = samples.iter().take(1).flat_map(|sample| &sample.annotations);
    let mut found: Vec<_> = names.filter_map(|cell| judge(&cell.column)).collect();
    found.sort_by_key(|column| column.likelihood);
    let mut seen = HashSet::new();
    found.retain(|column| seen.insert(column.levels.clone()));
    found
}

fn times_among(samples: &[Sample], members: impl IntoIterator<Item = usize>) -> usize {
    members
        .into_iter()
        .map(|sample| samples[sample].time.comparable().to_bits())
        .collect::<HashSet<_>>()
        .len()
}

fn share_times(samples: &[Sample], levels: &[Vec<usize>]) -> bool {
    levels.iter().map(|level| times_among(samples, level.iter().copied())).sum::<usize>()
        > times_among(samples, 0..samples.len())
}

/// Whether each level has a course, beside the others' and not after them.
pub fn run_side_by_side(samples: &[Sample], levels: &[Vec<usize>]) -> bool {
    levels.iter().all(|level| times_among(samples, level.iter().copied()) >= TIMES_OF_A_COURSE)
        && share_times(samples, levels)
}

fn likelihood(
    samples: &[Sample],
    header: &str,
    labels: &[&str],
    levels: &[Vec<usize>],
) -> Option<Likelihood> {
    let key = labels[0].split_once(':').map_or("", |(key, _)| key);
    // An age or a dose with many values is a quantity, and a "group" such as `ZT4` only repeats the time.
    let is_mentioned = (mentions_condition(header) || mentions_condition(key)) && levels.len() <= 4;
    let spans_times = levels.iter().any(|level| times_among(samples, level.iter().copied()) > 1);
    if (names_condition(header) || is_mentioned) && !is_library_accession(labels[0]) && spans_times {
        return Some(Likelihood::Named);
    }
    let are_counted = count_up(&levels.iter().map(|level| labels[level[0]]).collect::<Vec<_>>());
    (run_side_by_side(samples, levels) && !names_technicality(header) && !are_counted)
        .then_some(Likelihood::Worded)
}

/// Whether labels differ in a number alone, or are the first letters of the alphabet.
pub fn count_up(labels: &[&str]) -> bool {
    let stem = |label: &str| label.replace(|c: char| c.is_ascii_digit(), "");
    let is_early_letter = |label: &&str| matches!(label.to_ascii_lowercase().as_bytes(), [letter] if usize::from(letter.wrapping_sub(b'a')) < labels.len());
    labels.iter().all(|label| stem(label) == stem(labels[0])) || labels.iter().all(is_early_letter)
}
