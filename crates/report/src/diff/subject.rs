//! What a comparison's report is about.

use cophase_analysis::Analysis;
use cophase_analysis::diff::Comparison;
use cophase_analysis::enrich::SetChanges;
use cophase_analysis::samples::Components;
use cophase_core::data::Symbols;
use rayon::prelude::*;

/// A comparison, with what several parts of its report need.
pub struct Subject<'a> {
    pub comparison: &'a Comparison,
    pub sets: Option<&'a SetChanges>,
    /// Gene indices: those that differ, the clearest first, then the other rhythmic ones, then the rest.
    pub ranked: Vec<usize>,
    /// Each gene's place in `ranked`.
    pub places: Vec<u32>,
    pub symbols: Symbols<'a>,
    /// Of each condition that has samples of its own.
    pub analyses: Vec<&'a Analysis>,
    /// Of each experiment's samples, condition by condition.
    pub components: Vec<Option<Components>>,
}

impl<'a> Subject<'a> {
    pub fn new(comparison: &'a Comparison, sets: Option<&'a SetChanges>) -> Self {
        let ranked = ranked(comparison);
        let mut places = vec![0; ranked.len()];
        ranked.iter().zip(0..).for_each(|(&gene, place)| places[gene] = place);
        let analyses: Vec<_> = comparison.measured().iter().map(|it| &it.analysis).collect();
        let components =
            analyses.par_iter().flat_map(|it| &it.dataset.experiments).map(Components::new).collect();
        Self {
            comparison,
            sets,
            ranked,
            places,
            analyses,
            components,
            symbols: Symbols::new(&comparison.study),
        }
    }
}

/// The order of [`Subject::ranked`].
pub fn ranked(comparison: &Comparison) -> Vec<usize> {
    let key = |gene: usize| {
        let verdict = &comparison.verdicts[gene];
        let differences = comparison.others().iter().filter_map(|it| it.difference(gene));
        let log_p: f64 = differences.map(|it| it.p_value.max(f64::MIN_POSITIVE).ln()).sum();
        let periodic = comparison.conditions.iter().any(|it| it.is_periodic(gene));
        ((!verdict.differs, !(verdict.differs || periodic)), verdict.q_value.min(2.0), log_p)
    };
    let keys: Vec<_> = (0..comparison.study.genes.len()).into_par_iter().map(key).collect();
    let mut ranked: Vec<usize> = (0..keys.len()).collect();
    ranked.par_sort_by(|&a, &b| {
        let (a, b) = (keys[a], keys[b]);
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2))
    });
    ranked
}
