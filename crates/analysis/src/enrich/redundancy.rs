//! Groups of sets that are nearly the same genes, as a pathway and its parent often are.

use std::collections::{BTreeMap, HashSet};

/// The Jaccard index, `|A ∩ B| / |A ∪ B|`, from which two sets tell one story.
const ALIKE: f64 = 0.5;

/// For each set, the index of the set that leads its group.
///
/// Sets come best first, as distinct indices below `genes`. Each joins the first leader that it is like, or leads.
pub fn leaders(sets: &[Vec<u32>], genes: usize) -> Vec<usize> {
    let mut leaders_holding: Vec<Vec<usize>> = vec![Vec::new(); genes];
    let mut shared = vec![0usize; sets.len()];
    let lead = |(index, set): (usize, &Vec<u32>)| {
        let mut met = Vec::new();
        for &leader in set.iter().flat_map(|&gene| &leaders_holding[gene as usize]) {
            if shared[leader] == 0 {
                met.push(leader);
            }
            shared[leader] += 1;
        }
        let alike = met.into_iter().filter(|&leader| {
            let both = std::mem::take(&mut shared[leader]);
            both as f64 >= ALIKE * (set.len() + sets[leader].len() - both) as f64
        });
        alike.min().unwrap_or_else(|| {
            set.iter().for_each(|&gene| leaders_holding[gene as usize].push(index));
            index
        })
    };
    sets.iter().enumerate().map(lead).collect()
}

/// A set of a group: its name, and all its measured genes in ascending order.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub name: &'a str,
    pub members: &'a [u32],
}

/// The place of the set that describes a group best: the most like the others, in its genes and in the words of its
/// name. Among sets that are nearly all ribosomal proteins, that is one about translation. The first wins a tie.
fn most_typical(group: &[Candidate]) -> usize {
    const MOST_COMPARED: usize = 100;
    let group = &group[..group.len().min(MOST_COMPARED)];
    let words = |set: &Candidate| -> HashSet<String> {
        let words = set.name.split(|c: char| !c.is_alphanumeric());
        words.filter(|word| word.len() > 3).map(str::to_lowercase).collect()
    };
    let words: Vec<_> = group.iter().map(words).collect();
    let jaccard = |both: usize, sizes: usize| both as f64 / (sizes - both).max(1) as f64;
    let likeness = |a: usize, b: usize| {
        let (own, other) = (group[a].members, group[b].members);
        let genes = own.iter().filter(|gene| other.binary_search(gene).is_ok()).count();
        jaccard(genes, own.len() + other.len())
            + jaccard(words[a].intersection(&words[b]).count(), words[a].len() + words[b].len())
    };
    let typicality =
        |set: usize| (0..group.len()).filter(|&other| other != set).map(|other| likeness(set, other)).sum();
    let scores: Vec<f64> = (0..group.len()).map(typicality).collect();
    (0..group.len()).fold(0, |best, set| if scores[set] > scores[best] { set } else { best })
}

/// The groups, the best first, each with its most typical set first. `evidence` is as `leaders` takes it.
pub fn groups(sets: &[Candidate], evidence: &[Vec<u32>], genes: usize) -> Vec<Vec<usize>> {
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (set, leader) in leaders(evidence, genes).into_iter().enumerate() {
        groups.entry(leader).or_default().push(set);
    }
    let named = |mut group: Vec<usize>| {
        let typical = most_typical(&group.iter().map(|&set| sets[set]).collect::<Vec<_>>());
        group[..=typical].rotate_right(1);
        group
    };
    groups.into_values().map(named).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_is_named_by_the_set_most_like_the_others() {
        let ribosome_and = |more: &[u32]| (0..27).chain(more.iter().copied()).collect::<Vec<u32>>();
        let members = [ribosome_and(&[30]), ribosome_and(&[31]), ribosome_and(&[31, 32]), (40..50).collect()];
        let names =
            ["Selenocysteine synthesis", "Translation elongation", "Translation termination", "Clock"];
        let sets: Vec<_> =
            names.iter().zip(&members).map(|(name, members)| Candidate { name, members }).collect();
        assert_eq!(groups(&sets, &members, 50), [vec![1, 0, 2], vec![3]]);
    }
}
