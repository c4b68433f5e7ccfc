//! The Bayes factor against genes that are drawn from the two models.

use cophase_core::Silent;
use cophase_core::data::Dataset;
use cophase_core::model::{Model, Settings};
use cophase_core::parallel::in_parallel;
use cophase_kernel::{InstructionSet, Isa, Job, Streams, V};
use cophase_simulate::{Noise, Recipe, simulate};

use super::scorer::Scorer;
use super::scoring_fit::ScoringFit;
use crate::sampler::{Genes, Observed, fit};

/// The mean posterior probability of the wrong model, for genes drawn from M0 and from M1, at even odds.
struct Confusion<'a>(&'a Dataset, &'a ScoringFit);

impl Job for Confusion<'_> {
    type Output = [f64; 2];

    fn run<I: Isa>(self, isa: I) -> [f64; 2] {
        const GENES: usize = 4000;
        let Self(dataset, shared) = self;
        [false, true].map(|rhythmic| {
            let blocks = in_parallel(0..GENES / I::WIDTH, |block| {
                let mut data = Observed::gather(isa, dataset, &vec![0; I::WIDTH]);
                let random =
                    Streams::new(isa, |lane| (2 * (block * I::WIDTH + lane) + usize::from(rhythmic)) as u64);
                let mut genes = Genes::from_prior(isa, &shared.priors, &shared.centre.noise_scales, random);
                genes
                    .series
                    .iter_mut()
                    .filter(|_| !rhythmic)
                    .for_each(|series| series.rhythm = [V::zero(isa); 2]);
                genes.simulate(&shared.centre.bases, &mut data);
                Scorer::new(shared, &data, genes.random).background()
            });
            let sign = if rhythmic { 1.0 } else { -1.0 };
            blocks
                .iter()
                .flatten()
                .map(|tested| 1.0 / (1.0 + (sign * f64::from(tested.score.log_bayes_factor)).exp()))
                .sum::<f64>()
                / GENES as f64
        })
    }
}

/// For a true Bayes factor both means are the integral of `p₀·p₁ / (p₀ + p₁)`.
#[test]
fn bayes_factors_are_calibrated() {
    let recipe = Recipe { genes: 200, experiments: 2, noise: Noise::Red, ..Recipe::default() };
    let dataset = simulate(&recipe).unwrap().dataset().unwrap();
    let settings = Settings::default()
        .with(|it| (it.model, it.chains, it.warmup, it.draws) = (Model::Paper, 2, Some(40), Some(200)));
    let fit = fit(&dataset, &settings, &Silent).unwrap();
    let shared = ScoringFit::new(&dataset, &fit, &[0, 1]);
    let [under_m0, under_m1] = InstructionSet::available()[0].run(Confusion(&dataset, &shared));

    assert!((under_m0 - under_m1).abs() < 0.016 && under_m0 < 0.45, "{under_m0} against {under_m1}");
}
