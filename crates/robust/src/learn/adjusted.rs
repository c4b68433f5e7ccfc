//! An experiment's noise once its hidden factors are allowed for.

use cophase_core::data::{Experiment, PriorOverrides, Sampling, Trend};
use cophase_core::model::Clock;
use cophase_core::span::extend;
use cophase_priors::hidden::{self, MOST_DECOYS, factors};
use cophase_priors::{
    ExperimentProfile, Factor, MEMORIES, MEMORY_LAG, Noise, Residuals, WHITE_SHARES, as_columns,
    can_show_factors, harvest_patterns, release_columns,
};
use nalgebra::{DMatrix, DVector, DVectorViewMut};

use super::offsets;
use super::survey::{MOST_SERIES, design};

/// The share of the series that must seem to have no rhythm, for a robust regression to rest on them.
const FEWEST_FLAT: f64 = 0.15;

/// The lower root of the average series' covariance in the plain view.
enum Root {
    /// Each sample's standard deviation.
    Independent(Vec<f64>),
    Slow(DMatrix<f64>),
}

impl Root {
    fn new(experiment: &Experiment, sampling: Sampling, noise: &Noise, memory: &[f64]) -> Option<Self> {
        if sampling == Sampling::Independent {
            return Some(Self::Independent(noise.sample_variances.iter().map(|it| it.sqrt()).collect()));
        }
        let white: f64 =
            noise.white.iter().zip(WHITE_SHARES).map(|(weight, share)| weight * f64::from(share)).sum();
        let (times, lag) = (&experiment.times, MEMORY_LAG * experiment.period.middle());
        let entry = |a: usize, b: usize| {
            let lags = (times[a] - times[b]).abs() / lag;
            let slow: f64 =
                memory.iter().zip(MEMORIES).map(|(weight, it)| weight * f64::from(it).powf(lags)).sum();
            if a == b { noise.sample_variances[a].max(1.0) } else { (1.0 - white) * slow }
        };
        Some(Self::Slow(DMatrix::from_fn(times.len(), times.len(), entry).cholesky()?.unpack()))
    }

    fn whiten(&self, column: &mut [f64]) {
        match self {
            Self::Independent(sds) => column.iter_mut().zip(sds).for_each(|(value, sd)| *value /= sd),
            Self::Slow(root) => _ = root.solve_lower_triangular_mut(&mut DVectorViewMut::from(column)),
        }
    }

    fn colour(&self, column: &[f64]) -> Vec<f64> {
        match self {
            Self::Independent(sds) => column.iter().zip(sds).map(|(value, sd)| value * sd).collect(),
            Self::Slow(root) => (root * DVector::from_column_slice(column)).data.into(),
        }
    }
}

pub struct Adjusted {
    pub noise: Noise,
    /// As in [`ExperimentProfile`].
    pub alignment: [f64; 2],
}

/// `None` if it has no factor. In a serial experiment, a factor is what stands out of the slow noise: each series has
/// that by itself, but it too makes neighbouring samples alike.
pub fn with_factors(
    (experiment, overrides): (&Experiment, &PriorOverrides),
    profile: &ExperimentProfile,
    clock: &Clock,
    (plain, memory): (&Noise, &[f64]),
) -> Option<Adjusted> {
    if !experiment
        .factors
        .map_or(can_show_factors(experiment.genes.len(), experiment.times.len()), |count| count > 0)
    {
        return None;
    }
    let root = Root::new(experiment, profile.sampling, plain, memory)?;
    let design = design(experiment, profile, clock);
    let mut columns = design.columns();
    if profile.sampling == Sampling::Serial && profile.trend == Trend::BlockRelease {
        columns.kept.extend(release_columns(experiment, overrides));
    }
    if plain.slopes.is_some() && !design.has_free_slope {
        // Drift is no factor: it has a prior of its own.
        columns.wave.push(design.line);
    }
    let mut residuals = Residuals::new(experiment, profile.scale, columns, MOST_SERIES);
    for (mut values, &offset) in residuals.values.row_iter_mut().zip(&profile.offsets) {
        values.add_scalar_mut(-f64::from(offset) / profile.scale);
    }
    let residuals = residuals.whitened(|column| root.whiten(column));
    // What a factor adds to the rhythm is learned from the genes that have none.
    if experiment.factors.is_none() && offsets::Mode::of(&residuals).flat_share < FEWEST_FLAT {
        return None;
    }
    let found = factors::find(&residuals, 2, experiment.factors)?;

    let whitened = |mut column: DVector<f64>| {
        root.whiten(column.as_mut_slice());
        column
    };
    let patterns = harvest_patterns(experiment).take(MOST_DECOYS).map(whitened);
    let decoys = extend(residuals.basis.clone(), patterns).remove_columns(0, residuals.basis.ncols());
    let second = as_columns(design.overtones.into_iter().take(1)).into_iter().map(whitened);
    let coloured = |factor: &Factor| Factor {
        scores: root.colour(&factor.scores),
        leaning: root.colour(&factor.leaning),
        ..*factor
    };
    let noise = Noise {
        misfit: hidden::misfit(&residuals, &found, &decoys, experiment.factors),
        factors: found.factors.iter().map(coloured).collect(),
        slight_factors: found.slight,
        dispersion: plain.dispersion.map(|_| residuals.dispersion(&found.variances, profile.scale)),
        // The decoys have measured what the harvests add.
        harvests: None,
        ..plain.clone()
    };
    Some(Adjusted { noise, alignment: found.alignment(&residuals, second) })
}
