//! The two tests against counting, and on sets drawn at random.

use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::over_representation::OverRepresentation;
use super::phase_clustering::PhaseClustering;
use super::redundancy::leaders;

fn drawn(random: &mut Random, genes: usize, size: usize) -> Vec<u32> {
    index::sample(random, genes, size).iter().map(|gene| gene as u32).collect()
}

fn share_below(p_values: &[f64], level: f64) -> f64 {
    p_values.iter().filter(|&&p| p < level).count() as f64 / p_values.len() as f64
}

/// Angles that are normal about each centre in turn.
fn clustered(random: &mut Random, genes: usize, centres: &[f64], sd: f64) -> Vec<Option<Angle>> {
    let angle = |centre: &f64| Some(Angle::new(centre + sd * random.sample::<f64, _>(StandardNormal)));
    centres.iter().cycle().take(genes).map(angle).collect()
}

#[test]
fn one_stratum_gives_fishers_exact_test() {
    // The lady tasting tea: 3 or more of 4 cups are right in 17 of 70 draws.
    let test = OverRepresentation::new((0..8).map(|cup| cup < 4).collect(), &[0.0; 8]);
    let excess = test.test(&[0, 1, 2, 7]);
    assert_eq!((excess.flagged, excess.expected), (3, 2.0));
    assert!((excess.p_value - 17.0 / 70.0).abs() < 1e-12);
}

#[test]
fn two_strata_add_their_counts() {
    // A tenth of the low genes are flagged, and half of the high ones.
    let flags = (0..200).map(|gene| gene % 100 < if gene < 100 { 10 } else { 50 }).collect();
    let test = OverRepresentation::new(flags, &Vec::from_iter((0..200).map(f64::from)));
    assert!((test.test(&[0, 100]).p_value - 0.1 * 0.5).abs() < 1e-12);
    assert!((test.test(&[99, 100]).p_value - (1.0 - 0.9 * 0.5)).abs() < 1e-12);
}

#[test]
fn a_set_of_strongly_expressed_genes_is_not_enriched_by_that_alone() {
    let mut random = Random::seed_from_u64(1);
    let levels: Vec<f64> = (0..4000).map(|gene| 1.0 - f64::from(gene) / 4000.0).collect();
    let flags: Vec<bool> = levels.iter().map(|level| random.random_bool(0.6 * level)).collect();
    let sets: Vec<_> = (0..1000).map(|_| drawn(&mut random, 1100, 80)).collect();
    let size = |levels: &[f64]| {
        let test = OverRepresentation::new(flags.clone(), levels);
        share_below(&Vec::from_iter(sets.iter().map(|set| test.test(set).p_value)), 0.05)
    };
    assert!((0.015..0.065).contains(&size(&levels)), "{}", size(&levels));
    assert!(size(&[0.0; 4000]) > 0.9);
}

#[test]
fn a_huge_set_keeps_its_tails() {
    let test = OverRepresentation::new((0..40_000).map(|gene| gene % 2 == 0).collect(), &[0.0; 40_000]);
    let p_value = |genes: &mut dyn Iterator<Item = u32>| test.test(&Vec::from_iter(genes)).p_value;
    assert_eq!(p_value(&mut (0..20_000).step_by(2)), 1e-300);
    assert!((p_value(&mut (1..20_000).step_by(2)) - 1.0).abs() < 1e-6);
    assert!((p_value(&mut (0..20_000)) - 0.504).abs() < 0.001);
}

#[test]
fn random_sets_hold_the_size_however_the_study_clusters() {
    let mut random = Random::seed_from_u64(2);
    let studies: [(usize, &[f64], f64); 5] = [
        (2000, &[0.0], 9.0),
        (2000, &[1.0], 1.0),
        (2000, &[3.0], 0.2),
        (2000, &[0.0, PI], 0.4),
        (60, &[0.0], 1.5),
    ];
    for (genes, centres, sd) in studies {
        let test = PhaseClustering::new(clustered(&mut random, genes, centres, sd));
        for size in [5, 12, 50] {
            let p_value = |_| test.test(&drawn(&mut random, genes, size)).unwrap().p_value;
            let p_values: Vec<f64> = (0..2000).map(p_value).collect();
            let shares = [0.05, 0.005].map(|level| share_below(&p_values, level));
            assert!(
                shares[0] < 0.065 && shares[1] < 0.011,
                "{size} of {genes}, {centres:?} ± {sd}: {shares:?}"
            );
        }
    }
}

#[test]
fn in_an_even_study_the_p_value_is_rayleighs() {
    let angles = (0..24_000).map(|gene| Some(Angle::new(TAU * f64::from(gene) / 24_000.0)));
    // 100 genes spread evenly over 0.8 of the circle: R = sin(0.8π) / (0.8π), and P is near exp(−100 R²).
    let set: Vec<u32> = (0..100).map(|gene| 96 + 192 * gene).collect();
    let cluster = PhaseClustering::new(angles.collect()).test(&set).unwrap();
    assert!((cluster.concentration - 0.2339).abs() < 1e-3);
    assert!((cluster.direction.radians() - 0.8 * PI).abs() < 1e-9);
    assert!((cluster.p_value / 0.0042 - 1.0).abs() < 0.1, "{}", cluster.p_value);
}

#[test]
fn only_a_set_that_peaks_together_and_unlike_the_study_is_found() {
    let mut random = Random::seed_from_u64(3);
    let mut p_value = |centre: f64, sd: f64| {
        let mut angles = clustered(&mut random, 60, &[centre], sd);
        angles.extend(clustered(&mut random, 3000, &[0.0], 0.8));
        angles.push(None);
        PhaseClustering::new(angles).test(&Vec::from_iter((0..60).chain([3060]))).unwrap().p_value
    };
    assert!(p_value(PI, 0.8) < 1e-12, "at another time");
    assert!(p_value(0.0, 0.15) < 1e-12, "at the same time, but tighter");
    for (sd, kind) in [(0.8, "like the study"), (1.3, "looser"), (9.0, "evenly spread")] {
        assert!(p_value(0.0, sd) > 0.01, "{kind}");
    }
}

#[test]
fn angles_that_leave_nothing_to_compare_give_no_evidence() {
    let same = PhaseClustering::new(vec![Some(Angle::new(1.0)); 40]);
    assert!(same.test(&Vec::from_iter(0..10)).unwrap().p_value > 0.99);
    assert_eq!(same.test(&Vec::from_iter(0..40)).unwrap().p_value, 1.0);
    assert!(PhaseClustering::new(vec![None; 3]).test(&[0, 1]).is_none());
}

#[test]
fn a_set_joins_the_best_leader_that_it_is_like() {
    let sets = [0..10, 2..12, 0..40, 5..15, 3..13].map(Vec::from_iter);
    assert_eq!(leaders(&sets, 40), [0, 0, 2, 3, 0]);
}
