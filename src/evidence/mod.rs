//! Each gene's statistics, the backgrounds that they are judged against, and the calls.

mod analysis;
mod backgrounds;
mod bridge;
mod curves;
mod draws;
mod mode;
mod own_phase;
mod power;
mod profile;
mod quadrature;
mod robust;
mod scorer;
mod scores;
mod scoring;
mod setting;
mod significance;
mod stages;

#[cfg(test)]
mod tests;

pub use analysis::{Analysis, GeneCall, Thresholds};
pub use backgrounds::permuted;
pub use scores::{
    BAND_KNOTS, BackgroundScore, GeneScore, Interval, PartialScore, RhythmEstimate, SeriesScore,
};
pub use significance::upper_threshold;
pub use stages::{fit, score, score_within, upgraded};

pub use crate::model::q_values;
