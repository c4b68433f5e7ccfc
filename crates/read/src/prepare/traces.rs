//! Rows that an instrument followed, as it does the wells of a plate: how they are known, named and labelled.

use std::collections::{BTreeMap, HashMap};

use cophase_core::quantile::upper_median;

use crate::matrix::Matrix;
use crate::parse::values::Names;
use crate::tally::{commonest, partition};
use crate::vocabulary::{names_trace, names_well};

/// Tissue is seldom harvested more often than hourly for two days, and a plate has at most 1,536 wells.
const FEWEST_TIMES: usize = 60;
const MOST_WELLS: usize = 1536;

/// By their names, or by times that are dense and even, and that most often have one number of samples.
pub fn are_traces(matrix: &Matrix) -> bool {
    let mut times: Vec<f64> = matrix.samples.iter().map(|sample| sample.time.comparable()).collect();
    times.sort_by(f64::total_cmp);
    let readings: Vec<&[f64]> = times.chunk_by(|a, b| a == b).collect();
    let steps = || readings.array_windows().map(|[a, b]| b[0] - a[0]);
    let are_dense = || {
        let usual = upper_median(steps());
        let alike = commonest(readings.iter().map(|it| it.len())).map_or(0, |it| it.1);
        2 * steps().filter(|step| (step / usual - 1.0).abs() < 0.1).count().min(alike) > readings.len()
    };
    readings.len() >= FEWEST_TIMES && matrix.height() <= MOST_WELLS && are_dense()
        || matrix.names.iter().take(100).all(names_trace)
}

/// Numbers the wells that share a name, so that they stay apart.
pub fn number_repeats(names: &mut Names) {
    let mut counts = HashMap::new();
    names.iter().for_each(|name| counts.entry(name).or_insert([0, 0])[0] += 1);
    let mut numbered = Names::default();
    for name in names.iter() {
        let [all, seen] = counts[name];
        let next =
            (seen + 1..).find(|number| !counts.contains_key(&*format!("{name}_{number}"))).unwrap_or(0);
        counts.insert(name, [all, next]);
        numbered.push(&if all > 1 { format!("{name}_{next}") } else { name.into() });
    }
    *names = numbered;
}

/// A name less the number or the place that ends it: `WT` of `WT_3`, `WT (B4)` and `WT rep2`.
fn stem(name: &str) -> Option<&str> {
    let is_joint = |c: char| "_ -.#()".contains(c);
    let (stem, last) = name.trim_end_matches(')').rsplit_once(is_joint)?;
    let number =
        ["replicate", "rep", "well", "r"].iter().find_map(|word| last.strip_prefix(word)).unwrap_or(last);
    let stem = stem.trim_end_matches(is_joint);
    Some(stem).filter(|_| {
        (number.parse::<u32>().is_ok() || names_well(last)) && !stem.is_empty() && !names_trace(name)
    })
}

/// Each well's label, if the names are those of replicate wells. One with no number is a group by itself.
pub fn labels<'a>(names: impl Iterator<Item = &'a str> + Clone) -> BTreeMap<String, String> {
    let label = |name: &'a str| stem(name).unwrap_or(name);
    let replicated: usize =
        partition(names.clone().map(label)).iter().map(Vec::len).filter(|&size| size > 1).sum();
    names
        .clone()
        .filter(|_| 2 * replicated > names.clone().count())
        .map(|name| (name.into(), label(name).into()))
        .collect()
}

/// Whether the rows are wells, and not the several outcomes of one.
pub fn are_places<'a>(mut names: impl Iterator<Item = &'a str>) -> bool {
    names.all(|name| names_well(name) || names_trace(name) || name.parse::<u32>().is_ok())
}

#[test]
fn wells_are_labelled_by_what_precedes_their_numbers() {
    let found = labels(["Col-0_1", "Col-0_2", "toc1-1 (B4)", "toc1-1 rep2", "control"].into_iter());
    assert_eq!(found.values().collect::<Vec<_>>(), ["Col-0", "Col-0", "control", "toc1-1", "toc1-1"]);
    assert!(labels(["ROI 1", "ROI 2", "A1", "A2"].into_iter()).is_empty());
}
