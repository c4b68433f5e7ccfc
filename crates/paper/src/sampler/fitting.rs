//! A whole fit: train one chain, branch it into several, and sample until they agree.

use cophase_core::text::{Findings, Warning};
use std::sync::atomic::{AtomicUsize, Ordering};

use cophase_core::fit::{Chain, ExperimentFit, Fit, check_clock, sample_genes, summarise};

use cophase_core::data::Dataset;
use cophase_core::model::Settings;
use cophase_core::parallel::in_parallel;
use cophase_core::progress::checkpoint;
use cophase_core::{Error, Observer, Result, Stage, stream_key};
use cophase_kernel::{InstructionSet, Isa, Job};

use super::chain::{ChainState, SweepMode};
use super::context::Moves;
use super::plan::Plan;
use super::start::train;
use crate::priors::Priors;

/// A larger study is fitted on a random sample of this many genes, which fixes its periods closely enough.
const MOST_GENES: usize = 50_000;

/// Chains start this many proposals apart, so that their agreement says something.
const DISPERSION: f64 = 3.0;

/// Chains disagree above this R-hat.
const DISAGREEMENT: f64 = 1.05;

/// Fewer effective draws than this leave the ends of an interval rough.
const FEW_DRAWS: f64 = 100.0;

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
        let priors = Priors::new(&dataset);
        let (trained, rhythmic) = train(isa, &dataset, &priors, (moves, settings.seed), observer)?;

        let branch = |chain: usize| {
            let key = stream_key(settings.seed, &["chain", &chain.to_string()]);
            trained.branch(&priors, key, DISPERSION)
        };
        let mut states: Vec<ChainState<I>> = in_parallel(0..settings.chains, branch);
        drop(trained);
        let mut chains = vec![Chain::default(); settings.chains];
        let swept = AtomicUsize::new(0);
        let (mut warmup, mut target) = (plan.warmup, plan.least_draws);
        let experiments = loop {
            let total = (plan.warmup + target) * settings.chains;
            let report_progress =
                || checkpoint(observer, Stage::Sample, swept.fetch_add(1, Ordering::Relaxed) + 1, total);
            let outcomes = in_parallel(states.iter_mut().zip(&mut chains), |(state, chain)| {
                for _ in 0..warmup {
                    state.sweep(&priors, SweepMode::Adapt);
                    report_progress()?;
                }
                while chain.log_posterior.len() < target {
                    state.sweep(&priors, SweepMode::Sample);
                    state.record(&priors, chain);
                    report_progress()?;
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
            warnings: warnings(whole, &experiments, &rhythmic),
            experiments,
            chains,
            model: (),
        })
    }
}

/// About the clocks, and about chains that disagree or are short. `rhythmic` says which experiments show a rhythm.
fn warnings(dataset: &Dataset, experiments: &[ExperimentFit], rhythmic: &[bool]) -> Vec<String> {
    let check = |index: usize, findings: &mut Findings| {
        let fit = &experiments[index];
        check_clock(dataset, index, fit, rhythmic[index], findings);
        let (rhat, ess) = (fit.worst_rhat().unwrap_or(1.0), fit.worst_ess().unwrap_or(f64::INFINITY));
        let sentence = match rhythmic[index] {
            true if rhat > DISAGREEMENT => format!(
                "Independent runs of the fit disagree (R-hat {rhat:.2}), so experiments.tsv is uncertain. The chains are too short."
            ),
            true if ess < FEW_DRAWS => {
                format!("The intervals are rough: they rest on about {ess:.0} independent draws.")
            }
            _ => return,
        };
        findings.add(Warning::RoughChains, sentence.into());
    };
    Findings::of_each(&dataset.experiment_names(), check).into_warnings()
}
