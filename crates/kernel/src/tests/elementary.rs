use std::f64::consts::{PI, SQRT_2, TAU};

use statrs::distribution::{ContinuousCDF, Gamma, Normal};
use statrs::function::erf::erfc;

use super::*;
use crate::{Direction, LogSum, Streams};

property!(elementary_functions_match, 300, |isa, random| {
    let (x, positive) = (between(isa, random, -50.0, 50.0), between(isa, random, 0.0, 20.0));
    let (exp, ln, mills) = (x.exp(), x.exp().ln(), positive.mills());
    let mut sum = LogSum::new(isa);
    sum.add(x * 10.0, 2.0);
    sum.add(positive, positive);
    for lane in 0..I::WIDTH {
        let (x_wide, positive_wide) = (wide(x, lane), wide(positive, lane));
        assert_close(wide(exp, lane) / x_wide.exp(), 1.0, 5e-6);
        assert_close(wide(ln, lane), wide(exp, lane).ln(), 5e-7);
        let tail = 0.5 * erfc(positive_wide / SQRT_2) * TAU.sqrt() * (0.5 * positive_wide.powi(2)).exp();
        assert_close(wide(mills, lane) / tail, 1.0, 3e-6);
        assert_close(wide(x.log_add(positive), lane), (x_wide.exp() + positive_wide.exp()).ln(), 1e-6);
        assert_close(
            wide(sum.ln(), lane),
            (2.0 * (10.0 * x_wide).exp() + positive_wide * positive_wide.exp()).ln(),
            1e-5,
        );
    }
});

property!(directions_match_angles, 300, |isa, random| {
    let (first, second, spread) =
        (between(isa, random, -0.5, 0.5), between(isa, random, -0.5, 0.5), between(isa, random, 0.005, 1.0));
    let (plain, warped) = (Direction::of_turns(first), Direction::warped(second, spread));
    let (sum, weight) = (plain.plus(warped).radians(), warped.warp_weight(spread));
    let (pointed, length) = Direction::of_point(first, second);
    for lane in 0..I::WIDTH {
        let (first, second, spread) = (wide(first, lane), wide(second, lane), wide(spread, lane));
        let warp = |turns: f64| 2.0 * (spread * (PI * turns).tan()).atan();
        assert_close(((wide(sum, lane) - TAU * first - warp(second)) / 2.0).sin(), 0.0, 1e-4);
        let slope = (warp(second + 1e-9) - warp(second - 1e-9)) / 2e-9 / TAU;
        assert_close(wide(weight, lane) / slope, 1.0, 1e-3);
        assert_close(wide(pointed.radians(), lane), second.atan2(first), 2e-6);
        assert_close(wide(length, lane), first.hypot(second), 1e-6);
    }
});

/// Kolmogorov's distance, times the root of the count: above 2 once in 1,500 samples of the right distribution.
fn distance<I: Isa>(mut draw: impl FnMut() -> V<I>, cdf: impl Fn(f64) -> f64) -> f64 {
    let mut shares: Vec<f64> =
        (0..16_000 / I::WIDTH).flat_map(|_| draw().lanes().to_vec()).map(|x| cdf(f64::from(x))).collect();
    shares.sort_by(f64::total_cmp);
    let count = shares.len() as f64;
    shares
        .iter()
        .enumerate()
        .map(|(rank, share)| (share - (rank as f64 + 0.5) / count).abs())
        .fold(0.0, f64::max)
        * count.sqrt()
}

property!(draws_follow_their_distributions, 3, |isa, random| {
    let key: u64 = random.random();
    let mut streams = Streams::new(isa, |lane| key.wrapping_add(lane as u64));
    assert!(distance(|| streams.uniform(), |x| x) < 2.0);
    assert!(distance(|| streams.normal_pair().0, |x| Normal::standard().cdf(x)) < 2.0);
    assert!(distance(|| streams.normal_pair().1, |x| Normal::standard().cdf(x)) < 2.0);
    for shape in [1.0, 3.5, 250.0] {
        let gamma = Gamma::new(f64::from(shape), 1.0).unwrap();
        assert!(distance(|| streams.gamma(V::splat(isa, shape)), |x| gamma.cdf(x)) < 2.0);
    }
});

property!(a_lane_draws_the_same_whatever_its_neighbours, 5, |isa, random| {
    let (key, other): (u64, u64) = random.random();
    let mut alone = Streams::new(isa, |_| key);
    let mut crowded = Streams::new(isa, |lane| if lane == 0 { key } else { other.wrapping_add(lane as u64) });
    for _ in 0..200 {
        assert_eq!(alone.gamma(V::splat(isa, 1.0)).lane(0), crowded.gamma(V::splat(isa, 1.0)).lane(0));
    }
});
