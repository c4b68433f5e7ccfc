//! What an experiment's residuals settle before any prior is learned: its sampling and its samples.

use cophase_core::data::{Experiment, Sampling, TimeUnit, Trend};
use cophase_core::model::Clock;
use cophase_core::quantile::quantile;
use cophase_priors::SubjectPrior;
use cophase_priors::{
    Design, ExperimentProfile, FEWEST_REPLICATES, Noise, Residuals, SLOPE_SDS, SlopePrior, Terms, Wave,
    as_columns, changing, elapsed, overtone_waves, pivot, wave,
};

use super::{offsets, other_period, sampling, waves};

/// More series add nothing to a covariance between samples.
pub const MOST_SERIES: usize = 10_000;
/// Decomposing the covariance of more samples would take longer than all else.
const MOST_SAMPLES: usize = 600;
/// From this many subjects, their scatter measures the error of a rhythm better than a model of slow noise does.
const FEWEST_PEOPLE: usize = 4;
/// The variance of the genes' rises, in `σ²`, from which they drift: that of the difference between two samples.
const LEAST_DRIFT: f64 = 2.0;

pub fn design(experiment: &Experiment, profile: &ExperimentProfile, clock: &Clock) -> Design {
    Design::new(experiment, Terms::of(experiment, Some(profile)), clock, pivot(experiment, profile.damping))
}

fn about_waves(
    experiment: &Experiment,
    profile: &ExperimentProfile,
    clock: &Clock,
    more: Option<Wave>,
) -> Residuals {
    let mut design = design(experiment, profile, clock);
    design.fixed.extend(as_columns(more));
    Residuals::new(experiment, profile.scale, design.columns_with_overtones(), MOST_SERIES)
}

/// The median over series of the noise that their successive differences suggest.
fn typical_noise(experiment: &Experiment) -> f64 {
    /// The median distance between two standard normal draws.
    const MEDIAN_DISTANCE: f64 = 0.954;
    let of_series = |series: &[f32]| {
        // Each value is set against the mean of the time before, so that the order of replicates has no say.
        let (mut steps, mut before, mut rest) = (Vec::new(), f64::NAN, series);
        for harvest in experiment.times.chunk_by(|a, b| a == b) {
            let own =
                rest.split_off(..harvest.len())?.iter().filter(|it| it.is_finite()).map(|&it| f64::from(it));
            steps.extend(own.clone().map(|value| (value - before).abs()).filter(|&step| step > 0.0));
            before = Some(own.clone().sum::<f64>() / own.count() as f64)
                .filter(|mean| mean.is_finite())
                .unwrap_or(before);
        }
        Some(quantile(&mut steps, 0.5)).filter(|step| step.is_finite())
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
        // One cycle leaves a series no slope of its own, but the genes together still show how many drift.
        trend: if experiment.trend == Trend::None && !experiment.trend_given {
            Trend::Linear
        } else {
            experiment.trend
        },
        damping: experiment.damping,
        scale: typical_noise(experiment),
        gain: 1.0,
        rhythmic: true,
        samples: Vec::new(),
        overtones: 0,
        offsets: Vec::new(),
        alignment: [1.0; 2],
        faster_noise: None,
        // Wells that each have a period of their own share no other.
        other_period: (!(experiment.preparation.traces && experiment.own_period))
            .then(|| other_period::find(experiment, unit))
            .flatten(),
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

/// The experiment's profile, and its noise with no factors.
pub fn survey(
    experiment: &Experiment,
    mut profile: ExperimentProfile,
    clock: &Clock,
) -> (ExperimentProfile, Noise) {
    // Within one cycle, slow noise and a rhythm are the same curve.
    let can_tell =
        experiment.sampling.is_none() && experiment.is_long() && experiment.times.len() <= MOST_SAMPLES;
    // Rhythms that fade are themselves a sign of a culture, so they are left in the residuals.
    let steady = Clock { damping: 0.0, ..*clock };
    profile.overtones =
        waves::overtones(experiment, &steady, design(experiment, &profile, &steady).columns());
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
    let residuals = Residuals::new(
        experiment,
        profile.scale,
        design(experiment, &profile, &clock).columns(),
        MOST_SERIES,
    );
    if offsets::are_wanted(experiment) {
        let offsets = offsets::Mode::of(&residuals).wave;
        profile.offsets = offsets.iter().map(|offset| (offset * profile.scale) as f32).collect();
    }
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
        harvests: (profile.sampling == Sampling::Independent
            && subjects.is_none()
            && experiment.samples_per_time() >= FEWEST_REPLICATES)
            .then_some(Noise::BROAD_HARVESTS),
        subjects: subjects.filter(|_| profile.sampling == Sampling::Independent).map(|_| SubjectPrior::BROAD),
        ..Noise::broad(experiment.times.len(), profile.trend)
    };
    (profile, plain)
}

/// Whether the experiment has slopes only because its genes may drift.
pub fn may_drift(experiment: &Experiment, profile: &ExperimentProfile) -> bool {
    profile.trend != Trend::None && experiment.trend == Trend::None
}

/// Takes those slopes away again unless the genes rise, on average, by more than two samples differ. Less is one more pattern
/// between the harvests.
pub fn settle_drift(experiment: &Experiment, profile: &mut ExperimentProfile, noise: &mut Noise) {
    let variance = |weights: SlopePrior| {
        weights.iter().zip(SLOPE_SDS).map(|(weight, sd)| weight * f64::from(sd * sd)).sum::<f64>()
    };
    if may_drift(experiment, profile) && noise.slopes.is_some_and(|weights| variance(weights) < LEAST_DRIFT) {
        (profile.trend, noise.slopes) = (Trend::None, None);
    }
}

fn is_counts(experiment: &Experiment) -> bool {
    !experiment.size_factors.is_empty() && !experiment.genes.is_empty()
}
