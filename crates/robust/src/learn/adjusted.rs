//! An experiment's noise once its hidden factors are allowed for.

use cophase_core::data::{Experiment, PriorOverrides, Sampling, Trend, distinct};
use cophase_core::model::Clock;
use cophase_priors::{
    ExperimentProfile, MEMORIES, MEMORY_LAG, Noise, Residuals, WHITE_SHARES, as_columns, can_show_factors,
    overtone_waves, pivot, release_columns,
};
use nalgebra::{DMatrix, DVector};

use super::shared_noise::factors::Factors;
use super::shared_noise::{self, factors, wave_shapes};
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

#[derive(Default)]
pub struct Adjusted {
    /// `None` if it has no factor.
    pub noise: Option<Noise>,
    /// Whether the waves' shapes stood out as a factor would, and were kept out of the search.
    pub has_shapes: bool,
}

/// Where the shape of a wave can lie: in any function of the time, if replicates tell that from noise, and in the
/// harmonics.
fn spaces_of_shapes(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    clock: &Clock,
) -> Vec<Vec<DVector<f64>>> {
    let times = &experiment.times;
    let at = |time: f64| DVector::from_fn(times.len(), |sample, _| f64::from(times[sample] == time));
    let all = distinct(times.iter().copied());
    let has_replicates = 3 * all.len() <= 2 * times.len();
    let overtones = overtone_waves(experiment, clock, pivot(experiment, profile.damping), profile.overtones);
    let by_time = has_replicates.then(|| all.into_iter().map(at).collect());
    by_time.into_iter().chain([as_columns(overtones)]).filter(|_| profile.overtones > 0).collect()
}

/// In a serial experiment, a factor is what stands out of the slow noise: each series has that by itself, but it too
/// makes neighbouring samples alike.
pub fn with_factors(
    (experiment, overrides): (&Experiment, &PriorOverrides),
    profile: &ExperimentProfile,
    clock: &Clock,
    (plain, memory): (&Noise, &[f64]),
) -> Adjusted {
    let is_serial = profile.sampling == Sampling::Serial;
    if !experiment.factors.map_or(can_show_factors(experiment), |count| count > 0) {
        return Adjusted::default();
    }
    let root = is_serial.then(|| slow_root(experiment, plain, memory)).flatten();
    if is_serial && root.is_none() {
        return Adjusted::default();
    }
    let mut columns = columns(experiment, profile, clock);
    if is_serial && profile.trend == Trend::BlockRelease {
        columns.kept.extend(release_columns(experiment, overrides));
    }
    let residuals = Residuals::new(experiment, profile.scale, columns, MOST_SERIES);
    let residuals = root.iter().fold(residuals, Residuals::whitened);
    let find = |residuals: &Residuals| {
        factors::find(residuals, experiment.factors).filter(|it| !it.factors.is_empty())
    };
    let Some(found) = find(&residuals) else { return Adjusted::default() };
    let noise = |residuals: &Residuals, found| {
        noise_with(experiment, profile, plain, (residuals, root.as_ref()), found)
    };

    let mut spaces = spaces_of_shapes(experiment, profile, clock);
    for (column, root) in spaces.iter_mut().flatten().zip(root.iter().cycle()) {
        root.solve_lower_triangular_mut(column);
    }
    let p_values = wave_shapes::p_values(&residuals, &found);
    match wave_shapes::find(&residuals, &found, &p_values, spaces) {
        None => Adjusted { noise: Some(noise(&residuals, found)), has_shapes: false },
        Some(_) if wave_shapes::is_mostly_waves(&p_values) && experiment.factors.is_none() => {
            Adjusted { noise: None, has_shapes: true }
        }
        Some(shapes) => {
            let residuals = residuals.with_wave(shapes);
            Adjusted { noise: find(&residuals).map(|found| noise(&residuals, found)), has_shapes: true }
        }
    }
}

/// `root` is what whitened the residuals.
fn noise_with(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    plain: &Noise,
    (residuals, root): (&Residuals, Option<&DMatrix<f64>>),
    found: Factors,
) -> Noise {
    let misfit = shared_noise::misfit(residuals, &found, experiment.factors);
    let mut noise = Noise { misfit, factors: found.factors, ..plain.clone() };
    match root {
        Some(root) => {
            for factor in &mut noise.factors {
                factor.scores = (root * DVector::from_column_slice(&factor.scores)).data.into();
            }
        }
        None => {
            noise.dispersion =
                is_counts(experiment).then(|| residuals.dispersion(&found.variances, profile.scale));
            noise.sample_variances = found.sample_variances;
        }
    }
    noise
}
