//! Each gene's test, class and changes between two conditions.

use cophase_core::model::{Settings, q_values};
use cophase_core::score::Interval;
use rayon::prelude::*;

use super::changes::{amplitude_change, peak_shift, shift_p_value};
use super::class::{Class, ClassEvidence, classify};
use super::null::{Node, Null};
use super::observation::Observation;
use super::prior::{Posterior, Prior};
use crate::diff::estimates::Contrast;
use crate::diff::rhythm::Both;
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
    /// The share of the two errors that cancels, as both conditions have the same subjects or harvests.
    pub shared_error: f32,
    /// Between groups of wells, where a range of periods was searched.
    pub period: Option<PeriodChange>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PeriodChange {
    pub change: Interval,
    pub q_value: f64,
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
        pair: impl Fn(usize) -> Both + Sync,
        nodes: &[Node],
        residual_df: usize,
        min_amplitude: f64,
    ) -> Self {
        let pairs = || (0..count).into_par_iter().map(&pair);
        let observe = |gene: usize| Observation::new(pair(gene));
        let prior = Prior::learn(count, &observe);
        let posteriors: Vec<Posterior> =
            pairs().map(|pair| prior.posterior(&Observation::new(pair))).collect();
        let alone = pairs().map(|both| both.change.p_value(min_amplitude));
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

/// Compares each gene that has a `contrast`. `period` is the reference's.
///
/// The quadrature is not symmetric to the last digit. So two conditions always enter it in one order, the second
/// first if `is_reversed`, and a swap of the reference changes no P value.
pub fn compare(
    genes: usize,
    contrast: &(impl Fn(usize) -> Option<Contrast> + Sync),
    residual_df: usize,
    is_reversed: bool,
    period: f64,
    settings: &Settings,
) -> Vec<Option<Difference>> {
    let mut differences = vec![None; genes];
    let (tested, contrasts): (Vec<usize>, Vec<Contrast>) =
        (0..genes).into_par_iter().filter_map(|gene| Some((gene, contrast(gene)?))).unzip();
    let count = tested.len();
    if count == 0 {
        return differences;
    }
    let has_factors = contrasts.iter().any(|it| it.views[ADJUSTED] != it.views[PLAIN]);
    let nodes = Node::all(count);
    let view = |view: usize| {
        let pair = |gene: usize| {
            if is_reversed { contrasts[gene].views[view].reversed() } else { contrasts[gene].views[view] }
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
    let level_q_values =
        q_values(&contrasts.par_iter().map(|it| it.level_change.p_value()).collect::<Vec<_>>());
    let separately = |test: fn(&Both) -> f64| {
        q_values(
            &contrasts.par_iter().map(|it| joined_p_value(it.views.each_ref().map(test))).collect::<Vec<_>>(),
        )
    };
    let (amplitude_q_values, shift_q_values) =
        (separately(|it| amplitude_change(it).p_value()), separately(shift_p_value));
    let difference = |(gene, Contrast { views, level_change }): (usize, &Contrast)| {
        let amplitude_change = amplitude_change(&views[clearest[gene]]).interval();
        Difference {
            class: if classes[gene].allows(amplitude_change.mean) { classes[gene] } else { Class::Change },
            p_value: p_values[gene],
            q_value: q[gene],
            amplitude_change,
            peak_shift: peak_shift(&views[clearest[gene]], period),
            level_change: level_change.interval(),
            level_q_value: level_q_values[gene],
            probabilities: evidence[gene].probabilities.map(|probability| probability as f32),
            amplitude_q_value: Some(amplitude_q_values[gene]),
            shift_q_value: Some(shift_q_values[gene]),
            shared_error: views[PLAIN].shared_error() as f32,
            period: None,
        }
    };
    let found: Vec<_> = contrasts.par_iter().enumerate().map(difference).collect();
    tested.into_iter().zip(found).for_each(|(gene, found)| differences[gene] = Some(found));
    differences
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
