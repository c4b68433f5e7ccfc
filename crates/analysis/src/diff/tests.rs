//! The statistics on arrows whose truth is known. `tests/cli/diff.rs` starts from reads.

use std::f64::consts::TAU;

use cophase_core::model::{Settings, q_values};
use rand::{RngExt, SeedableRng};
use rand_distr::{ChiSquared, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::covariance::{Complex, Covariance};
use super::estimates::Contrast;
use super::pair::{Class, Difference, compare};
use super::rhythm::{Both, Level, Rhythm};

/// Unequal, correlated, not round and with few degrees of freedom: the hardest case for the approximations.
const ERRORS: [f64; 2] = [0.09, 0.14];
const CORRELATION: f64 = 0.4;
const DF: f64 = 12.0;

pub fn independent(rhythms @ [a, b]: [Rhythm; 2]) -> Both {
    Both {
        rhythms,
        change: Rhythm { arrow: b.arrow - a.arrow, covariance: a.covariance + b.covariance, ..a },
    }
}

fn normal(random: &mut Random) -> Complex {
    Complex::new(random.sample(StandardNormal), random.sample(StandardNormal))
}

fn observe(truths: [Complex; 2], random: &mut Random) -> Both {
    let (shape, shared) = (Covariance::new(1.3, 0.2, 0.8), normal(random) * CORRELATION.sqrt());
    let misjudged = DF / random.sample(ChiSquared::new(DF).unwrap());
    let Both { rhythms, change } = independent([0, 1].map(|side| {
        let (covariance, error) =
            (shape.scaled(ERRORS[side].powi(2)), shared + normal(random) * (1.0 - CORRELATION).sqrt());
        Rhythm { arrow: truths[side] + covariance.scaled(misjudged).root().times(error), covariance, df: DF }
    }));
    let covariance = change.covariance + shape.scaled(-2.0 * CORRELATION * ERRORS[0] * ERRORS[1]);
    Both { rhythms, change: Rhythm { covariance, ..change } }
}

/// Three genes in ten cycle, and this share of those is lost, gained or shifted.
fn study(genes: usize, changed: f64, seed: u64) -> (Vec<[Complex; 2]>, Vec<Both>) {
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
        (truth, observe(truth, &mut random))
    };
    (0..genes).map(gene).unzip()
}

fn compared(genes: &[Both], min_amplitude: f64) -> Vec<Difference> {
    let contrast = |gene: usize| {
        Some(Contrast { views: [genes[gene]; 2], level_change: Level { mean: 0.0, variance: 1.0, df: DF } })
    };
    let settings = Settings::default().with(|it| it.min_amplitude = min_amplitude);
    compare(genes.len(), &contrast, 30, false, 24.0, &settings).into_iter().flatten().collect()
}

fn share(flags: impl Iterator<Item = bool>) -> f64 {
    let (hits, all) = flags.fold((0, 0), |(hits, all), flag| (hits + u32::from(flag), all + 1));
    f64::from(hits) / f64::from(all)
}

#[test]
fn p_values_are_uniform_where_nothing_changed() {
    let found = compared(&study(20_000, 0.0, 1).1, 0.0);
    for (level, tolerance) in [(0.5, 0.04), (0.05, 0.15), (0.005, 0.35)] {
        let passed = share(found.iter().map(|it| it.p_value < level));
        assert!((passed / level - 1.0).abs() < tolerance, "{passed} under {level}");
    }
    assert!(found.iter().filter(|it| it.q_value < 0.05).count() <= 1);
}

#[test]
fn calls_classes_and_intervals_keep_their_promises() {
    let (truths, genes) = study(10_000, 0.5, 2);
    let found = compared(&genes, 0.0);
    let rows = || truths.iter().zip(&found);
    let false_share = share(rows().filter(|(_, it)| it.q_value < 0.05).map(|([a, b], _)| a == b));
    assert!((0.02..0.065).contains(&false_share), "{false_share}");

    let plain: Vec<f64> = genes.iter().map(|it| it.change.p_value(0.0)).collect();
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
        observe([Complex::ONE, 1.0 + change], &mut random)
    };
    let found = compared(&(0..6000).map(gene).collect::<Vec<_>>(), 0.5);
    let passed = share(found.iter().map(|it| it.p_value < 0.05));
    assert!((0.035..0.065).contains(&passed), "{passed}");
}
