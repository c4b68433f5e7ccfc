//! Each gene's test, class and changes between two conditions.

use cophase_core::model::{Settings, q_values};
use cophase_core::score::Interval;
use rayon::prelude::*;

use super::changes::{amplitude_change, amplitude_p_value, level_change, peak_shift, shift_p_value};
use super::class::{Class, ClassEvidence, classify};
use super::null::{Node, Null};
use super::observation::Observation;
use super::prior::{Posterior, Prior};
use crate::diff::estimates::GeneEstimate;
use crate::diff::rhythm::Rhythm;
use crate::diff::views::{ADJUSTED, PLAIN, joined_p_value};

/// The prior may make a P value this many times smaller than the difference alone has, and no more. Where nearly
/// all rhythms change, a gene could otherwise be called for having a rhythm at all.
const MOST_PRIOR_GAIN: f64 = 20.0;
/// Few residuals measure shared noise badly, and the prior then learns that noise as changes. So from none at one
/// degree of freedom, the gain may grow by this factor with each two.
const GAIN_BY_TWO_DF: f64 = 3.0;
/// In a small panel the prior is fitted to the very noise that is tested, as no hidden factor is sought there. Its
/// part in the P value grows from nothing to all between these numbers of genes.
const GENES_FOR_A_PRIOR: [f64; 2] = [50.0, 200.0];

/// A gene in one condition, against the reference. Every change is the condition less the reference.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub class: Class,
    pub p_value: f64,
    pub q_value: f64,
    pub amplitude_change: Interval,
    /// In the reference's time; positive is later. Circular: low may exceed high.
    pub peak_shift: Interval,
    pub level_change: Interval,
    pub level_q_value: f64,
    /// Of the first five of [`Class::ALL`].
    pub probabilities: [f32; 5],
    /// Of the amplitude's change alone, and of the peak's shift alone. Results of format 2 have neither.
    pub amplitude_q_value: Option<f64>,
    pub shift_q_value: Option<f64>,
    /// The share of the two errors that cancels, as subjects lie in both conditions.
    pub shared_error: f32,
}

/// One view of all genes.
struct View {
    evidence: Vec<ClassEvidence>,
    p_values: Vec<f64>,
    unchanged_share: f64,
}

impl View {
    fn new(
        count: usize,
        pair: impl Fn(usize) -> [Rhythm; 2] + Sync,
        nodes: &[Node],
        residual_df: usize,
        min_amplitude: f64,
    ) -> Self {
        let pairs = || (0..count).into_par_iter().map(&pair);
        let observe = |gene: usize| Observation::new(pair(gene));
        let prior = Prior::learn(count, &observe);
        let posteriors: Vec<Posterior> =
            pairs().map(|pair| prior.posterior(&Observation::new(pair))).collect();
        let alone = pairs().map(|[a, b]| b.less(a).p_value(min_amplitude));
        let [fewest, enough] = GENES_FOR_A_PRIOR;
        let trust = ((count as f64 / fewest).ln() / (enough / fewest).ln()).clamp(0.0, 1.0);
        // The prior knows nothing of a size.
        if min_amplitude > 0.0 || trust == 0.0 {
            return Self {
                p_values: alone.collect(),
                evidence: evidence_of(&posteriors),
                unchanged_share: 1.0,
            };
        }
        let null = Null::new(&prior, nodes, &observe, &posteriors);
        let gain = GAIN_BY_TWO_DF.powf(0.5 * residual_df.saturating_sub(1) as f64).min(MOST_PRIOR_GAIN);
        let p_value = |(alone, posterior): (f64, &Posterior)| {
            null.p_value(posterior.log_odds).max(alone / gain).powf(trust) * alone.powf(1.0 - trust)
        };
        let p_values = alone.zip(&posteriors).map(p_value).collect();
        Self {
            evidence: evidence_of(&posteriors),
            p_values,
            unchanged_share: null.unchanged_share.powf(trust),
        }
    }
}

fn evidence_of(posteriors: &[Posterior]) -> Vec<ClassEvidence> {
    posteriors
        .iter()
        .map(|it| ClassEvidence { probabilities: it.classes, log_evidence: it.log_evidence })
        .collect()
}

/// Compares the second estimate of each of `count` genes with its first. `period` is the reference's, and `residual_df`
/// the smaller condition's.
///
/// The quadrature is not symmetric to the last digit. So two conditions always enter it in one order, the second
/// first if `is_reversed`, and a swap of the reference changes no P value.
pub fn compare(
    count: usize,
    estimates: &(impl Fn(usize) -> [GeneEstimate; 2] + Sync),
    residual_df: usize,
    is_reversed: bool,
    period: f64,
    settings: &Settings,
) -> Vec<Difference> {
    if count == 0 {
        return Vec::new();
    }
    let has_factors =
        (0..count).flat_map(estimates).any(|estimate| estimate.views[ADJUSTED] != estimate.views[PLAIN]);
    let nodes = Node::all(count);
    let order = if is_reversed { [1, 0] } else { [0, 1] };
    let view = |view: usize| {
        let pair = |gene: usize| {
            let both = estimates(gene);
            order.map(|side| both[side].views[view])
        };
        View::new(count, pair, &nodes, residual_df, settings.min_amplitude)
    };
    // One after the other, as a view's posteriors are the most memory that a comparison takes.
    let (adjusted, plain) = (view(ADJUSTED), has_factors.then(|| view(PLAIN)));
    let views = [&adjusted, plain.as_ref().unwrap_or(&adjusted)];

    let p_values: Vec<f64> =
        (0..count).map(|gene| joined_p_value(views.map(|view| view.p_values[gene]))).collect();
    // Storey's refinement of Benjamini and Hochberg's q values, with the warier view's share.
    let unchanged_share = views[ADJUSTED].unchanged_share.max(views[PLAIN].unchanged_share);
    let refined = |(q_value, &p_value): (f64, &f64)| (q_value * unchanged_share).max(p_value);
    let q: Vec<f64> = q_values(&p_values).into_iter().zip(&p_values).map(refined).collect();

    let (mut evidence, clearest): (Vec<_>, Vec<_>) =
        (0..count).into_par_iter().map(|gene| joined(views.map(|view| &view.evidence[gene]))).unzip();
    drop((adjusted, plain));
    if is_reversed {
        evidence.iter_mut().for_each(|of| of.probabilities.swap(Class::Gain as usize, Class::Loss as usize));
    }
    let classes = classify(&evidence, &q, settings.fdr);
    let genes = || (0..count).into_par_iter().map(estimates);
    let (levels, level_p_values): (Vec<_>, Vec<_>) =
        genes().map(|gene| level_change(gene.map(|estimate| estimate.level))).unzip();
    let level_q_values = q_values(&level_p_values);
    let separately = |test: fn([Rhythm; 2]) -> f64| {
        let of_view = |gene: &[GeneEstimate; 2], view: usize| test(gene.map(|estimate| estimate.views[view]));
        let of_gene = |gene| joined_p_value([of_view(&gene, ADJUSTED), of_view(&gene, PLAIN)]);
        q_values(&genes().map(of_gene).collect::<Vec<_>>())
    };
    let (amplitude_q_values, shift_q_values) = (separately(amplitude_p_value), separately(shift_p_value));
    let difference = |gene: usize| {
        let rhythms = estimates(gene).map(|estimate| estimate.views[clearest[gene]]);
        Difference {
            class: classes[gene],
            p_value: p_values[gene],
            q_value: q[gene],
            amplitude_change: amplitude_change(rhythms),
            peak_shift: peak_shift(rhythms, period),
            level_change: levels[gene],
            level_q_value: level_q_values[gene],
            probabilities: evidence[gene].probabilities.map(|probability| probability as f32),
            amplitude_q_value: Some(amplitude_q_values[gene]),
            shift_q_value: Some(shift_q_values[gene]),
            shared_error: 0.0,
        }
    };
    (0..count).into_par_iter().map(difference).collect()
}

/// The views' probabilities, each weighted by its evidence for a rhythm, and the view that has the most.
fn joined(views: [&ClassEvidence; 2]) -> (ClassEvidence, usize) {
    let logs = views.map(|view| view.log_evidence);
    let clearest = if logs[PLAIN] > logs[ADJUSTED] { PLAIN } else { ADJUSTED };
    let weights = logs.map(|log| (log - logs[clearest]).exp());
    let total = weights[ADJUSTED] + weights[PLAIN];
    let of_class = |class: usize| {
        (weights[ADJUSTED] * views[ADJUSTED].probabilities[class]
            + weights[PLAIN] * views[PLAIN].probabilities[class])
            / total
    };
    let log_evidence = logs[clearest] + (0.5 * total).ln();
    (ClassEvidence { probabilities: std::array::from_fn(of_class), log_evidence }, clearest)
}
