//! The paper's count of reproducible genes: those whose removal ends the agreement of two rankings.

use statrs::distribution::{ContinuousCDF, StudentsT};

const SIGNIFICANCE: f64 = 0.05;
/// Each k costs a pass over the genes, so k rises in this many strides and only the last is walked gene by gene.
const STRIDES: usize = 1000;
const CURVE_POINTS: usize = 100;

/// The genes that are left when those in the top k of both rankings are removed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Remainder {
    pub top: usize,
    pub removed: usize,
    /// Spearman's; zero with fewer than two genes.
    pub correlation: f64,
    significant: bool,
}

/// Raises k from zero until no positive correlation is left, and gives about a hundred steps, both ends included.
pub(super) fn peel(scores: &[(f32, f32)]) -> Vec<Remainder> {
    let rankings = Rankings::new(scores);
    let stride = scores.len().div_ceil(STRIDES).max(1);
    let mut steps = Vec::new();
    let mut last = rankings.without_top(0);
    while last.significant {
        steps.push(last);
        last = rankings.without_top(last.top + stride);
    }
    if let Some(before) = steps.last() {
        let within = (before.top + 1..last.top).map(|top| rankings.without_top(top));
        last = within.into_iter().find(|rest| !rest.significant).unwrap_or(last);
    }
    let thinned = steps.iter().step_by(steps.len().div_ceil(CURVE_POINTS).max(1));
    thinned.copied().chain([last]).collect()
}

/// Two orders of the same genes, best first. A gene is known by its place in the first.
struct Rankings {
    /// For each gene, its place in the second order.
    second_place: Vec<usize>,
    second_order: Vec<usize>,
}

impl Rankings {
    fn new(scores: &[(f32, f32)]) -> Self {
        let mut scores = scores.to_vec();
        scores.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut second_order: Vec<usize> = (0..scores.len()).collect();
        second_order.sort_by(|&a, &b| scores[b].1.total_cmp(&scores[a].1));
        let mut second_place = vec![0; scores.len()];
        second_order.iter().enumerate().for_each(|(place, &gene)| second_place[gene] = place);
        Self { second_place, second_order }
    }

    fn without_top(&self, top: usize) -> Remainder {
        let genes = self.second_order.len();
        let kept = |gene: &usize| *gene >= top || self.second_place[*gene] >= top;
        let mut first_rank = vec![0; genes];
        (0..genes).filter(kept).enumerate().for_each(|(rank, gene)| first_rank[gene] = rank);
        let (mut left, mut squared_differences) = (0, 0.0);
        for gene in self.second_order.iter().copied().filter(kept) {
            squared_differences += (first_rank[gene].abs_diff(left) as f64).powi(2);
            left += 1;
        }
        let n = left as f64;
        let correlation = if left < 2 { 0.0 } else { 1.0 - 6.0 * squared_differences / (n * (n * n - 1.0)) };
        let t = correlation * ((n - 2.0) / (1.0 - correlation * correlation)).sqrt();
        let significant = StudentsT::new(0.0, 1.0, n - 2.0).is_ok_and(|null| null.sf(t) < SIGNIFICANCE);
        Remainder { top, removed: genes - left, correlation, significant }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn the_rest_are_ranked_afresh() {
        let rankings = Rankings::new(&[(5.0, 4.0), (4.0, 5.0), (3.0, 1.0), (2.0, 3.0), (1.0, 2.0)]);
        assert!((rankings.without_top(0).correlation - 0.6).abs() < 1e-12);
        assert_eq!(rankings.without_top(1).removed, 0);
        let rest = rankings.without_top(2);
        assert_eq!((rest.removed, rest.correlation), (2, -0.5));
    }

    #[test]
    fn the_genes_that_both_rankings_favour_are_counted() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let lift = |gene: usize| if gene < 400 { 2.0 - gene as f32 / 400.0 } else { 0.0 };
        let scores: Vec<(f32, f32)> = (0..3000)
            .map(|gene| (lift(gene) + rng.random::<f32>(), lift(gene) + rng.random::<f32>()))
            .collect();
        let (last, rankings) = (*peel(&scores).last().unwrap(), Rankings::new(&scores));
        assert!((330..=420).contains(&last.removed), "{last:?}");
        assert!(!last.significant && rankings.without_top(last.top - 1).significant);
    }

    #[test]
    fn equal_rankings_and_tiny_ones_come_to_an_end() {
        let equal: Vec<(f32, f32)> = (0..50).map(|gene| (gene as f32, gene as f32)).collect();
        assert_eq!(peel(&equal).last().unwrap().removed, 48);
        for genes in 0..3 {
            assert_eq!(peel(&equal[..genes]).last().unwrap().removed, 0);
        }
    }
}
