//! The intervals of periods and of peak times.

use std::f32::consts::{PI, TAU};

use cophase_analysis::known_period;
use cophase_core::data::{Dataset, PeriodRange};
use cophase_simulate::{Layout, Recipe};

use super::{analyse, scatter, shift_values, study};

/// One sample at each of 24 times, `step` apart. The first `rhythmic` genes have a period of 24, and each animal's
/// clock is off by up to `jitter`.
fn course(step: f64, rhythmic: usize, jitter: f32, seed: u64) -> Dataset {
    let recipe = Recipe { genes: 600, periodic: 0.0, seed, layout: Layout::one_day(4), ..Recipe::one_day() };
    let mut dataset = study(recipe).1;
    dataset.experiments[0].times = (0..24).map(|sample| step * f64::from(sample)).collect();
    shift_values(&mut dataset, |gene, sample| {
        let time = step as f32 * sample as f32 + jitter * scatter(seed as usize, sample);
        f32::from(gene < rhythmic) * (TAU * time / 24.0 + PI * scatter(gene, 99)).cos()
    });
    dataset
}

fn searched(mut dataset: Dataset) -> Dataset {
    dataset.experiments[0].period = PeriodRange { shortest: 20.0, longest: 30.0 };
    dataset
}

#[test]
fn a_period_is_as_unsure_as_its_animals_make_it() {
    // A line through 24 phases, 2 h apart, has the error sd·√(12/(24³ − 24))/2 in its slope; the period has 24 times that.
    let error = 1.5 / 3f64.sqrt() * (12.0 / 13_800f64).sqrt() / 2.0 * 24.0;
    let periods =
        (1..=10).map(|seed| analyse(searched(course(2.0, 200, 1.5, seed))).fit.experiments[0].period);
    let periods: Vec<_> = periods.collect();
    assert!(periods.iter().filter(|it| (it.low..it.high).contains(&24.0)).count() >= 8, "{periods:?}");
    let reach = periods.iter().map(|it| 0.5 * (it.high - it.low)).sum::<f64>() / 10.0;
    assert!((1.5..4.0).contains(&(reach / error)), "{reach} against an error of {error}");
}

#[test]
fn a_search_that_finds_no_rhythm_gives_no_period() {
    let fit = analyse(searched(course(2.0, 0, 0.0, 1))).fit;
    let period = fit.experiments[0].period;
    assert_eq!((known_period(&fit, 0), period.low, period.high), (None, 20.0, 30.0));
    assert!(fit.chains.is_empty() && period.rhat.is_none());
}

#[test]
fn a_week_added_to_every_time_moves_no_peak() {
    // The rhythms have a period of 25.2.
    let mut dataset = searched(course(2.0, 200, 0.0, 1));
    dataset.experiments[0].times.iter_mut().for_each(|time| *time *= 1.05);
    let mut later = dataset.clone();
    later.experiments[0].times.iter_mut().for_each(|time| *time += 7.0 * 24.0);
    let [first, second] = [dataset, later].map(analyse);
    assert!((first.fit.experiments[0].period.mean - 25.2).abs() < 0.2);
    assert!(first.scores.iter().zip(&second.scores).all(|(one, other)| one.peak_time == other.peak_time));
}

#[test]
fn a_peak_in_hours_that_were_never_sampled_may_be_anywhere_in_them() {
    let analysis = analyse(course(0.5, 200, 0.0, 1));
    let peaks = || analysis.scores[..200].iter().map(|score| score.peak_time);
    let width = |peak: cophase_core::score::Interval| (peak.high - peak.low).rem_euclid(24.0);
    let by_night: Vec<f32> = peaks().filter(|peak| (12.0..23.5).contains(&peak.mean)).map(width).collect();
    assert!(by_night.len() > 50 && by_night.iter().all(|&width| width > 12.4), "{by_night:?}");
    assert!(peaks().filter(|peak| (4.0..8.0).contains(&peak.mean)).all(|peak| width(peak) < 6.0));
}
