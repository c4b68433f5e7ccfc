//! The likelihood and the chain, against mathematics.

use std::f64::consts::TAU;

use cophase_core::model::Angle;
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_distr::{Beta, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::chain::State;
use super::evidence::{Evidence, FREE, Genes};
use super::prior::*;
use super::summary::Arc;
use super::template::{Template, harmonics};

const GENES: usize = 6;

fn normal(rng: &mut Rng) -> f64 {
    rng.sample(StandardNormal)
}

/// The waves, and the covariances of the noise and of the offsets.
fn genes(noise: f64) -> [DMatrix<f64>; 3] {
    let waves = DMatrix::from_fn(GENES, 4, |gene, term| {
        harmonics(1.1 * gene as f64)[term] * [1.0, 1.0, 0.2, 0.2][term]
    });
    let correlated = |share: f64| DMatrix::from_fn(GENES, GENES, |a, b| share.powi(a.abs_diff(b) as i32));
    [waves, correlated(0.4) * noise * noise, correlated(-0.3) * 0.3]
}

fn clock(waves: &DMatrix<f64>, state: &State) -> DMatrix<f64> {
    let wave = |term: usize, sample: usize| {
        harmonics(state.angles[sample])[term] * state.log_strengths[sample].exp()
    };
    waves * DMatrix::from_fn(4, state.angles.len(), wave)
}

#[test]
fn four_numbers_a_sample_give_the_likelihood_of_all_the_values() {
    let (rng, [waves, noise, offsets]) = (&mut Rng::seed_from_u64(1), genes(0.5));
    let (values, weights) =
        (DMatrix::from_fn(GENES, 5, |gene, _| 0.3 * gene as f64), [1.0, 0.5, 0.8, 1.0, 0.9]);
    // Two subjects with one mean leave the prior's ten values among twelve, less what the noise of their means adds.
    let of_subjects = 10.0 / 12.0 - (1.0 / 1.5 + 1.0 / 2.7) / 2.0;
    for (groups, apart) in [([0, 1, 2, 3, 4], 0.0), ([0, 0, 1, 1, 1], of_subjects)] {
        let shared =
            |a: usize, b: usize| f64::from(a == b) / weights[a] + apart * f64::from(groups[a] == groups[b]);
        let covariance = DMatrix::from_fn(5, 5, shared).kronecker(&noise)
            + DMatrix::repeat(5, 5, 1.0).kronecker(&offsets.add_scalar(FREE));
        let whole = |state: &State| {
            let residuals = DVector::from_column_slice((&values - clock(&waves, state)).as_slice());
            -0.5 * residuals.dot(&covariance.clone().cholesky().unwrap().solve(&residuals))
        };
        let genes = Genes { waves: &waves, noise: &noise, offsets: &offsets };
        let evidence = Evidence::new(&genes, &values, &groups, &weights).unwrap();
        let mut state = State::anywhere(5, rng);
        let mut misfit = evidence.misfit(&state.angles, &state.log_strengths, state.spread.is_course());
        let constant = whole(&state) - misfit.log_likelihood;
        for sample in 0..5 {
            (state.angles[sample], state.log_strengths[sample]) = (normal(rng), 0.3 * normal(rng));
            let to = [state.angles[sample], state.log_strengths[sample]];
            assert!(evidence.try_move(&mut misfit, sample, to, f64::NEG_INFINITY));
            let anew =
                evidence.misfit(&state.angles, &state.log_strengths, state.spread.is_course()).log_likelihood;
            assert!(
                (whole(&state) - constant - anew).abs() < 1e-6 && (anew - misfit.log_likelihood).abs() < 1e-8
            );
        }
    }
}

fn from_the_prior(samples: usize, rng: &mut Rng) -> State {
    let mut within =
        |range: std::ops::RangeInclusive<f64>| rng.random_range(range.start().ln()..range.end().ln()).exp();
    let (width, scatter) = (within(WIDTHS), within(SCATTERS));
    let mixture = |deviation: f64, share: f64, scale: f64, rng: &mut Rng| match rng.random_bool(share) {
        true => (scale * normal(rng)).abs().ln(),
        false => deviation * normal(rng),
    };
    let (centre, broken) =
        (TAU * rng.random::<f64>(), rng.sample(Beta::new(BROKEN_SHARE[0], BROKEN_SHARE[1]).unwrap()));
    let log_strength = mixture(RUNNING_SPREAD, STOPPED[0], STOPPED[1], rng);
    let angle = |_| if width < ALL_ROUND { centre + width * normal(rng) } else { TAU * rng.random::<f64>() };
    State {
        angles: (0..samples).map(angle).collect(),
        log_strengths: (0..samples)
            .map(|_| log_strength + mixture(scatter, broken, BROKEN_SCALE, rng))
            .collect(),
        spread: Spread { centre, width, log_strength, scatter, broken },
    }
}

/// Simulation-based calibration (Talts et al. 2018): the truth is as likely in any quarter of the draws.
#[test]
fn the_truth_ranks_uniformly_among_the_draws() {
    const STUDIES: usize = 400;
    let (rng, [waves, noise, offsets]) = (&mut Rng::seed_from_u64(2), genes(0.6));
    let measures: [fn(&State) -> f64; 6] = [
        |it| it.angles[0].cos(),
        |it| (it.angles[0] - it.angles[1]).cos(),
        |it| it.log_strengths[2],
        |it| it.spread.log_strength,
        |it| it.spread.width,
        |it| it.spread.scatter,
    ];
    let mut counts = [[0.0; 4]; 6];
    for _ in 0..STUDIES {
        let truth = from_the_prior(4, rng);
        let mut drawn = |covariance: &DMatrix<f64>, count| {
            covariance.clone().cholesky().unwrap().l() * DMatrix::from_fn(GENES, count, |_, _| normal(rng))
        };
        let values =
            clock(&waves, &truth) + drawn(&noise, 4) + drawn(&offsets, 1) * DMatrix::repeat(1, 4, 1.0);
        let genes = Genes { waves: &waves, noise: &noise, offsets: &offsets };
        let evidence = Evidence::new(&genes, &values, &[0, 1, 2, 3], &[1.0; 4]).unwrap();
        let (mut state, mut below) = (State::anywhere(4, rng), [0; 6]);
        for number in 0..100 + 19 * 25 {
            state.sweep(&evidence, number, rng);
            if number >= 100 && number % 25 == 0 {
                below
                    .iter_mut()
                    .zip(measures)
                    .for_each(|(below, of)| *below += usize::from(of(&state) < of(&truth)));
            }
        }
        counts.iter_mut().zip(below).for_each(|(counts, below)| counts[below / 5] += 1.0);
    }
    for counts in counts {
        let expected = STUDIES as f64 / 4.0;
        // One in a thousand, at three degrees of freedom.
        assert!(
            counts.iter().map(|count| (count - expected).powi(2) / expected).sum::<f64>() < 16.3,
            "{counts:?}"
        );
    }
}

#[test]
fn one_sure_angle_gets_the_normal_limits_of_its_blur() {
    let hours = Arc::new(&[TAU * 23.0 / 24.0], TAU / 24.0).unwrap().on_cycle(24.0);
    for (found, expected) in [(hours.mean, 23.0), (hours.low, 23.0 - 1.96), (hours.high, 0.96)] {
        assert!((found - expected).abs() < 0.1, "{hours:?}");
    }
    let all_round: Vec<f64> =
        (0..100).map(|step| Angle::new(TAU * f64::from(step) / 100.0).radians()).collect();
    assert!(Arc::between_labs(&all_round, 0.0).is_none());
}

#[test]
fn the_built_in_table_is_read_whole() {
    let template = Template::mammal();
    assert!(include_str!("mammal_clock.tsv").ends_with(&template.table()));
    assert!(template.noise.cholesky().is_some() && template.between_batches.cholesky().is_some());
}
