//! How the calls from parts of a study agree: the paper's section 3.4 and Figure 6.

use serde::{Deserialize, Serialize};

use crate::evaluate::ListMatch;

/// The groups of experiments that one tag makes, each refitted and called with the strict rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubsetComparison {
    pub tag: String,
    /// Genes that the combined analysis calls with the strict rule.
    pub combined_called: usize,
    /// A value of the tag each, in the study's order.
    pub subsets: Vec<Subset>,
    /// The subsets' calls against each other and the combined call: Figure 6 (a) and (b).
    pub overlap: Overlap,
    pub lists: Vec<ListMatch>,
    /// The published lists against each other and the combined call: Figure 6 (c). `None` without lists.
    pub list_overlap: Option<Overlap>,
    /// Each pair of subsets.
    pub reproducibility: Vec<Reproducibility>,
    /// Strict calls from the study's first experiments, at the combined fit's periods and shifts.
    pub growth: Vec<Growth>,
    /// A sentence each: the subsets' fits, and names that matched no gene.
    pub warnings: Vec<String>,
}

/// The experiments that share a value of the tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subset {
    /// The tag's value.
    pub name: String,
    pub experiments: Vec<String>,
    /// Genes that its experiments cover.
    pub genes: usize,
    pub called: usize,
    /// For each published list, how many of the called genes it holds.
    pub called_in_lists: Vec<usize>,
}

/// The cells of a Venn diagram or the columns of an UpSet plot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overlap {
    pub sets: Vec<GeneSet>,
    /// Every combination of sets that holds a gene, largest first.
    pub regions: Vec<Region>,
    /// Genes in no set that the combined analysis calls, best first: Figure 6's lone circle.
    pub only_combined: Vec<String>,
}

/// One circle of the diagram.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GeneSet {
    pub name: String,
    pub genes: usize,
}

/// The genes that are in exactly these sets. Figure 6 prints `combined + others`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Region {
    /// Ascending indices into [`Overlap::sets`]; never empty.
    pub sets: Vec<usize>,
    /// Those that the combined analysis calls too.
    pub combined: usize,
    /// Those that it does not call.
    pub others: usize,
}

/// How many genes carry the agreement between two subsets' SNR rankings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reproducibility {
    pub first: String,
    pub second: String,
    /// Experiments in the two together.
    pub experiments: usize,
    /// Genes that both cover.
    pub shared_genes: usize,
    /// Spearman's correlation before any gene is removed.
    pub correlation: f64,
    /// The smallest k at which removing the genes in both top k leaves no positive correlation at 0.05.
    pub top: usize,
    /// The genes so removed.
    pub reproducible: usize,
    /// Pairs of the number removed and the correlation of the rest, at about a hundred steps up to `top`.
    pub curve: Vec<(usize, f32)>,
}

/// The strict calls from a number of experiments.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Growth {
    pub experiments: usize,
    pub called: usize,
}
