//! A whole fit: train one chain, branch it into several, and sample until they agree.

use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::chain::{Gait, Walker};
use super::plan::Plan;
use super::posterior::{Chain, Estimate, ExperimentDraws, ExperimentFit, Fit, FittedModel};
use super::sweep::Moves;
use super::tasks::in_parallel;
use super::training::train;
use super::warnings;
use crate::kernel::{InstructionSet, Isa, Job, stream_key};
use crate::model::{Priors, Settings};
use crate::prepare::Dataset;
use crate::progress::checkpoint;
use crate::{Error, Observer, Result, Stage};

/// A larger study is fitted on a random sample of this many genes, which fixes its periods closely enough.
const MOST_GENES: usize = 50_000;

/// Chains start this many proposals apart, so that their agreement says something.
const DISPERSION: f64 = 3.0;

/// Samples the joint posterior of the experiment parameters, on the current rayon pool.
pub fn fit(dataset: &Dataset, settings: &Settings, observer: &dyn Observer) -> Result<Fit> {
    fit_with(dataset, settings, Moves::ALL, observer)
}

/// [`fit`] with some of the global moves left out, to measure what they buy.
pub fn fit_with(
    dataset: &Dataset,
    settings: &Settings,
    moves: Moves,
    observer: &dyn Observer,
) -> Result<Fit> {
    InstructionSet::chosen()?.run(Fitting { whole: dataset, settings, moves, observer })
}

struct Fitting<'a> {
    whole: &'a Dataset,
    settings: &'a Settings,
    moves: Moves,
    observer: &'a dyn Observer,
}

impl Job for Fitting<'_> {
    type Output = Result<Fit>;

    fn run<I: Isa>(self, isa: I) -> Result<Fit> {
        let Self { whole, settings, moves, observer } = self;
        let dataset = sample_genes(whole, MOST_GENES, settings.seed);
        let plan = Plan::new(&dataset, settings);
        let mut priors = Priors::new(&dataset, None);
        let (trained, rhythmic) = train(isa, &dataset, &mut priors, &plan, (moves, settings.seed), observer)?;

        let branch = |chain: usize| {
            let key = stream_key(settings.seed, &["chain", &chain.to_string()]);
            trained.branch(&priors, key, DISPERSION)
        };
        let mut walkers: Vec<Walker<I>> = in_parallel(0..settings.chains, branch);
        drop(trained);
        let mut chains = vec![Chain::default(); settings.chains];
        let swept = AtomicUsize::new(0);
        let (mut warmup, mut target) = (plan.warmup, plan.least_draws);
        let experiments = loop {
            let total = (plan.warmup + target) * settings.chains;
            let pulse =
                || checkpoint(observer, Stage::Sample, swept.fetch_add(1, Ordering::Relaxed) + 1, total);
            let outcomes = in_parallel(walkers.iter_mut().zip(&mut chains), |(walker, chain)| {
                for _ in 0..warmup {
                    walker.sweep(&priors, Gait::Adapt);
                    pulse()?;
                }
                while chain.log_posterior.len() < target {
                    walker.sweep(&priors, Gait::Sample);
                    walker.record(&priors, chain);
                    pulse()?;
                }
                Ok(())
            });
            outcomes.into_iter().collect::<Result<()>>()?;
            let experiments = summarise(whole, &chains);
            match plan.next_check(target, &experiments, &rhythmic) {
                Some(next) => (warmup, target) = (0, next),
                None => break experiments,
            }
        };
        if !chains.iter().flat_map(|chain| &chain.log_posterior).all(|value| value.is_finite()) {
            return Err(Error::input("the values are too large or too small to fit")
                .with_help("check that `values` names each experiment's scale"));
        }
        Ok(Fit {
            settings: settings.clone(),
            study_genes: whole.genes.len(),
            fitted_genes: dataset.genes.len(),
            warmup: plan.warmup,
            warnings: warnings::about(whole, &experiments, &rhythmic),
            experiments,
            chains,
            model: FittedModel::Paper,
        })
    }
}

/// At most `most` genes, chosen by their names.
pub fn sample_genes(dataset: &Dataset, most: usize, seed: u64) -> Cow<'_, Dataset> {
    if dataset.genes.len() <= most {
        return Cow::Borrowed(dataset);
    }
    let lot = |(gene, name): (usize, &String)| (stream_key(seed, &["sample", name]), gene);
    let mut lots: Vec<(u64, usize)> = dataset.genes.par_iter().enumerate().map(lot).collect();
    lots.select_nth_unstable(most);
    let mut genes: Vec<usize> = lots[..most].iter().map(|&(_, gene)| gene).collect();
    genes.sort_unstable();
    Cow::Owned(dataset.select(&genes, &(0..dataset.experiments.len()).collect::<Vec<_>>()))
}

pub fn summarise(dataset: &Dataset, chains: &[Chain]) -> Vec<ExperimentFit> {
    let experiments = dataset.experiments.par_iter().enumerate();
    experiments
        .map(|(index, experiment)| {
            let draws = |pick: fn(&ExperimentDraws) -> &[f64]| -> Vec<&[f64]> {
                chains.iter().map(|chain| pick(&chain.experiments[index])).collect()
            };
            ExperimentFit {
                name: experiment.name.clone(),
                genes: experiment.genes.len(),
                samples: experiment.times.len(),
                period: Estimate::of(&draws(|draws| &draws.period)),
                phase_shift: Estimate::of_angles(&draws(|draws| &draws.phase_shift)),
                damping: Estimate::of(&draws(|draws| &draws.damping)),
                noise: Estimate::of(&draws(|draws| &draws.noise)),
            }
        })
        .collect()
}
