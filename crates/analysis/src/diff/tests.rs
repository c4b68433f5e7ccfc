//! The statistics on arrows whose truth is known. `tests/cli/diff.rs` starts from reads.

use std::f64::consts::TAU;

use cophase_core::model::{Settings, q_values};
use rand::{RngExt, SeedableRng};
use rand_distr::{ChiSquared, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::aligned::Aligned;
use super::covariance::{Complex, Covariance};
use super::estimates::{GeneEstimate, Level};
use super::overall::verdicts;
use super::pair::{Class, Difference, compare};
use super::rhythm::Rhythm;

/// Unequal, few, and with errors that are not round: the hardest case for the approximations.
const DESIGNS: [(f64, f64); 2] = [(0.08, 8.0), (0.12, 14.0)];

fn normal(random: &mut Random) -> Complex {
    Complex::new(random.sample(StandardNormal), random.sample(StandardNormal))
}

fn observe(truth: Complex, (error, df): (f64, f64), random: &mut Random) -> GeneEstimate {
    let covariance = Covariance::new(1.3, 0.2, 0.8).scaled(error * error);
    let misjudged = df / random.sample(ChiSquared::new(df).unwrap());
    let arrow = truth + covariance.scaled(misjudged).root().times(normal(random));
    let rhythm = Rhythm { arrow, covariance, df };
    let level = Level { mean: 5.0, variance: error * error, df };
    GeneEstimate { views: [rhythm; 2], level, periodic: rhythm.p_value(0.0) < 1e-3, index: 0 }
}

/// Three genes in ten cycle, and this share of those is lost, gained or shifted.
fn study(genes: usize, changed: f64, seed: u64) -> (Vec<[Complex; 2]>, Vec<[GeneEstimate; 2]>) {
    let mut random = Random::seed_from_u64(seed);
    let gene = |_| {
        let size = if random.random_bool(0.3) { 0.4 * (0.6 * normal(&mut random).re).exp() } else { 0.0 };
        let arrow = Complex::from_polar(size, random.random_range(0.0..TAU));
        let truth = match (random.random_bool(changed), random.random_range(0..3)) {
            (false, _) => [arrow, arrow],
            (true, 0) => [arrow, Complex::ZERO],
            (true, 1) => [Complex::ZERO, arrow],
            (true, _) => [arrow, arrow * Complex::cis(random.random_range(0.6..TAU - 0.6))],
        };
        (truth, [0, 1].map(|side| observe(truth[side], DESIGNS[side], &mut random)))
    };
    (0..genes).map(gene).unzip()
}

fn compared(genes: &[[GeneEstimate; 2]]) -> Vec<Difference> {
    compare(genes.len(), &|gene| genes[gene], 15, false, 24.0, &Settings::default())
}

fn share(flags: impl Iterator<Item = bool>) -> f64 {
    let (hits, all) = flags.fold((0, 0), |(hits, all), flag| (hits + u32::from(flag), all + 1));
    f64::from(hits) / f64::from(all)
}

#[test]
fn p_values_are_uniform_where_nothing_changed() {
    let found = compared(&study(20_000, 0.0, 1).1);
    for (level, tolerance) in [(0.5, 0.04), (0.05, 0.15), (0.005, 0.35)] {
        let passed = share(found.iter().map(|it| it.p_value < level));
        assert!((passed / level - 1.0).abs() < tolerance, "{passed} under {level}");
    }
    assert!(found.iter().filter(|it| it.q_value < 0.05).count() <= 1);
}

#[test]
fn calls_classes_and_intervals_keep_their_promises() {
    let (truths, genes) = study(10_000, 0.5, 2);
    let found = compared(&genes);
    let rows = || truths.iter().zip(&found);
    let false_share = share(rows().filter(|(_, it)| it.q_value < 0.05).map(|([a, b], _)| a == b));
    assert!((0.02..0.065).contains(&false_share), "{false_share}");

    let plain: Vec<f64> = genes.iter().map(|[a, b]| b.views[1].less(a.views[1]).p_value(0.0)).collect();
    let plain_calls = q_values(&plain).iter().filter(|&&q_value| q_value < 0.05).count();
    let calls = found.iter().filter(|it| it.q_value < 0.05).count();
    assert!(calls as f64 > 1.08 * plain_calls as f64, "{calls} against {plain_calls}");

    let true_class =
        |[a, b]: [Complex; 2]| if a.norm() + b.norm() == 0.0 { Class::None } else { Class::of(a, b) };
    for (class, least) in [
        (Class::None, 0.93),
        (Class::Same, 0.92),
        (Class::Loss, 0.8),
        (Class::Gain, 0.8),
        (Class::Change, 0.8),
    ] {
        let right =
            share(rows().filter(|(_, it)| it.class == class).map(|(&truth, _)| true_class(truth) == class));
        assert!(right > least, "{class:?}: {right}");
    }
    assert!(found.iter().all(|it| (it.probabilities.iter().sum::<f32>() - 1.0).abs() < 1e-4));

    let cycling = || rows().filter(|([a, b], _)| a.norm() * b.norm() > 0.0);
    let held = share(cycling().map(|([a, b], it)| {
        let (truth, shift) = (((b / a).arg() / TAU * 24.0) as f32, it.peak_shift);
        (truth - shift.low).rem_euclid(24.0) <= (shift.high - shift.low).rem_euclid(24.0)
    }));
    assert!((0.935..0.985).contains(&held), "peak shift: {held}");
    let held = share(cycling().map(|([a, b], it)| {
        (it.amplitude_change.low..it.amplitude_change.high).contains(&((b.norm() - a.norm()) as f32))
    }));
    assert!((0.92..0.975).contains(&held), "amplitude: {held}");
}

#[test]
fn a_change_of_exactly_the_least_size_is_called_at_the_stated_rate() {
    let mut random = Random::seed_from_u64(3);
    let gene = |_| {
        let change = Complex::from_polar(0.5, random.random_range(0.0..TAU));
        [observe(Complex::ONE, DESIGNS[0], &mut random), observe(1.0 + change, DESIGNS[1], &mut random)]
    };
    let genes: Vec<_> = (0..6000).map(gene).collect();
    let found = compare(
        genes.len(),
        &|gene| genes[gene],
        15,
        false,
        24.0,
        &Settings::default().with(|it| it.min_amplitude = 0.5),
    );
    let passed = share(found.iter().map(|it| it.p_value < 0.05));
    assert!((0.035..0.065).contains(&passed), "{passed}");
}

#[test]
fn many_conditions_are_grouped_by_their_rhythms() {
    let mut random = Random::seed_from_u64(4);
    let (dawn, dusk, flat) = (Complex::new(1.5, 0.0), Complex::new(-0.5, 1.2), Complex::ZERO);
    let truths = [[flat, dusk, dawn, dawn, dusk, flat], [dawn; 6]];
    let of_condition = |condition: usize| {
        (0..2000)
            .map(|gene| Some(observe(truths[usize::from(gene >= 200)][condition], DESIGNS[1], &mut random)))
            .collect()
    };
    let estimates: Vec<Vec<_>> = (0..6).map(of_condition).collect();
    let unclear = vec![None; 2000];
    let found = verdicts(
        &Aligned {
            estimates: estimates.clone(),
            pairing: Default::default(),
            levels: None,
            residual_dfs: vec![15; 6],
        },
        &[&unclear[..]; 5],
        &[0, 1, 2, 3, 4, 5],
        &Settings::default(),
    );
    let (mixed, alike) = found.split_at(200);
    assert!(mixed.iter().all(|it| it.differs));
    assert!(share(mixed.iter().map(|it| it.pattern == "-ABBA-")) > 0.85);
    assert!(alike.iter().filter(|it| it.differs).count() < 20);
    assert!(share(alike.iter().map(|it| it.pattern == "AAAAAA")) > 0.9);
}
