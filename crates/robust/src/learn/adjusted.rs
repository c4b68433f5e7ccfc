//! An experiment's noise once its hidden factors are allowed for.

use cophase_core::data::{Experiment, PriorOverrides, Sampling, Trend};
use cophase_core::model::Clock;
use cophase_priors::{
    ExperimentProfile, MEMORIES, MEMORY_LAG, Noise, Residuals, WHITE_SHARES, can_show_factors,
    release_columns,
};
use nalgebra::{DMatrix, DVector};

use super::shared_noise::{self, factors};
use super::survey::{MOST_SERIES, columns, is_counts};

/// The lower root of the covariance that slow noise gives the average series.
fn slow_root(experiment: &Experiment, noise: &Noise, memory: &[f64]) -> Option<DMatrix<f64>> {
    let white: f64 =
        noise.white.iter().zip(WHITE_SHARES).map(|(weight, share)| weight * f64::from(share)).sum();
    let (times, lag) = (&experiment.times, MEMORY_LAG * experiment.period.middle());
    let entry = |a: usize, b: usize| {
        let lags = (times[a] - times[b]).abs() / lag;
        let slow: f64 =
            memory.iter().zip(MEMORIES).map(|(weight, it)| weight * f64::from(it).powf(lags)).sum();
        if a == b { noise.sample_variances[a].max(1.0) } else { (1.0 - white) * slow }
    };
    Some(DMatrix::from_fn(times.len(), times.len(), entry).cholesky()?.unpack())
}

/// `None` if it has no factor. In a serial experiment, a factor is what stands out of the slow noise: each series has
/// that by itself, but it too makes neighbouring samples alike.
pub fn with_factors(
    (experiment, overrides): (&Experiment, &PriorOverrides),
    profile: &ExperimentProfile,
    clock: &Clock,
    (plain, memory): (&Noise, &[f64]),
) -> Option<Noise> {
    if !experiment.factors.map_or(can_show_factors(experiment), |count| count > 0) {
        return None;
    }
    let is_serial = profile.sampling == Sampling::Serial;
    let mut columns = columns(experiment, profile, clock, false);
    if is_serial && profile.trend == Trend::BlockRelease {
        columns.kept.extend(release_columns(experiment, overrides));
    }
    let root = if is_serial { Some(slow_root(experiment, plain, memory)?) } else { None };
    let residuals = Residuals::new(experiment, profile.scale, columns, MOST_SERIES);
    let residuals = root.iter().fold(residuals, Residuals::whitened);

    let found = factors::find(&residuals, experiment.factors).filter(|found| !found.factors.is_empty())?;
    let mut noise = Noise {
        misfit: shared_noise::misfit(&residuals, &found, experiment.factors),
        factors: found.factors,
        ..plain.clone()
    };
    match root {
        Some(root) => {
            for factor in &mut noise.factors {
                factor.scores = (&root * DVector::from_column_slice(&factor.scores)).data.into();
            }
        }
        None => {
            noise.dispersion =
                is_counts(experiment).then(|| residuals.dispersion(&found.variances, profile.scale));
            noise.sample_variances = found.sample_variances;
        }
    }
    Some(noise)
}
