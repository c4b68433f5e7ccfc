//! What an experiment's residuals settle before any prior is learned: its sampling and its samples.

use cophase_core::data::{Experiment, Sampling, Trend};
use cophase_core::model::Clock;
use cophase_core::quantile::quantile;
use cophase_priors::SubjectPrior;
use cophase_priors::{Columns, ExperimentProfile, Noise, Residuals, elapsed, pivot, wave};
use nalgebra::DVector;

use super::shared_noise::sampling;

/// More series add nothing to a covariance between samples.
pub const MOST_SERIES: usize = 10_000;
/// Decomposing the covariance of more samples would take longer than all else.
const MOST_SAMPLES: usize = 600;
/// From this many subjects, their scatter measures the error of a rhythm better than a model of slow noise does.
const FEWEST_PEOPLE: usize = 4;
/// A rhythm's second harmonic looks like slow noise, so it is removed where this many dimensions remain.
const DF_FOR_A_HARMONIC: usize = 10;

/// One experiment, as its residuals show it.
pub struct Surveyed {
    pub profile: ExperimentProfile,
    pub plain: Noise,
    pub unadjusted: Unadjusted,
}

/// Each column of the sample sheet that explains much of the noise, with its share.
pub type Unadjusted = Vec<(String, f64)>;

pub fn columns(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    clock: &Clock,
    harmonic: bool,
) -> Columns {
    let column = |values: &[f64]| DVector::from_column_slice(values);
    let waves = |clock: &Clock| {
        wave(clock, pivot(experiment, profile.damping), elapsed(experiment))
            .map(|wave| DVector::from_vec(wave).cast())
    };
    let times: Vec<f64> = elapsed(experiment).map(|time| time / experiment.span()).collect();
    let mut kept = vec![DVector::repeat(times.len(), 1.0)];
    kept.extend(
        experiment.covariates.iter().flat_map(|covariate| &covariate.columns).map(|values| column(values)),
    );
    kept.extend((profile.trend != Trend::None).then(|| column(&times)));
    if harmonic && times.len() >= kept.len() + 2 + DF_FOR_A_HARMONIC {
        kept.extend(waves(&Clock { period: 0.5 * clock.period, ..*clock }));
    }
    Columns { kept, wave: waves(clock).into() }
}

fn residuals(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    clock: &Clock,
    harmonic: bool,
) -> Residuals {
    Residuals::new(experiment, profile.scale, columns(experiment, profile, clock, harmonic), MOST_SERIES)
}

/// The median over series of the noise that their successive differences suggest.
fn typical_noise(experiment: &Experiment) -> f64 {
    /// The median distance between two standard normal draws.
    const MEDIAN_DISTANCE: f64 = 0.954;
    let of_series = |series: &[f32]| {
        let observed = || series.iter().filter(|value| value.is_finite());
        let steps = observed().zip(observed().skip(1)).map(|(a, b)| f64::from(a - b).abs());
        Some(quantile(&mut steps.filter(|&step| step > 0.0).collect::<Vec<_>>(), 0.5))
            .filter(|step| step.is_finite())
    };
    let series = experiment.values.chunks(experiment.times.len()).step_by(1 + experiment.genes.len() / 2000);
    let median = quantile(&mut series.filter_map(of_series).collect::<Vec<_>>(), 0.5);
    if median.is_finite() { median / MEDIAN_DISTANCE } else { 1.0 }
}

/// The profile to look for a period with. A long course counts as serial until then, as that finds no false period.
pub fn provisional(experiment: &Experiment) -> ExperimentProfile {
    let by_length = if experiment.is_long() { Sampling::Serial } else { Sampling::Independent };
    ExperimentProfile {
        sampling: experiment.sampling.unwrap_or(by_length),
        sampling_assumed: false,
        trend: experiment.trend,
        damping: experiment.damping,
        scale: typical_noise(experiment),
        gain: 1.0,
        rhythmic: true,
        samples: Vec::new(),
    }
}

pub fn survey(experiment: &Experiment, mut profile: ExperimentProfile, clock: &Clock) -> Surveyed {
    // Within one cycle, slow noise and a rhythm are the same curve.
    let can_tell =
        experiment.sampling.is_none() && experiment.is_long() && experiment.times.len() <= MOST_SAMPLES;
    // Rhythms that fade are themselves a sign of a culture, so they are left in the residuals.
    let steady = Clock { damping: 0.0, ..*clock };
    let learned = can_tell
        .then(|| sampling::test(experiment, &residuals(experiment, &profile, &steady, true)))
        .flatten();
    let sampling = experiment.sampling.or(learned);
    (profile.sampling, profile.sampling_assumed) =
        (sampling.unwrap_or(Sampling::Independent), sampling.is_none());
    // A block-release trend and damping belong to synchronised cultures.
    if profile.sampling == Sampling::Independent {
        if !experiment.trend_given && profile.trend == Trend::BlockRelease {
            profile.trend = Trend::Linear;
        }
        profile.damping &= experiment.damping_given;
    }
    // What carries over within a person is their own level and rhythm. A few cultures keep their shared slow noise.
    let subjects = experiment.repeated_subjects();
    if experiment.sampling.is_none() && subjects.is_some_and(|subjects| subjects.names.len() >= FEWEST_PEOPLE)
    {
        profile.sampling = Sampling::Independent;
    }
    let clock = Clock { damping: if profile.damping { clock.damping } else { 0.0 }, ..*clock };
    let residuals = residuals(experiment, &profile, &clock, false);
    profile.samples = residuals.sample_noise();
    let variances =
        profile.samples.iter().map(|sample| if sample.outlier { sample.noise.powi(2) } else { 1.0 });
    let plain = Noise {
        sample_variances: variances.collect(),
        dispersion: is_counts(experiment).then(|| residuals.dispersion(&residuals.variances, profile.scale)),
        subjects: subjects.filter(|_| profile.sampling == Sampling::Independent).map(|_| SubjectPrior::BROAD),
        ..Noise::broad(experiment.times.len())
    };
    let explained = |annotation| Some((annotation, residuals.explained_by(annotation)?));
    let unadjusted = experiment
        .annotations
        .iter()
        .filter(|it| subjects.is_none_or(|subjects| subjects.column != it.name))
        .filter_map(explained);
    Surveyed {
        plain,
        unadjusted: unadjusted.map(|(column, share)| (column.name.clone(), share)).collect(),
        profile,
    }
}

pub fn is_counts(experiment: &Experiment) -> bool {
    !experiment.size_factors.is_empty() && !experiment.genes.is_empty()
}
