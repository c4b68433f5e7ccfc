//! Each gene's statistics, the backgrounds that they are judged against, and the calls.
//!
//! - [`fit`] and [`score`] go to the model that the settings name. `paper` and `robust` each score genes, and both
//!   take the paper's BIC from `bic` and each series' own phase from `own_phase`.
//! - A [`GeneScore`] holds one gene's statistics, a [`SeriesScore`] for each of its experiments, and a
//!   [`BackgroundScore`] for each gene with no rhythm that has its shape.
//! - An [`Analysis`] compares all genes: it has the [`Thresholds`], and a [`GeneCall`] for each gene.

mod analysis;
mod backgrounds;
mod bic;
mod own_phase;
mod paper;
mod power;
mod robust;
mod scores;
mod significance;
mod stages;

#[cfg(test)]
mod tests;

pub use analysis::{Analysis, GeneCall, Thresholds};
pub use backgrounds::permuted;
pub use power::Sensitivity;
pub use scores::{
    BAND_KNOTS, BackgroundScore, GeneScore, Interval, PartialScore, RhythmEstimate, SeriesScore,
};
pub use significance::upper_threshold;
pub use stages::{fit, score, score_within, upgraded};

pub use crate::model::q_values;
