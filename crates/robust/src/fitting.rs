//! A robust fit: the priors, and the clocks with their intervals.

use cophase_core::data::{Covariate, Dataset};
use cophase_core::fit::{Fit, sample_genes};
use cophase_core::model::{Clock, Settings};
use cophase_core::{Error, Observer, Result};
use cophase_kernel::{InstructionSet, Isa, Job};
use cophase_priors::RobustPriors;

use crate::gene::TestStatistic;
use crate::learn::{Learned, learn};
use crate::{estimates, warnings};

/// A larger study learns from a sample of this many genes, which is the same for every seed.
const MOST_GENES: usize = 20_000;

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
    let experiments = estimates::of_experiments(dataset, &learned);
    let fit = Fit {
        settings: settings.clone(),
        study_genes: dataset.genes.len(),
        fitted_genes,
        warmup: 0,
        warnings: warnings::about(dataset, &experiments, &learned),
        experiments,
        chains: Vec::new(),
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
        // A known damping stays, whatever the sampling now seems to be.
        for experiment in &mut sample.to_mut().experiments {
            experiment.damping_given = true;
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
