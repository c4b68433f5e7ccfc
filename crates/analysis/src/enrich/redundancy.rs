//! Groups of sets that are nearly the same genes, as a pathway and its parent often are.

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
