//! The q values of the rhythms at half the period.

use cophase_core::model::study_q_values;
use cophase_core::score::GeneScore;
use cophase_priors::RobustPriors;

use crate::GeneCall;

/// The factors take up a second harmonic that many genes have, so their view counts for little.
const PLAIN_WEIGHT: f64 = 0.8;

pub fn call(scores: &[GeneScore], calls: &mut [GeneCall], priors: &RobustPriors) {
    let tested = scores
        .iter()
        .zip(calls)
        .filter_map(|(score, call)| Some((&score.second.as_ref()?.p_values[..], call)));
    let (views, calls): (Vec<&[f64]>, Vec<_>) = tested.filter(|(views, _)| !views.is_empty()).unzip();
    for (call, q_value) in
        calls.into_iter().zip(study_q_values(&views, PLAIN_WEIGHT, priors.alignment(2), 1.0).1)
    {
        call.second_q_value = Some(q_value);
    }
}
