//! Every condition's estimates on the reference's clock, with what their errors have in common.

use cophase_core::model::{Settings, q_values};
use rayon::prelude::*;

use super::estimates::{Estimates, GeneEstimate};
use super::levels::{self, GeneLevels};
use super::pair::{Class, Difference, compare, tested_level};
use super::pairing::Pairing;
use super::views::{ADJUSTED, PLAIN};

/// Where at least this share of the error cancels, a pair's own errors no longer say whether there is a rhythm at all.
const MUCH_CANCELLED: f32 = 0.2;

pub struct Aligned {
    /// For each condition, each gene of the study.
    pub estimates: Vec<Vec<Option<GeneEstimate>>>,
    pub pairing: Pairing,
    /// For each gene, where subjects or covariates tie the levels together.
    pub levels: Option<Vec<Option<GeneLevels>>>,
    /// Of each condition.
    pub residual_dfs: Vec<usize>,
}

impl Aligned {
    /// Each view of each condition is made earlier by its delay.
    pub fn new(conditions: Vec<Estimates>, delays: &[[f64; 2]]) -> Self {
        let (pairing, levels) =
            rayon::join(|| Pairing::new(&conditions, delays), || levels::fit(&conditions));
        let residual_dfs = conditions.iter().map(Estimates::residual_df).collect();
        let mut estimates: Vec<_> =
            conditions.into_iter().zip(delays).map(|(it, &delays)| it.advanced(delays)).collect();
        for (gene, levels) in
            levels.iter().flatten().enumerate().filter_map(|(gene, it)| Some((gene, it.as_ref()?)))
        {
            for (condition, estimates) in
                estimates.iter_mut().enumerate().filter(|&(at, _)| !levels.means[at].is_nan())
            {
                estimates[gene].iter_mut().for_each(|estimate| estimate.level = levels.level(condition));
            }
        }
        Self { estimates, pairing, levels, residual_dfs }
    }

    /// The second condition against the first, for each gene that both have. See [`compare`] for `is_reversed`.
    pub fn differences(
        &self,
        pair: [usize; 2],
        is_reversed: bool,
        period: f64,
        settings: &Settings,
    ) -> Vec<Option<Difference>> {
        let [first, second] = pair.map(|condition| &self.estimates[condition]);
        let genes: Vec<(usize, [&GeneEstimate; 2])> = (0..first.len())
            .filter_map(|gene| Some((gene, [first[gene].as_ref()?, second[gene].as_ref()?])))
            .collect();
        let narrowed = |at: usize| {
            let (gene, mut both) = (genes[at].0, genes[at].1.map(|it| *it));
            let correlations = self.pairing.of(gene, pair);
            for view in [ADJUSTED, PLAIN] {
                [both[0].views[view], both[1].views[view]] =
                    correlations[view].narrowed(both.map(|it| it.views[view]));
            }
            both
        };
        let residual_df = self.residual_dfs[pair[0]].min(self.residual_dfs[pair[1]]);
        let mut found = compare(genes.len(), &narrowed, residual_df, is_reversed, period, settings);
        if let Some(levels) = &self.levels {
            let change =
                |&(gene, _): &(usize, _)| tested_level(levels[gene].as_ref().map(|it| it.change(pair)));
            let (changes, p_values): (Vec<_>, Vec<_>) = genes.par_iter().map(change).unzip();
            for (difference, tested) in found.iter_mut().zip(changes.into_iter().zip(q_values(&p_values))) {
                (difference.level_change, difference.level_q_value) = tested;
            }
        }
        let mut differences = vec![None; first.len()];
        for (mut difference, (gene, both)) in found.into_iter().zip(genes) {
            let shared_error =
                self.pairing.of(gene, pair)[PLAIN].shared_error(both.map(|it| it.views[PLAIN])) as f32;
            let cycles = both.iter().any(|it| it.periodic);
            let is_unshown = difference.class == Class::Same && shared_error > MUCH_CANCELLED && !cycles;
            if is_unshown || difference.class == Class::None && cycles {
                difference.class = Class::Unclear;
            }
            differences[gene] = Some(Difference { shared_error, ..difference });
        }
        differences
    }
}
