//! The label by which the headers of one time differ: `donor1` in `donor1_4h`.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::headers::read_times;
use crate::samples::{Cell, Provenance, REPLICATE, Sample};
use crate::vocabulary::{folded, numbers_a_repeat};

/// Gives the samples their labels, unless there are none or a sheet has given some.
pub fn label_replicates(samples: &mut [Sample]) {
    if samples
        .iter()
        .take(1)
        .flat_map(|sample| &sample.annotations)
        .any(|cell| folded(&cell.column) == REPLICATE)
    {
        return;
    }
    let Some(found) = read_times(&samples.iter().map(|sample| sample.header.as_str()).collect::<Vec<_>>())
    else {
        return;
    };
    let words: Vec<Vec<&str>> = (found.labels.iter())
        .map(|(before, after)| {
            [before, after].into_iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()))
        })
        .map(|words| words.filter(|word| !word.is_empty() && !numbers_a_repeat(word)).collect())
        .collect();
    let word = |sample: usize, place: usize| words[sample].get(place).copied().unwrap_or_default();
    let differs_at_one_time = |&place: &usize| {
        let mut first = HashMap::new();
        samples.iter().enumerate().any(|(index, sample)| {
            *first.entry(sample.time.comparable().to_bits()).or_insert(word(index, place))
                != word(index, place)
        })
    };
    let mut places: Vec<_> =
        (0..words.iter().map(Vec::len).max().unwrap_or(0)).filter(differs_at_one_time).collect();
    // A sequencer's running number, as in `donor1_4h_S17`, would make every label unique.
    let recurs = |place: &usize| {
        (0..words.len()).map(|index| word(index, *place)).collect::<HashSet<_>>().len() < words.len()
    };
    if places.iter().any(recurs) {
        places.retain(recurs);
    }
    let name: Arc<str> = REPLICATE.into();
    for (index, sample) in samples.iter_mut().enumerate().filter(|_| !places.is_empty()) {
        let own: Vec<_> =
            places.iter().map(|&place| word(index, place)).filter(|word| !word.is_empty()).collect();
        // R numbers repeats from the second: `ZT0 ZT0.1 ZT0.2`.
        let label = if own.is_empty() { "0".into() } else { own.join("_") };
        sample.annotations.push(Cell { column: name.clone(), label, from: Provenance::Name });
    }
}
