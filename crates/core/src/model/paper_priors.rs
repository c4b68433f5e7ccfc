//! The constants of the paper's priors: `C₁` to `C₁₃` in its appendix A.1.

use crate::data::{Experiment, PriorOverrides, Trend};

/// The paper's constants are in minutes, for a cycle of this length.
const PAPER_PERIOD: f64 = 150.0;

/// The constants of the paper's priors for one experiment, in the units of its [`ScaledDesign`](super::ScaledDesign).
#[derive(Clone, Copy, Debug)]
pub struct PaperPriors {
    pub intercept_sd: f64,
    /// Zero where the trend has no slope.
    pub slope_sd: f64,
    /// Zero where the trend has no block-release term.
    pub release_sd: f64,
    pub release_time_max: f64,
    pub amplitude_rate: f64,
    pub amplitude_max: f64,
    pub damping_max: f64,
    pub noise_df: f64,
    pub noise_rate: f64,
}

impl PaperPriors {
    /// `scale` is the log2 value that counts as one.
    pub fn new(experiment: &Experiment, overrides: &PriorOverrides, scale: f64) -> Self {
        let (k, span) = (PAPER_PERIOD / experiment.period.middle(), experiment.span());
        let slope_sd = overrides.slope_sd.unwrap_or(0.005 * k) * span / scale;
        let release_sd = overrides.release_sd.unwrap_or(0.0001 * k * k) * span * span / scale;
        Self {
            intercept_sd: overrides.intercept_sd.unwrap_or(1.0) / scale,
            slope_sd: if experiment.trend == Trend::None { 0.0 } else { slope_sd },
            release_sd: if experiment.trend == Trend::BlockRelease { release_sd } else { 0.0 },
            release_time_max: overrides.release_time_max.unwrap_or(500.0 / k) / span,
            amplitude_rate: overrides.amplitude_rate.unwrap_or(10.0) * scale,
            amplitude_max: overrides.amplitude_max.unwrap_or(10.0) / scale,
            damping_max: overrides.damping_max.unwrap_or(0.006 * k) * span,
            noise_df: overrides.noise_df.unwrap_or(4.0),
            noise_rate: overrides.noise_rate.unwrap_or(50.0) * scale * scale,
        }
    }
}
