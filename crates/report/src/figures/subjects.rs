//! Each subject's shift and amplitude against the mean subject's: a forest plot.

use cophase_analysis::subjects::SubjectClock;
use cophase_core::data::Dataset;
use cophase_core::score::Interval;

use super::forest;
use crate::draw::Figure;

/// More are drawn with no names.
const MOST_NAMED: usize = 120;

/// The earliest come first within each condition.
pub fn draw(study: &Dataset, period: f64, clocks: &[SubjectClock]) -> Option<Figure> {
    const UNKNOWN: Interval = Interval { mean: f32::NAN, low: f32::NAN, high: f32::NAN };
    let has_conditions = clocks.iter().any(|it| it.condition != clocks[0].condition);
    let mut rows = Vec::new();
    for alike in clocks.chunk_by(|a, b| a.condition == b.condition) {
        let mut alike: Vec<_> = alike.iter().filter(|it| it.amplitude_ratio.is_some()).collect();
        alike.sort_by(|a, b| a.shift.unwrap_or(UNKNOWN).mean.total_cmp(&b.shift.unwrap_or(UNKNOWN).mean));
        rows.extend(alike.into_iter().map(|it| {
            let name = match (clocks.len() > MOST_NAMED, has_conditions) {
                (true, _) => String::new(),
                (_, true) => format!("{}, {}", it.subject, it.condition),
                (_, false) => it.subject.clone(),
            };
            (name, [it.shift, it.amplitude_ratio].map(|it| it.unwrap_or(UNKNOWN)))
        }));
    }
    rows.first()?;
    Some(forest::draw("Each subject’s clock against the mean subject’s", study, period, &rows))
}
