//! What an experiment's residuals settle before any prior is learned: its sampling, its samples and its factors.

use nalgebra::DVector;

use super::samples::{self, Columns, Residuals, factors, sampling};
use super::variance::quantile;
use crate::model::Clock;
use crate::model::robust::{ExperimentTraits, Noise};
use crate::prepare::Experiment;
use crate::robust::series::{elapsed, pivot, wave};
use crate::study::{Sampling, Trend};

/// More series add nothing to a covariance between samples.
const MOST_SERIES: usize = 10_000;
/// With fewer genes, a pathway cannot be told from a factor.
const FEWEST_GENES_FOR_FACTORS: usize = 200;
/// Decomposing the covariance of more samples would take longer than all else.
const MOST_SAMPLES: usize = 600;
/// A rhythm's second harmonic looks like slow noise, so it is removed where this many dimensions remain.
const DF_FOR_A_HARMONIC: usize = 10;

/// One experiment, as its residuals show it.
pub struct Surveyed {
    pub traits: ExperimentTraits,
    pub plain: Noise,
    /// Each column of the sample sheet that explains much of the noise, with its share.
    pub unadjusted: Vec<(String, f64)>,
}

fn residuals(experiment: &Experiment, traits: &ExperimentTraits, clock: &Clock, harmonic: bool) -> Residuals {
    let column = |values: &[f64]| DVector::from_column_slice(values);
    let waves = |clock: &Clock| {
        wave(clock, pivot(experiment, traits.damping), elapsed(experiment))
            .map(|wave| DVector::from_vec(wave).cast())
    };
    let times: Vec<f64> = elapsed(experiment).map(|time| time / experiment.span()).collect();
    let mut kept = vec![DVector::repeat(times.len(), 1.0)];
    kept.extend(
        experiment.covariates.iter().flat_map(|covariate| &covariate.columns).map(|values| column(values)),
    );
    kept.extend((traits.trend != Trend::None).then(|| column(&times)));
    if harmonic && times.len() >= kept.len() + 2 + DF_FOR_A_HARMONIC {
        kept.extend(waves(&Clock { period: 0.5 * clock.period, ..*clock }));
    }
    Residuals::new(experiment, traits.scale, Columns { kept, wave: waves(clock).into() }, MOST_SERIES)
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

/// The traits to look for a period with. A long course counts as serial until then, as that finds no false period.
pub fn provisional(experiment: &Experiment) -> ExperimentTraits {
    let by_length = if experiment.is_long() { Sampling::Serial } else { Sampling::Independent };
    ExperimentTraits {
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

pub fn survey(experiment: &Experiment, mut traits: ExperimentTraits, clock: &Clock) -> Surveyed {
    // Within one cycle, slow noise and a rhythm are the same curve.
    let can_tell =
        experiment.sampling.is_none() && experiment.is_long() && experiment.times.len() <= MOST_SAMPLES;
    // Rhythms that fade are themselves a sign of a culture, so they are left in the residuals.
    let steady = Clock { damping: 0.0, ..*clock };
    let learned = can_tell
        .then(|| sampling::test(experiment, &residuals(experiment, &traits, &steady, true)))
        .flatten();
    let sampling = experiment.sampling.or(learned);
    (traits.sampling, traits.sampling_assumed) =
        (sampling.unwrap_or(Sampling::Independent), sampling.is_none());
    // A block-release trend and damping belong to synchronised cultures.
    if traits.sampling == Sampling::Independent {
        if !experiment.trend_given && traits.trend == Trend::BlockRelease {
            traits.trend = Trend::Linear;
        }
        traits.damping &= experiment.damping_given;
    }
    let clock = Clock { damping: if traits.damping { clock.damping } else { 0.0 }, ..*clock };
    let residuals = residuals(experiment, &traits, &clock, false);
    traits.samples = residuals.sample_noise();
    let variances =
        traits.samples.iter().map(|sample| if sample.outlier { sample.noise.powi(2) } else { 1.0 });
    let plain = Noise {
        sample_variances: variances.collect(),
        dispersion: is_counts(experiment).then(|| residuals.dispersion(&residuals.variances, traits.scale)),
        ..Noise::broad(experiment.times.len())
    };
    let explained = |annotation| Some((annotation, residuals.explained_by(annotation)?));
    let unadjusted = experiment.annotations.iter().filter_map(explained);
    Surveyed {
        plain,
        unadjusted: unadjusted.map(|(column, share)| (column.name.clone(), share)).collect(),
        traits,
    }
}

fn is_counts(experiment: &Experiment) -> bool {
    !experiment.size_factors.is_empty() && !experiment.genes.is_empty()
}

/// The noise with hidden factors, if the experiment has any. In a serial one, the slow noise stands for them.
pub fn adjusted(
    experiment: &Experiment,
    traits: &ExperimentTraits,
    clock: &Clock,
    plain: &Noise,
) -> Option<Noise> {
    let by_default = traits.sampling == Sampling::Independent
        && experiment.genes.len() >= FEWEST_GENES_FOR_FACTORS
        && experiment.times.len() <= MOST_SAMPLES;
    if !experiment.factors.map_or(by_default, |count| count > 0) {
        return None;
    }
    let residuals = residuals(experiment, traits, clock, false);
    let found = factors::find(&residuals, experiment.factors).filter(|found| !found.factors.is_empty())?;
    Some(Noise {
        misfit: samples::misfit(&residuals, &found, experiment.factors),
        dispersion: is_counts(experiment).then(|| residuals.dispersion(&found.variances, traits.scale)),
        sample_variances: found.sample_variances,
        factors: found.factors,
        ..plain.clone()
    })
}
