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
mod scorer;
mod scores;
mod scoring;
mod setting;
mod significance;

#[cfg(test)]
mod tests;

pub use analysis::{Analysis, GeneCall, Thresholds};
pub use backgrounds::permuted;
pub use scores::{BAND_KNOTS, BackgroundScore, GeneScore, Interval, SeriesScore};
pub use scoring::{score, score_within};
pub use significance::{q_values, upper_threshold};
