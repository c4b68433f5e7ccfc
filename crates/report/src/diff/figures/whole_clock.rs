//! Each condition's shift and amplitude against the reference, with intervals.

use cophase_analysis::diff::Comparison;

use crate::draw::Figure;
use crate::figures::forest;

/// With one condition beside the reference, the page says it in words.
pub fn intervals(comparison: &Comparison) -> Option<Figure> {
    let (reference, others) = (comparison.reference(), comparison.others());
    if others.len() < 2 || others.iter().all(|it| it.clock.amplitude_ratio.mean.is_nan()) {
        return None;
    }
    let clocks: Vec<_> =
        others.iter().map(|it| (it.name.clone(), [it.clock.shift, it.clock.amplitude_ratio])).collect();
    Some(forest::draw(
        &format!("The whole clock against {}", reference.name),
        &comparison.study,
        reference.period(),
        &clocks,
    ))
}
