//! What a report is about.

use cophase_analysis::Analysis;
use cophase_analysis::enrich::Enrichment;
use cophase_analysis::evaluate::{Evaluation, HeldOutAgreement};
use cophase_analysis::samples::Components;
use cophase_analysis::subsets::SubsetComparison;
use cophase_core::data::Symbols;
use rayon::prelude::*;

/// What other commands have added to an analysis. Each gets a section of the page.
#[derive(Clone, Copy, Default)]
pub struct FollowUps<'a> {
    pub evaluation: Option<&'a Evaluation>,
    pub subsets: Option<&'a SubsetComparison>,
    pub enrichment: Option<&'a Enrichment>,
}

/// An analysis, with what several parts of its report need.
pub struct Subject<'a> {
    pub analysis: &'a Analysis,
    pub follow_ups: FollowUps<'a>,
    pub held_out: Option<HeldOutAgreement>,
    /// Gene indices, best first.
    pub ranked: Vec<usize>,
    pub symbols: Symbols<'a>,
    /// Of each experiment's samples.
    pub components: Vec<Option<Components>>,
}

impl<'a> Subject<'a> {
    pub fn new(
        analysis: &'a Analysis,
        follow_ups: FollowUps<'a>,
        held_out: Option<HeldOutAgreement>,
    ) -> Self {
        let symbols = Symbols::new(&analysis.dataset);
        let components = analysis.dataset.experiments.par_iter().map(Components::new).collect();
        Self { analysis, follow_ups, held_out, ranked: analysis.ranked(), symbols, components }
    }

    /// The analysis, if its fit was made by Markov chains.
    pub fn with_chains(&self) -> Option<&'a Analysis> {
        self.analysis.fit.model.robust().is_none().then_some(self.analysis)
    }
}
