//! The `[priors]` table of a study file.

use serde::{Deserialize, Serialize};

/// Replacements for the constants of the paper's priors: all positive, in the study's own time unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PriorOverrides {
    /// Standard deviation of the intercept `a`.
    pub intercept_sd: Option<f64>,
    /// Standard deviation of the slope `b`.
    pub slope_sd: Option<f64>,
    /// Standard deviation of the block-release size `c`.
    pub release_sd: Option<f64>,
    /// Upper limit of the block-release end `d`.
    pub release_time_max: Option<f64>,
    /// Rate of the amplitude's exponential prior.
    pub amplitude_rate: Option<f64>,
    /// Upper limit of the amplitude `A`.
    pub amplitude_max: Option<f64>,
    /// Standard deviation of the first experiment's phase `ψ₁`.
    pub first_shift_sd: Option<f64>,
    /// Standard deviation of the other experiments' phases.
    pub shift_sd: Option<f64>,
    /// Upper limit of the damping `λ`.
    pub damping_max: Option<f64>,
    /// Degrees of freedom of the prior of `σ²`.
    pub noise_df: Option<f64>,
    /// Rate of the exponential prior of `ζ`.
    pub noise_rate: Option<f64>,
}
