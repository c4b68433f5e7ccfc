//! What `enrich` finds. The store keeps these types as JSON.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

/// A test needs this many genes: measured ones for enrichment, and periodic ones for peak times.
pub const FEWEST_GENES: usize = 5;

/// Genes peak together from this concentration, at which about four in five lie within a quarter cycle of their mean.
/// A thousand genes pass the test with a far slighter lean.
const LEAST_CONCENTRATION: f64 = 0.5;

/// A collection of gene sets, tested in one analysis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Enrichment {
    /// The file's name, without its folder.
    pub source: String,
    /// The collection's distinct gene names.
    pub names: usize,
    /// Those that stand for a gene of the study.
    pub matched_names: usize,
    /// The q value below which a set is reported: the analysis's own.
    pub fdr: f64,
    /// Every set of the collection, best first.
    pub sets: Vec<TestedSet>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TestedSet {
    pub name: String,
    pub description: String,
    /// The measured genes, as ascending indices into the study's.
    pub members: Vec<u32>,
    pub periodic: usize,
    /// How many would be periodic among other genes of the same levels.
    pub expected: f64,
    /// Whether it is rich in periodic genes.
    pub enrichment: Option<Significance>,
    /// The circular mean of its periodic genes' peak times.
    pub peak_time: Option<f64>,
    /// Their mean resultant length.
    pub concentration: Option<f64>,
    /// Whether they peak together.
    pub clustering: Option<Significance>,
    /// For a set that passes a test, the index of the set that names its group of near-duplicates. It may be its own.
    pub leader: Option<usize>,
}

/// A P value, with Benjamini and Hochberg's q value among the sets that had the same test.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Significance {
    pub p_value: f64,
    pub q_value: f64,
}

impl Significance {
    /// The part of an effect that is sure: `effect · (1 − z(fdr) / z(q))`, its lower confidence limit if it is normal.
    /// Sorting by this puts strong findings before slight ones in huge sets, and before lucky ones in tiny sets.
    pub(super) fn sure_part(self, effect: f64, fdr: f64) -> f64 {
        let z = |chance: f64| -Normal::standard().inverse_cdf(0.5 * chance.clamp(1e-300, 1.0));
        if self.q_value < fdr { effect * (1.0 - z(fdr) / z(self.q_value)) } else { 0.0 }
    }
}

impl Enrichment {
    pub fn is_enriched(&self, set: &TestedSet) -> bool {
        set.enrichment.is_some_and(|test| test.q_value < self.fdr)
    }

    pub fn peaks_together(&self, set: &TestedSet) -> bool {
        self.leans(set) && set.concentration.is_some_and(|it| it >= LEAST_CONCENTRATION)
    }

    /// Whether its peaks lean towards one time, however slightly.
    pub(super) fn leans(&self, set: &TestedSet) -> bool {
        set.clustering.is_some_and(|test| test.q_value < self.fdr)
    }

    /// The set that names each group, with its index.
    pub fn leaders(&self) -> impl Iterator<Item = (usize, &TestedSet)> {
        self.sets.iter().enumerate().filter(|(index, set)| set.leader == Some(*index))
    }

    /// The number of sets of which something holds.
    pub fn count(&self, holds: fn(&Self, &TestedSet) -> bool) -> usize {
        self.sets.iter().filter(|set| holds(self, set)).count()
    }
}
