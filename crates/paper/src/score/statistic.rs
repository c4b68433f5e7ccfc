//! The statistic behind a P value under the paper's model. Real genes and background genes both get it from here.

use cophase_core::model::log_odds_above;
use cophase_core::score::BackgroundScore;

use super::draws::mean;

/// Larger is more periodic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PaperStatistic {
    /// The log of the posterior mean SNR. Its null is that of permuted series (section 2.5.1).
    LogSnr,
    /// The log odds of a rhythm whose amplitude, in log2, is above this limit. Its null is that of genes simulated
    /// at the limit.
    LogOddsAbove(f64),
}

impl PaperStatistic {
    pub fn for_min_amplitude(limit: f64) -> Self {
        if limit > 0.0 { Self::LogOddsAbove(limit) } else { Self::LogSnr }
    }

    /// `amplitudes` are the gene's draws under M1, which are taken as log-normal.
    pub fn of(self, score: &BackgroundScore, amplitudes: &[f32]) -> f32 {
        let Self::LogOddsAbove(limit) = self else { return score.snr.max(1e-30).ln() };
        let logs: Vec<f32> = amplitudes.iter().map(|amplitude| amplitude.max(1e-30).ln()).collect();
        let centre = mean(&logs);
        let sd = mean(&logs.iter().map(|log| (log - centre).powi(2)).collect::<Vec<_>>()).sqrt().max(1e-6);
        log_odds_above([centre.into(), sd.into()], limit, score.log_bayes_factor)
    }
}
