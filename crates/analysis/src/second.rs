//! The q values of the rhythms at half the period.

use cophase_core::model::{count_calls, is_next_to_nothing, joint_q_values};
use cophase_core::score::GeneScore;

use crate::{FittedModel, GeneCall};

/// The views are joined as for the whole wave, and the plain one is set aside on the same grounds. It is kept where the
/// harmonics of a working clock stood out as a component, which noise does not do.
pub fn call(scores: &[GeneScore], calls: &mut [GeneCall], model: &FittedModel) {
    let tested = scores
        .iter()
        .zip(calls)
        .filter_map(|(score, call)| Some((&score.second.as_ref()?.p_values[..], call)));
    let (mut views, calls): (Vec<&[f64]>, Vec<_>) = tested.filter(|(views, _)| !views.is_empty()).unzip();
    let adjusted: Vec<f64> = views.iter().map(|views| views[0]).collect();
    let has_shapes = model.robust().is_some_and(|priors| priors.experiments.iter().any(|it| it.has_shapes));
    if !has_shapes && is_next_to_nothing(count_calls(&adjusted), views.len()) {
        views.iter_mut().for_each(|views| *views = &views[..1]);
    }
    for (call, q_value) in calls.into_iter().zip(joint_q_values(&views).1) {
        call.second_q_value = Some(q_value);
    }
}
