//! What an experiment's residuals settle before any prior is learned: its sampling and its samples.

use cophase_core::data::{Experiment, Sampling, TimeUnit, Trend};
use cophase_core::model::Clock;
use cophase_core::quantile::quantile;
use cophase_priors::SubjectPrior;
use cophase_priors::{
    Columns, ExperimentProfile, Noise, Residuals, Wave, as_columns, changing, elapsed, other_rhythm,
    overtone_waves, pivot, wave,
};

use super::shared_noise::sampling;
use super::{other_period, waves};

/// More series add nothing to a covariance between samples.
pub const MOST_SERIES: usize = 10_000;
/// Decomposing the covariance of more samples would take longer than all else.
const MOST_SAMPLES: usize = 600;
/// From this many subjects, their scatter measures the error of a rhythm better than a model of slow noise does.
const FEWEST_PEOPLE: usize = 4;

/// One experiment, as its residuals show it.
pub struct Surveyed {
    pub profile: ExperimentProfile,
    pub plain: Noise,
    pub unadjusted: Unadjusted,
}

/// Each column of the sample sheet that explains much of the noise, with its share.
pub type Unadjusted = Vec<(String, f64)>;

pub fn columns(experiment: &Experiment, profile: &ExperimentProfile, clock: &Clock) -> Columns {
    let mut columns = Columns::new(experiment, profile.trend, clock, pivot(experiment, profile.damping));
    columns.kept.extend(as_columns(other_rhythm(experiment, profile.other_period)));
    columns
}

fn about_waves(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    clock: &Clock,
    more: Option<Wave>,
) -> Residuals {
    let mut columns = columns(experiment, profile, clock);
    columns.kept.extend(as_columns(more));
    columns.spare(overtone_waves(experiment, clock, pivot(experiment, profile.damping), profile.overtones));
    Residuals::new(experiment, profile.scale, columns, MOST_SERIES)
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
pub fn provisional(experiment: &Experiment, unit: Option<TimeUnit>) -> ExperimentProfile {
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
        overtones: 0,
        has_shapes: false,
        faster_noise: None,
        other_period: other_period::find(experiment, unit),
    }
}

/// Also returns the profile's `faster_noise`.
fn learn_sampling(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    clock: &Clock,
) -> Option<(Sampling, Option<f64>)> {
    // With the third harmonic removed too, a short course has too little left to show slow noise.
    let profile = &ExperimentProfile { overtones: profile.overtones.min(1), ..profile.clone() };
    let memory =
        |period, more| sampling::test(experiment, period, &about_waves(experiment, profile, clock, more));
    let (period, cosine) = (experiment.period.middle(), wave(clock, 0.0, elapsed(experiment)));
    if !memory(period, None)?.is_present() {
        return Some((Sampling::Independent, None));
    }
    Some(match profile.other_period.filter(|&other| other > period) {
        Some(slower) => {
            let noise =
                memory(slower, None).and_then(|it| it.slight_excess(experiment, &as_columns([cosine])));
            (if noise.is_some() { Sampling::Independent } else { Sampling::Serial }, noise)
        }
        None => {
            let second = as_columns(overtone_waves(experiment, clock, 0.0, profile.overtones));
            let memory =
                memory(period, Some(changing(experiment, &cosine, 1))).filter(|_| !second.is_empty());
            (Sampling::Serial, memory.and_then(|it| it.slight_excess(experiment, &second)))
        }
    })
}

pub fn survey(experiment: &Experiment, mut profile: ExperimentProfile, clock: &Clock) -> Surveyed {
    // Within one cycle, slow noise and a rhythm are the same curve.
    let can_tell =
        experiment.sampling.is_none() && experiment.is_long() && experiment.times.len() <= MOST_SAMPLES;
    // Rhythms that fade are themselves a sign of a culture, so they are left in the residuals.
    let steady = Clock { damping: 0.0, ..*clock };
    profile.overtones = waves::overtones(experiment, &steady, columns(experiment, &profile, &steady));
    let learned = can_tell.then(|| learn_sampling(experiment, &profile, &steady)).flatten();
    profile.faster_noise = learned.and_then(|(_, noise)| noise);
    let sampling = experiment.sampling.or(learned.map(|(sampling, _)| sampling));
    (profile.sampling, profile.sampling_assumed) =
        (sampling.unwrap_or(Sampling::Independent), sampling.is_none());
    // A block-release trend and damping belong to synchronised cultures.
    if profile.sampling == Sampling::Independent {
        if !experiment.trend_given && profile.trend == Trend::BlockRelease {
            profile.trend = Trend::Linear;
        }
        profile.damping &= experiment.damping_given;
    }
    // A wave that fades fast has a broad band, which the flank of a stronger rhythm would fill.
    profile.damping &= profile.other_period.is_none() || experiment.damping_given;
    // What carries over within a person is their own level and rhythm. A few cultures keep their shared slow noise.
    let subjects = experiment.repeated_subjects();
    if experiment.sampling.is_none() && subjects.is_some_and(|subjects| subjects.names.len() >= FEWEST_PEOPLE)
    {
        profile.sampling = Sampling::Independent;
    }
    let clock = Clock { damping: if profile.damping { clock.damping } else { 0.0 }, ..*clock };
    let residuals =
        Residuals::new(experiment, profile.scale, columns(experiment, &profile, &clock), MOST_SERIES);
    profile.samples = residuals.sample_noise();
    if profile.overtones > 0 && profile.samples.iter().any(|sample| sample.outlier) {
        // A sample on the crest of many sharp peaks is no outlier.
        let about_waves = about_waves(experiment, &profile, &clock, None).sample_noise();
        for (sample, other) in profile.samples.iter_mut().zip(about_waves) {
            if sample.outlier && !other.outlier {
                *sample = other;
            }
        }
    }
    let variances =
        profile.samples.iter().map(|sample| if sample.outlier { sample.noise.powi(2) } else { 1.0 });
    let plain = Noise {
        sample_variances: variances.collect(),
        dispersion: is_counts(experiment).then(|| residuals.dispersion(&residuals.variances, profile.scale)),
        harmonics: (profile.overtones > 0).then_some(Noise::BROAD_HARMONICS),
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
