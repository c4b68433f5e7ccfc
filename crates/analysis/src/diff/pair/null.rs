//! The distribution of the log odds among genes with no difference, by quadrature.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::nodes;
use super::observation::Observe;
use super::prior::{Posterior, Prior};
use crate::diff::covariance::Complex;
use crate::diff::rhythm::LEAST_P_VALUE;

const NODES_PER_GENE: usize = 8;
const FEWEST_NODES: usize = 4096;
const MOST_NODES: usize = 65_536;
/// The nodes reach out to errors whose P value is about `exp(−DEEPEST)`.
const DEEPEST: f64 = 26.0;
/// Below this the nodes are too few, and the tail falls as a log Bayes factor's must: by e for each unit.
const SHALLOWEST_TAIL: f64 = 1e-7;
/// No gene counts for less among the unchanged. Noise that samples share can pass for many small changes, and a
/// prior that believed in them would excuse its own false calls.
const LEAST_UNCHANGED: f64 = 0.5;

/// What a node has before it is given a gene. The views share these.
pub struct Node {
    /// Uniforms that choose the gene, and the size of its rhythm.
    place: f64,
    size: f64,
    /// Of that rhythm about its posterior mean, in standard deviations.
    scatter: Complex,
    surprise: f64,
    errors: [Complex; 2],
    weight: f64,
}

impl Node {
    /// For a study of so many genes.
    pub fn all(genes: usize) -> Vec<Self> {
        let count = (NODES_PER_GENE * genes).clamp(FEWEST_NODES, MOST_NODES);
        let node = |index: usize| {
            let [place, size, radius, turn, split, first_turn, second_turn] = nodes::uniform(index);
            // Spacing the surprises by squares spends most nodes on rare errors.
            let depth = (index as f64 + 0.5) / count as f64;
            Self {
                place,
                size,
                scatter: nodes::normal(radius, turn),
                surprise: DEEPEST * depth * depth,
                errors: [(split, first_turn), (1.0 - split, second_turn)]
                    .map(|it| Complex::from_polar(it.0.sqrt(), TAU * it.1)),
                weight: depth,
            }
        };
        (0..count).into_par_iter().map(node).collect()
    }
}

pub struct Null {
    /// Each node's log odds, largest first, with the weight of all nodes up to it.
    tail: Vec<(f64, f64)>,
    /// The expected share of genes with no difference.
    pub unchanged_share: f64,
}

impl Null {
    /// Each node takes a real gene, gives both conditions its likely rhythm, and adds errors. A gene counts
    /// by its probability of being unchanged, so that where most rhythms change, a rhythm is itself a sign of change.
    pub fn new(prior: &Prior, nodes: &[Node], observe: &Observe, posteriors: &[Posterior]) -> Self {
        let mut unchanged = 0.0;
        let accumulate = |posterior: &Posterior| {
            unchanged += posterior.unchanged.max(LEAST_UNCHANGED);
            unchanged
        };
        let cumulative: Vec<f64> = posteriors.iter().map(accumulate).collect();
        let weigh = |node: &Node| {
            let at =
                cumulative.partition_point(|&sum| sum < node.place * unchanged).min(posteriors.len() - 1);
            let gene = observe(at);
            let rhythm = prior.common_rhythm(&gene, &posteriors[at], node.size, node.scatter);
            let (gene, density) = gene.of_one_rhythm(rhythm, node.surprise, node.errors);
            (prior.log_odds(&gene), node.weight * density)
        };
        let mut tail: Vec<(f64, f64)> = nodes.par_iter().map(weigh).collect();
        tail.par_sort_by(|a, b| b.0.total_cmp(&a.0));
        let (total, mut passed) = (tail.iter().map(|node| node.1).sum::<f64>(), 0.0);
        for (_, weight) in &mut tail {
            passed += *weight / total;
            *weight = passed.min(1.0);
        }
        tail.retain(|&(_, p_value)| p_value >= SHALLOWEST_TAIL);
        Self { tail, unchanged_share: unchanged / posteriors.len() as f64 }
    }

    pub fn p_value(&self, log_odds: f64) -> f64 {
        match (self.tail.partition_point(|node| node.0 >= log_odds), self.tail.first()) {
            (0, Some(&(edge, p_value))) => (p_value * (edge - log_odds).exp()).max(LEAST_P_VALUE),
            (beyond, _) => self.tail.get(beyond).map_or(1.0, |node| node.1),
        }
    }
}
