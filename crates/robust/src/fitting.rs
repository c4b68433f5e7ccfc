//! A robust fit: learn the priors, and draw from the posterior of the clocks.

use std::f64::consts::TAU;

use cophase_core::fit::{Chain, ExperimentDraws, Fit, sample_genes, summarise};
use cophase_priors::RobustPriors;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::distribution::{ContinuousCDF, Normal};

use cophase_core::data::{Covariate, Dataset, Experiment};
use cophase_core::model::{Clock, Settings};
use cophase_core::{Error, Observer, Result, stream_key};
use cophase_kernel::{InstructionSet, Isa, Job};
use cophase_priors::VariancePrior;

use crate::gene::TestStatistic;
use crate::learn::{Learned, learn, period};
use crate::warnings;

/// A larger study learns from a sample of this many genes, which is the same for every seed.
const MOST_GENES: usize = 20_000;
const DRAWS: usize = 250;

/// Fits the robust model, on the current rayon pool. The samples that are `set_aside` get no weight; each is given by
/// its experiment and its place there.
pub fn fit(
    dataset: &Dataset,
    set_aside: &[[usize; 2]],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<(Fit, RobustPriors)> {
    let (mut learned, fitted_genes) = learn_from_sample(dataset, settings, (None, set_aside), observer)?;
    for &[experiment, sample] in set_aside {
        learned.priors.experiments[experiment].samples[sample].set_aside = true;
    }
    let chains = draw(dataset, &learned, settings);
    let mut experiments = summarise(dataset, &chains);
    // Genes are scored at the very clocks that the priors were learned at, whatever the draws.
    for (fit, clock) in experiments.iter_mut().zip(&learned.clocks) {
        (fit.period.mean, fit.damping.mean) = (clock.period, clock.damping);
        fit.phase_shift.mean = clock.phase_shift.radians();
    }
    let fit = Fit {
        settings: settings.clone(),
        study_genes: dataset.genes.len(),
        fitted_genes,
        warmup: 0,
        warnings: warnings::about(dataset, &experiments, &learned),
        experiments,
        chains,
        model: (),
    };
    Ok((fit, learned.priors))
}

/// The priors, learned again at a fit's own clocks.
pub fn learn_at_clocks(dataset: &Dataset, fit: &Fit, observer: &dyn Observer) -> Result<RobustPriors> {
    let clocks: Vec<Clock> = fit.experiments.iter().map(|experiment| experiment.clock()).collect();
    Ok(learn_from_sample(dataset, &fit.settings, (Some(&clocks), &[]), observer)?.0.priors)
}

struct Learning<'a>(&'a Dataset, Option<&'a [Clock]>, TestStatistic, &'a dyn Observer);

impl Job for Learning<'_> {
    type Output = Result<Learned>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        learn(isa, self.0, self.1, self.2, self.3)
    }
}

/// Also returns the number of genes that were learned from.
fn learn_from_sample(
    dataset: &Dataset,
    settings: &Settings,
    (known, set_aside): (Option<&[Clock]>, &[[usize; 2]]),
    observer: &dyn Observer,
) -> Result<(Learned, usize)> {
    let mut sample = sample_genes(dataset, MOST_GENES, 0);
    // A level of its own takes a sample out of every series, and leaves the experiment's times as they are.
    for &[experiment, place] in set_aside {
        let experiment = &mut sample.to_mut().experiments[experiment];
        let column = (0..experiment.times.len()).map(|other| f64::from(other == place)).collect();
        experiment.covariates.insert(0, Covariate { name: String::new(), columns: vec![column] });
    }
    if known.is_some() {
        // Known clocks belong to the curves that they were fitted with.
        for experiment in &mut sample.to_mut().experiments {
            (experiment.trend_given, experiment.damping_given) = (true, true);
        }
    }
    let statistic = TestStatistic::for_min_amplitude(settings.min_amplitude);
    let learned = InstructionSet::chosen()?.run(Learning(&sample, known, statistic, observer))?;
    // What is not a number cannot be stored, and is written as null.
    if serde_json::to_value(&learned.priors).and_then(serde_json::from_value).ok().as_ref()
        != Some(&learned.priors)
    {
        return Err(Error::input("the values are too large or too small to fit")
            .with_help("check that `values` names each experiment's scale"));
    }
    Ok((learned, sample.genes.len()))
}

/// The quantiles of `ζ`, whose log is the mean of the series' log variances.
fn noise_quantiles(
    experiment: &Experiment,
    prior: &VariancePrior,
    scale: f64,
    count: usize,
) -> Vec<(f64, f64)> {
    let residual_df = experiment.times.len().saturating_sub(3).max(1) as f64;
    let sd = ((2.0 / prior.df + 2.0 / residual_df) / experiment.genes.len().max(1) as f64).sqrt();
    let scores = (0..count).map(|place| Normal::standard().inverse_cdf((place as f64 + 0.5) / count as f64));
    scores.map(|z| (prior.typical * scale * scale * (z * sd).exp(), -0.5 * z * z)).collect()
}

/// Independent draws: each parameter's quantiles, shuffled. They are dealt into chains, as the results have them.
fn draw(dataset: &Dataset, learned: &Learned, settings: &Settings) -> Vec<Chain> {
    let (draws, priors) = (settings.draws.unwrap_or(DRAWS), &learned.priors);
    let count = draws * settings.chains;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(stream_key(settings.seed, &["draws"]));
    let mut log_posterior = vec![0.0; count];
    let mut shuffled = |mut quantiles: Vec<(f64, f64)>| -> Vec<f64> {
        quantiles.shuffle(&mut random);
        log_posterior.iter_mut().zip(&quantiles).for_each(|(sum, (_, height))| *sum += height);
        quantiles.into_iter().map(|(value, _)| value).collect()
    };
    // Each phase's density is given all the others, so it holds their uncertainty too: that must count once.
    let own_share = (1.0 - 1.0 / learned.states.len() as f64).sqrt();
    let (mut first_shifts, mut experiments) = (None, Vec::new());
    for (index, (state, experiment)) in learned.states.iter().zip(&dataset.experiments).enumerate() {
        let [frequency, damping, phase] =
            [&state.posterior.frequency, &state.posterior.damping, &state.posterior.phase]
                .map(|density| shuffled(density.quantiles(count)));
        let (centre, mean_frequency) = (state.phase.value, TAU / learned.clocks[index].period);
        let shift = |(&frequency, &phase): (&f64, &f64)| match state.phase.is_free() {
            true => state.shift(frequency, centre + (phase - centre) * own_share),
            false => state.shift(mean_frequency, centre),
        };
        let shifts: Vec<_> = frequency.iter().zip(&phase).map(shift).collect();
        let first = first_shifts.get_or_insert_with(|| shifts.clone());
        let prior = &priors.plainest().noise.experiments[index].variance;
        experiments.push(ExperimentDraws {
            period: frequency.iter().map(|&frequency| period(experiment, frequency)).collect(),
            phase_shift: shifts.iter().zip(&*first).map(|(&own, &first)| (own - first).radians()).collect(),
            damping,
            noise: shuffled(noise_quantiles(experiment, prior, priors.experiments[index].scale, count)),
        });
    }
    let chain = |chain: usize| {
        let part = |all: &[f64]| all[chain * draws..][..draws].to_vec();
        let of = |all: &ExperimentDraws| ExperimentDraws {
            period: part(&all.period),
            phase_shift: part(&all.phase_shift),
            damping: part(&all.damping),
            noise: part(&all.noise),
        };
        Chain { log_posterior: part(&log_posterior), experiments: experiments.iter().map(of).collect() }
    };
    (0..settings.chains).map(chain).collect()
}
