//! What the store's binary files hold, field by field.
//!
//! Folders that a release wrote must open in every later one. So a change here needs a new [`FORMAT_VERSION`],
//! and [`decode`] must go on reading the old ones: the samples in `tests/cli/samples/` hold it to that.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use cophase_analysis::samples::{FittedTime, SampleCheck};
use cophase_analysis::subjects::SubjectClock;
use cophase_analysis::time::{ClockGene, ConditionTime, FoundGene, SampleTime, Template, Timing};
use cophase_analysis::{Analysis, Fit, FittedModel, GeneCall, Thresholds};
use cophase_core::data::Subjects;
use cophase_core::data::{
    Annotation, Cohort, Covariate, Dataset, Experiment, InputChecksum, Member, PeriodRange, PriorOverrides,
    Sampling, Skipped, TimeUnit, Trend, Well,
};
use cophase_core::fit::{Chain, Estimate, ExperimentDraws, ExperimentFit};
use cophase_core::model::{Angle, Overtones, Settings, TrendCurve};
use cophase_core::score::{
    BackgroundScore, GeneScore, Interval, OwnClock, RhythmEstimate, SecondRhythm, SeriesScore,
};
use cophase_priors::RobustPriors;
use nalgebra::{DMatrix, Vector4};

use crate::FORMAT_VERSION;
use crate::folder::{Part, StreamedFile};
use crate::shard::{FittedStudy, Shard};
use crate::wire::{Reader, Sink, Wire, Writer, json, record};

const MAGIC: &[u8] = b"cophase\0";

record! { Analysis { dataset, fit, scores, calls, permuted_thresholds, simulated_thresholds, warnings; since 2: samples } }
record! { FittedStudy { fit, inputs, prepared_sha256 } }
record! { Shard { number, count, fitted, program_version, dataset, scores } }

record! { Dataset { time_unit, genes, experiments, priors, aliases, skipped, notes, warnings, inputs; since 4: stages, } }
record! { Experiment {
    name, tags, period, trend, damping, times, genes, values, means, preparation;
    since 2: samples, annotations, covariates, size_factors, sampling, factors, trend_given, damping_given,
    condition, level_offset;
    since 3: merged_columns, subjects, shared_covariates, trust_times, harmonics, own_period;
    since 4: wells,
} then with_sample_names }
record! { Well { name, gene, times, values, covariates, far } }
record! { Annotation { name, labels } }
record! { Covariate { name, columns } }
record! { Subjects { column, names, of_sample } }
record! { PeriodRange { shortest, longest } }
record! { Skipped { experiment, gene, reason } }
record! { InputChecksum { file, sha256 } }

record! { Fit { settings, study_genes, fitted_genes, warmup, experiments, chains, model, warnings } }
record! { ExperimentFit { name, genes, samples, period, phase_shift, damping, noise } }
record! { Estimate { mean, low, high, sd, rhat, ess } }
record! { Chain { log_posterior, experiments } }
record! { ExperimentDraws { period, phase_shift, damping, noise } }

record! { GeneScore {
    amplitude, peak_time, phase, snr, lpi, bic, log_bayes_factor, strength, evidence, variance_explained,
    phase_conflict, series, permuted, simulated, null_evidence;
    since 2: p_values, estimates;
    since 3: second,
} }
record! { RhythmEstimate { arrow, covariance, df, level, level_variance } }
record! { SeriesScore {
    experiment, observations, amplitude, noise_sd, own_phase, trend, curve_amplitude, curve_phase, band,
    null_trend, left_out_phase, left_out_strength;
    since 3: overtones, own_clock, wild_values;
    since 4: own_wave,
} }
record! { Overtones { arrows } }
record! { OwnClock { period, damping } }
record! { SecondRhythm { amplitude, peak_time, p_values } }
record! { BackgroundScore { snr, snr_high, lpi, bic, log_bayes_factor, strength, variance_explained, phase } }
record! { Interval { mean, low, high } }
record! { TrendCurve { intercept, slope, release_size, release_time } }
record! { GeneCall {
    rank, periodic, p_value, q_value, periodic_snr, periodic_lpi, periodic_bic, periodic_strict;
    since 3: second_q_value,
} }
record! { Thresholds { background_genes, snr, lpi, strict } }
record! { SampleCheck { noise, outlier, fitted } }
record! { FittedTime { time, low, high, mislabelled } }

record! { Timing { cohort, template, is_built_in, is_foreign, seed, genes, samples, conditions, subjects } }
record! { Cohort { study, conditions, members } }
record! { Member { experiment, column, condition, batch, subject } }
record! { Template { period, unit, genes, noise, between_subjects, between_batches } }
record! { ClockGene { names, level, wave, wave_variance } }
record! { FoundGene { gene, values } }
record! { SampleTime { fitted, strength, stated, offset } }
record! { ConditionTime { name, samples, timed, strength, offset, shift } }
record! { SubjectClock { subject, condition, samples, shift, amplitude_ratio } }

impl Wire for Vector4<f64> {
    fn put(&self, out: &mut impl Sink) {
        self.iter().for_each(|value| value.put(out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        Some(Self::new(f64::take(input)?, f64::take(input)?, f64::take(input)?, f64::take(input)?))
    }
}

/// Only square ones are stored.
impl Wire for DMatrix<f64> {
    fn put(&self, out: &mut impl Sink) {
        self.as_slice().to_vec().put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        let values = Vec::take(input)?;
        let size = values.len().isqrt();
        (size * size == values.len()).then(|| Self::from_vec(size, size, values))
    }
}

/// Whether its lengths and indices agree.
pub fn is_whole_timing(Timing { cohort, template, genes, samples, conditions, .. }: &Timing) -> bool {
    let is_sample = |it: &Member| {
        cohort
            .study
            .experiments
            .get(it.experiment)
            .is_some_and(|own| it.column < own.samples.len().min(own.times.len()))
    };
    samples.len() == cohort.members.len()
        && conditions.len() == cohort.conditions.len()
        && [template.genes.len(), template.noise.nrows()] == [genes.len(); 2]
        && template.genes.iter().all(|it| !it.names.is_empty())
        && cohort.members.iter().all(|it| is_sample(it) && it.condition < conditions.len())
        && genes.iter().all(|it| it.gene < cohort.study.genes.len() && it.values.len() == samples.len())
}

json! {
    cophase_core::score::OwnWave, Settings, RobustPriors, PriorOverrides, Sampling, TimeUnit, Trend,
    BTreeMap<String, String>, cophase_core::data::Preparation,
}

impl Wire for Angle {
    fn put(&self, out: &mut impl Sink) {
        self.radians().put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        f64::take(input).map(Self::new)
    }
}

/// Format 1 had the first two tags.
impl Wire for FittedModel {
    fn put(&self, out: &mut impl Sink) {
        match self {
            Self::Paper => 0u8.put(out),
            Self::RobustOfFormat1(json) => {
                1u8.put(out);
                json.put(out);
            }
            Self::Robust(priors) => {
                2u8.put(out);
                priors.put(out);
            }
        }
    }

    fn take(input: &mut Reader) -> Option<Self> {
        match u8::take(input)? {
            0 => Some(Self::Paper),
            1 => String::take(input).map(Self::RobustOfFormat1),
            2 => RobustPriors::take(input).map(Box::new).map(Self::Robust),
            _ => None,
        }
    }
}

/// Format 1 kept no names of samples.
fn with_sample_names(mut experiment: Experiment) -> Experiment {
    if experiment.samples.is_empty() {
        experiment.samples = (1..=experiment.times.len()).map(|number| format!("sample {number}")).collect();
    }
    experiment
}

pub fn encode(value: &impl Wire) -> Vec<u8> {
    let mut out = Vec::new();
    put_marked(value, &mut out);
    out
}

pub fn put_mark(out: &mut impl Sink) {
    out.put_bytes(MAGIC);
    FORMAT_VERSION.put(out);
}

fn put_marked(value: &impl Wire, out: &mut impl Sink) {
    put_mark(out);
    value.put(out);
}

/// The file of what [`encode`] gives, which is never whole in memory.
pub fn stored_file<'a>(path: &str, value: &'a (impl Wire + Sync)) -> StreamedFile<'a> {
    Part::Analysis.streamed(path, move |out| {
        let mut out = Writer(out, Ok(()));
        put_marked(value, &mut out);
        out.1
    })
}

/// Writes what [`encode`] gives for an analysis, but with its scores read from `scores`, already encoded.
pub fn write_analysis(analysis: &Analysis, scores: &mut impl Read, out: &mut impl Write) -> io::Result<()> {
    let mut out = Writer(out, Ok(()));
    put_mark(&mut out);
    put_analysis(analysis, scores, &mut out)?;
    out.1
}

/// The same without the mark, as part of a larger record.
pub fn put_analysis(
    analysis: &Analysis,
    scores: &mut impl Read,
    out: &mut Writer<impl Write>,
) -> io::Result<()> {
    let Analysis {
        dataset,
        fit,
        scores: _,
        calls,
        permuted_thresholds,
        simulated_thresholds,
        warnings,
        samples,
    } = analysis;
    dataset.put(out);
    fit.put(out);
    calls.len().put(out);
    io::copy(scores, &mut out.0)?;
    calls.put(out);
    permuted_thresholds.put(out);
    simulated_thresholds.put(out);
    warnings.put(out);
    samples.put(out);
    Ok(())
}

pub fn decode<T: Wire>(bytes: &[u8]) -> Option<T> {
    let (format, bytes) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let mut input = Reader { bytes, format: u32::from_le_bytes(*format) };
    match input.format {
        1..=FORMAT_VERSION => T::take(&mut input).filter(|_| input.bytes.is_empty()),
        _ => None,
    }
}

/// `None` unless it is whole.
pub fn analysis_of(bytes: &[u8]) -> Option<Analysis> {
    decode::<Analysis>(bytes)
        .filter(|it| it.calls.len() == it.scores.len() && fits_together(&it.dataset, &it.fit, &it.scores))
        .map(Analysis::with_checked_samples)
        .filter(checks_fit)
}

/// Whether there is a check for each sample.
pub fn checks_fit(Analysis { dataset, samples, .. }: &Analysis) -> bool {
    samples.iter().map(Vec::len).eq(dataset.experiments.iter().map(|it| it.times.len()))
}

/// Whether lengths and indices agree, as all code that is given these three assumes.
pub fn fits_together(dataset: &Dataset, fit: &Fit, scores: &[GeneScore]) -> bool {
    let experiments = dataset.experiments.len();
    let whole_experiment = |experiment: &Experiment| {
        let samples = experiment.times.len();
        let mut covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
        samples > 0
            && experiment.samples.len() == samples
            && experiment.annotations.iter().all(|annotation| annotation.labels.len() == samples)
            && covariates.all(|column| column.len() == samples)
            && experiment.shared_covariates.iter().all(|column| column.len() == samples)
            && [0, samples].contains(&experiment.merged_columns.len())
            && experiment.subjects.as_ref().is_none_or(|Subjects { names, of_sample, .. }| {
                of_sample.len() == samples
                    && of_sample.iter().all(|&subject| (subject as usize) < names.len())
            })
            && [0, samples].contains(&experiment.size_factors.len())
            && experiment.values.len() == experiment.genes.len() * experiment.times.len()
            && experiment.means.len() == experiment.genes.len()
            && experiment.genes.is_sorted()
            && experiment.genes.last().is_none_or(|&gene| (gene as usize) < dataset.genes.len())
    };
    let whole_chain = |chain: &Chain| {
        let lengths =
            |of: &ExperimentDraws| [&of.period, &of.phase_shift, &of.damping, &of.noise].map(Vec::len);
        chain.experiments.len() == experiments
            && chain.experiments.iter().all(|draws| lengths(draws) == [fit.draws(); 4])
    };
    experiments > 0
        && cophase_analysis::is_whole(fit)
        && (fit.experiments.iter().map(|fitted| fitted.samples))
            .eq(dataset.experiments.iter().map(|one| one.times.len()))
        && scores.len() == dataset.genes.len()
        && dataset.experiments.iter().all(whole_experiment)
        && fit.chains.iter().all(whole_chain)
        && scores
            .iter()
            .flat_map(|score| &score.series)
            .all(|series| (series.experiment as usize) < experiments)
}
