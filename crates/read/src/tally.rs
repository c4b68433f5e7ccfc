//! Counting and grouping.

use std::collections::{BTreeMap, HashMap};

/// The commonest item, the greatest among equals, and how often it occurs.
pub fn commonest<T: Ord>(items: impl IntoIterator<Item = T>) -> Option<(T, usize)> {
    let mut tally = BTreeMap::new();
    for item in items {
        *tally.entry(item).or_insert(0) += 1;
    }
    tally.into_iter().max_by_key(|&(_, count)| count)
}

/// The positions that share each key, in order of first appearance.
pub fn partition<K: Eq + std::hash::Hash>(keys: impl IntoIterator<Item = K>) -> Vec<Vec<usize>> {
    let (mut parts, mut index_of) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for (position, key) in keys.into_iter().enumerate() {
        let index = *index_of.entry(key).or_insert(parts.len());
        parts.resize_with(parts.len().max(index + 1), Vec::new);
        parts[index].push(position);
    }
    parts
}

/// Sorts values, and tells whether they then count up by one, as samples' numbers do and no gene's values.
pub fn counts_up(values: &mut [f64]) -> bool {
    // Fewer may do so by chance.
    const FEWEST: usize = 8;
    values.sort_by(f64::total_cmp);
    values.len() >= FEWEST && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
}
