//! Whole simulated studies against their truth.

mod harvests;
mod periods;

use cophase_analysis::{Analysis, FittedModel};
use cophase_core::Silent;
use cophase_core::data::{Annotation, Covariate, Dataset, Sampling, Trend};
use cophase_core::model::Settings;
use cophase_simulate::{Noise, Recipe, Simulation, simulate};

fn study(recipe: Recipe) -> (Simulation, Dataset) {
    let simulation = simulate(&recipe).unwrap();
    let dataset = simulation.dataset().unwrap();
    (simulation, dataset)
}

fn one_day(factors: usize, periodic: f64, seed: u64) -> (Simulation, Dataset) {
    study(Recipe { genes: 3000, factors, periodic, seed, ..Recipe::one_day() })
}

fn analyse_with(dataset: Dataset, settings: &Settings) -> Analysis {
    let (fit, priors) = cophase_robust::fit(&dataset, &[], settings, &Silent).unwrap();
    let scores = cophase_robust::score(&dataset, &fit, &priors, &Silent).unwrap();
    Analysis::conclude(dataset, fit.with_model(FittedModel::Robust(Box::new(priors))), scores)
}

fn analyse(dataset: Dataset) -> Analysis {
    analyse_with(dataset, &Settings::default())
}

fn called(analysis: &Analysis) -> Vec<bool> {
    analysis.calls.iter().map(|call| call.periodic).collect()
}

/// Adds `change(gene, sample)` to every value of the first experiment.
fn shift_values(dataset: &mut Dataset, change: impl Fn(usize, usize) -> f32) {
    let (samples, values) = (dataset.experiments[0].times.len(), &mut dataset.experiments[0].values);
    values.iter_mut().enumerate().for_each(|(cell, value)| *value += change(cell / samples, cell % samples));
}

/// Noise from −1 to 1 that needs no stream.
fn scatter(gene: usize, label: usize) -> f32 {
    (cophase_core::stream_key(gene as u64, &[&label.to_string()]) as f64 / 2f64.powi(63) - 1.0) as f32
}

#[test]
fn hidden_factors_are_counted_and_removing_them_finds_more_with_few_false_calls() {
    let (mut found, mut calls, mut found_without, mut held) = (0, 0, 0, 0);
    for seed in 1..=4 {
        let (simulation, dataset) = one_day(3, 0.15, seed);
        let mut plain = dataset.clone();
        plain.experiments[0].factors = Some(0);
        let (analysis, plain) = (analyse(dataset), analyse(plain));
        let counts =
            [&analysis, &plain].map(|analysis| analysis.fit.model.robust().unwrap().factors(0).len());
        assert!((2..=4).contains(&counts[0]) && counts[1] == 0, "{counts:?}");
        let recovery = simulation.recovery(&analysis);
        (found, calls, held) =
            (found + recovery.found, calls + recovery.called, held + recovery.peak_times_held);
        found_without += simulation.recovery(&plain).found;
    }
    assert!(found as f64 > 1.1 * found_without as f64, "{found} against {found_without}");
    assert!(found as f64 > 0.92 * calls as f64 && held as f64 > 0.9 * found as f64, "{found} {calls} {held}");
}

#[test]
fn shared_noise_alone_is_not_called() {
    for seed in 1..=4 {
        let analysis = analyse(one_day(3, 0.0, seed).1);
        assert!(called(&analysis).iter().filter(|&&called| called).count() <= 6, "seed {seed}");
    }
}

#[test]
fn the_seed_changes_no_p_value() {
    let dataset = study(Recipe { genes: 400, experiments: 2, ..Recipe::demo() }).1;
    let [first, second] = [1, 2].map(|seed| {
        let analysis = analyse_with(dataset.clone(), &Settings::default().with(|it| it.seed = seed));
        analysis.calls.iter().map(|call| (call.p_value, call.rank)).collect::<Vec<_>>()
    });
    assert_eq!(first, second);
}

#[test]
fn one_huge_rhythm_among_none_is_not_explained_as_noise() {
    let (_, mut dataset) = one_day(0, 0.0, 1);
    let times = dataset.experiments[0].times.clone();
    shift_values(&mut dataset, |gene, sample| {
        f32::from(gene == 7) * 3.0 * (times[sample] as f32 * 0.2618).cos()
    });
    let analysis = analyse(dataset);
    let (score, call) = (&analysis.scores[7], analysis.calls[7]);
    assert!(call.periodic && call.rank == 1 && (score.amplitude.mean - 3.0).abs() < 0.4, "{score:?}");
}

#[test]
fn sampling_is_learned_where_the_design_can_tell_and_sets_the_defaults() {
    let of = |dataset| {
        let analysis = analyse(dataset);
        let (profile, experiment) =
            (&analysis.fit.model.robust().unwrap().experiments[0], &analysis.dataset.experiments[0]);
        (profile.sampling, profile.sampling_assumed, experiment.trend, experiment.damping)
    };
    let red = study(Recipe { genes: 600, experiments: 1, noise: Noise::Red, ..Recipe::default() }).1;
    let mut white = red.clone();
    white.experiments[0].values.fill(0.0);
    (white.experiments[0].trend_given, white.experiments[0].damping_given) = (false, false);
    shift_values(&mut white, scatter);
    assert_eq!(of(red), (Sampling::Serial, false, Trend::BlockRelease, true));
    assert_eq!(of(white), (Sampling::Independent, false, Trend::Linear, false));
    assert_eq!(of(one_day(0, 0.15, 1).1), (Sampling::Independent, true, Trend::None, false));
}

#[test]
fn a_bad_sample_is_named_and_costs_few_calls() {
    let (simulation, mut dataset) = one_day(0, 0.15, 1);
    let clean = simulation.recovery(&analyse(dataset.clone()));
    shift_values(&mut dataset, |gene, sample| f32::from(sample == 4) * 3.0 * scatter(gene, 0));
    let (name, analysis) = (dataset.experiments[0].samples[4].clone(), analyse(dataset));
    let samples = &analysis.fit.model.robust().unwrap().experiments[0].samples;
    assert!(samples[4].outlier && samples.iter().filter(|sample| sample.outlier).count() == 1, "{samples:?}");
    assert!(analysis.warnings.iter().any(|warning| warning.contains(&name)), "{:?}", analysis.warnings);
    assert!(simulation.recovery(&analysis).found * 5 > clean.found * 4);
}

#[test]
fn subjects_are_suggested_and_adjusting_for_them_removes_their_baselines() {
    let (simulation, mut dataset) = study(Recipe { genes: 150, periodic: 0.4, ..Recipe::one_day() });
    let experiment = &mut dataset.experiments[0];
    let samples = 0..experiment.times.len();
    let labels = samples.clone().map(|sample| (sample % 3).to_string()).collect();
    experiment.annotations = vec![Annotation { name: "subject".into(), labels }];
    let indicator =
        |subject| samples.clone().map(|sample| f64::from(sample % 3 == subject) - 1.0 / 3.0).collect();
    let covariates = vec![Covariate { name: "subject".into(), columns: vec![indicator(1), indicator(2)] }];
    let mut clean = dataset.clone();
    shift_values(&mut dataset, |gene, sample| {
        2.0 * (scatter(gene, sample % 3) - scatter(gene, (sample + 1) % 3))
    });
    let unadjusted = analyse(dataset.clone());
    (dataset.experiments[0].covariates, clean.experiments[0].covariates) = (covariates.clone(), covariates);
    let (adjusted, clean) = (analyse(dataset), analyse(clean));
    assert!(!adjusted.warnings.iter().any(|warning| warning.contains("--adjust")));
    let found = [&unadjusted, &adjusted, &clean].map(|analysis| simulation.recovery(analysis).found);
    assert!(found[1] > 2 * found[0] + 5 && found[1].abs_diff(found[2]) <= 1, "{found:?}");
}

#[test]
fn samples_half_a_period_apart_give_no_wild_amplitude_and_few_false_calls() {
    let (_, mut dataset) = study(Recipe { genes: 600, periodic: 0.0, ..Recipe::one_day() });
    let experiment = &mut dataset.experiments[0];
    experiment.times.iter_mut().for_each(|time| *time *= 3.0);
    let times = experiment.times.clone();
    shift_values(&mut dataset, |gene, sample| f32::from(gene < 100) * (times[sample] as f32 * 0.2618).cos());
    let analysis = analyse(dataset);
    let counts = [0..100, 100..analysis.calls.len()]
        .map(|genes| called(&analysis)[genes].iter().filter(|&&is| is).count());
    assert!(counts[0] > 90 && counts[1] < 12, "{counts:?}");
    assert!(analysis.scores.iter().all(|score| score.amplitude.mean < 3.0));
}
