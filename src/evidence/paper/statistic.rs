//! The statistic behind a P value under the paper's model. Real genes and background genes both get it from here.

use super::draws::mean;
use crate::evidence::BackgroundScore;
use crate::model::log_odds_above;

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

    /// The least distance over which the null's tail falls by a factor of e. For log odds that is one, however thin
    /// the tail starts.
    pub fn least_tail_scale(self) -> f64 {
        match self {
            Self::LogSnr => 0.01,
            Self::LogOddsAbove(_) => 1.0,
        }
    }
}
