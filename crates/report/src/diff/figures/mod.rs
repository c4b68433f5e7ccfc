//! What each figure of a comparison shows.

pub mod curves;
pub mod gene_sets;
mod heatmap;
mod roses;
mod scatter;
mod sharing;
mod whole_clock;

use super::subject::Subject;
use crate::figures::{samples, subjects};
use crate::gallery::{Drawing, plain};

pub type Recipe = fn(&Subject) -> Option<Drawing>;

pub const RECIPES: [(&str, Recipe); 14] = [
    ("heatmap", heatmap::side_by_side),
    ("amplitudes", |s| plain(scatter::amplitudes(Some(s.comparison).filter(|it| !it.study.is_signed())?)?)),
    ("peak_times", |s| plain(scatter::peak_times(s.comparison)?)),
    ("peak_roses", |s| plain(roses::peak_times(s.comparison)?)),
    ("clearest_differences", |s| plain(curves::clearest(s)?)),
    ("whole_clock", |s| plain(whole_clock::intervals(s.comparison)?)),
    ("periodic_in", |s| plain(sharing::breadth(s.comparison)?)),
    ("periodic_together", |s| plain(sharing::together(s.comparison)?)),
    ("subjects", |s| {
        plain(subjects::draw(
            &s.comparison.study,
            s.comparison.reference().period(),
            &s.comparison.subjects(),
        )?)
    }),
    ("fitted_times", |s| plain(samples::fitted_times(&s.analyses)?)),
    ("components", |s| plain(samples::components_by_time(&s.analyses, &s.components)?)),
    ("components_by_label", |s| plain(samples::components_by_column(&s.analyses, &s.components)?)),
    ("sample_noise", |s| plain(samples::noise(&s.analyses))),
    ("gene_sets", |s| plain(gene_sets::bars(s.comparison, s.sets?)?)),
];
