//! What goes with the time and is no rhythm: harvests, drift, a crowd of peaks, and zeros.

use std::f32::consts::TAU;

use cophase_analysis::Analysis;
use cophase_core::data::Trend;
use cophase_simulate::Recipe;

use super::{analyse, called, one_day, scatter, shift_values, study};

/// The false share and the power over four studies, and the last analysis.
fn outcome(recipe: &Recipe) -> (f64, f64, Analysis) {
    let (mut found, mut calls, mut periodic, mut last) = (0, 0, 0, None);
    for seed in 1..=4 {
        let (simulation, dataset) = study(Recipe { genes: 2000, seed, ..recipe.clone() });
        let recovery = simulation.recovery(last.insert(analyse(dataset)));
        (found, calls, periodic) =
            (found + recovery.found, calls + recovery.called, periodic + recovery.periodic);
    }
    (1.0 - found as f64 / calls as f64, found as f64 / periodic as f64, last.unwrap())
}

#[test]
fn noise_between_harvests_is_measured_and_not_called() {
    for harvest_ratio in [1.0, 2.5] {
        let (false_share, power, analysis) = outcome(&Recipe { harvest_ratio, ..Recipe::one_day() });
        let learned = analysis.fit.model.robust().unwrap().harvest_ratio(0).unwrap();
        assert!((learned / harvest_ratio).ln().abs() < 0.2, "{learned} for {harvest_ratio}");
        assert!(false_share < 0.08 && power > 0.2, "{harvest_ratio}: {false_share} false, power {power}");
    }
}

#[test]
fn drift_within_one_day_gets_a_slope_and_is_not_called() {
    for factors in [0, 2] {
        let (false_share, power, analysis) = outcome(&Recipe { drifting: 0.4, factors, ..Recipe::one_day() });
        assert_eq!(analysis.dataset.experiments[0].trend, Trend::Linear);
        assert!(false_share < 0.08 && power > 0.15, "{factors} factors: {false_share} false, power {power}");
    }
}

#[test]
fn a_rhythm_that_normalising_gave_to_every_gene_is_taken_out() {
    let (simulation, mut dataset) = one_day(0, 0.15, 1);
    let (clean, times) = (analyse(dataset.clone()), dataset.experiments[0].times.clone());
    shift_values(&mut dataset, |_, sample| 0.15 * (TAU * times[sample] as f32 / 24.0 + 1.0).cos());
    let analysis = analyse(dataset);
    let [shifted, clean_recovery] = [&analysis, &clean].map(|it| simulation.recovery(it));
    assert!(shifted.called.abs_diff(clean_recovery.called) * 20 < clean_recovery.called, "{shifted:?}");
    // The values that the figures draw have lost it too.
    let values = analysis.dataset.experiments[0].values.iter().zip(&clean.dataset.experiments[0].values);
    assert!(values.map(|(one, other)| (one - other).abs()).fold(0.0, f32::max) < 0.02);
}

#[test]
fn a_few_values_above_a_floor_are_no_leading_rhythm() {
    let (_, mut dataset) = one_day(0, 0.15, 1);
    for (sample, value) in dataset.experiments[0].values[..18].iter_mut().enumerate() {
        *value = if (6..12).contains(&sample) { 2.0 + 0.05 * scatter(0, sample) } else { -1.0 };
    }
    // A cosine takes three quarters of such a step. Against all its variance that is a squared z-score of 17·¾, whose
    // P value is above exp(−12.75/2).
    let call = analyse(dataset).calls[0];
    assert!(call.p_value > 1e-3, "{call:?}");
}

#[test]
fn the_order_of_replicates_changes_no_call() {
    let (_, dataset) = one_day(3, 0.15, 1);
    let mut turned = dataset.clone();
    let experiment = &mut turned.experiments[0];
    experiment.values.chunks_mut(3).for_each(|harvest| harvest.rotate_left(1));
    experiment.size_factors.chunks_mut(3).for_each(|harvest| harvest.rotate_left(1));
    assert_eq!(called(&analyse(dataset)), called(&analyse(turned)));
}
