//! How many genes each rule calls, and the paper's Table 2.

use cophase_analysis::{Analysis, GeneCall};
use cophase_core::score::{BackgroundScore, GeneScore};
use minijinja::{Value, context};

use crate::summaries::{quantiles, spearman};
use crate::wording::fold_swing;

type Statistic = (&'static str, fn(&GeneScore) -> f32, fn(&GeneCall) -> bool);

const STATISTICS: [Statistic; 3] = [
    ("SNR", |score| score.snr.mean, |call| call.periodic_snr),
    ("LPI", |score| score.lpi, |call| call.periodic_lpi),
    ("BIC", |score| score.bic, |call| call.periodic_bic),
];

pub fn facts(analysis: &Analysis) -> Value {
    let (permuted, simulated) = (analysis.permuted_thresholds, analysis.simulated_thresholds);
    let share_above_zero = |pick: fn(&GeneScore) -> &[BackgroundScore]| {
        let genes = || analysis.scores.iter().flat_map(pick);
        genes().filter(|gene| gene.bic > 0.0).count() as f64 / genes().count() as f64
    };
    context! {
        q => tally(analysis, |_, call| call.q_value < analysis.fit.settings.fdr),
        snr => tally(analysis, |_, call| call.periodic_snr),
        lpi => tally(analysis, |_, call| call.periodic_lpi),
        bic => tally(analysis, |_, call| call.periodic_bic),
        all_three => tally(analysis, |_, call| call.periodic_snr && call.periodic_lpi && call.periodic_bic),
        strict => tally(analysis, |_, call| call.periodic_strict),
        snr_simulated => tally(analysis, |score, _| score.snr.mean > simulated.snr),
        lpi_simulated => tally(analysis, |score, _| score.lpi < simulated.lpi),
        permuted => context! {
            genes => permuted.background_genes, snr => permuted.snr, lpi => permuted.lpi, strict => permuted.strict,
            positive_bic => share_above_zero(|score| &score.permuted),
        },
        simulated => context! {
            genes => simulated.background_genes, snr => simulated.snr, lpi => simulated.lpi,
            positive_bic => share_above_zero(|score| &score.simulated),
        },
        agreement => agreement(analysis),
    }
}

/// The genes that a rule passes, how many of them are called, and the median swing of the others.
fn tally(analysis: &Analysis, rule: impl Fn(&GeneScore, &GeneCall) -> bool) -> Value {
    let passing = || analysis.scores.iter().zip(&analysis.calls).filter(|(score, call)| rule(score, call));
    let others = || passing().filter(|(_, call)| !call.periodic);
    let [others_swing] = quantiles(others().map(|(score, _)| fold_swing(score.amplitude.mean)), [0.5]);
    let (genes, others) = (passing().count(), others().count());
    context! { genes, called => genes - others, others, others_swing }
}

/// Rank correlations below the diagonal; on and above it, the genes that both statistics pass.
fn agreement(analysis: &Analysis) -> Value {
    let row = |(row, (name, value, passes)): (usize, Statistic)| {
        let cell = |(column, (_, other_value, other_passes)): (usize, Statistic)| match column < row {
            true => {
                Value::from(spearman(analysis.scores.iter().map(|score| (value(score), other_value(score)))))
            }
            false => {
                Value::from(analysis.calls.iter().filter(|call| passes(call) && other_passes(call)).count())
            }
        };
        context! { name, cells => Value::from_iter(STATISTICS.into_iter().enumerate().map(cell)) }
    };
    STATISTICS.into_iter().enumerate().map(row).collect()
}
