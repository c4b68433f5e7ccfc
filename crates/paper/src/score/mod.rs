//! Scoring genes under the paper's model (its section 2.5).
//!
//! A `ScoringFit` lays a fit out for scoring. Given that, a `Scorer` runs short chains on a block of real or
//! background genes. Their `Draws` give the SNR and the LPI, `CurveSums` the fitted curves, and `bayes_factor` the
//! Bayes factor. `PaperStatistic` says which number the P value rests on.

mod bayes_factor;
mod curves;
mod draws;
mod scorer;
mod scoring;
mod scoring_fit;
mod statistic;

#[cfg(test)]
mod tests;

pub use scoring::{score, score_within};
