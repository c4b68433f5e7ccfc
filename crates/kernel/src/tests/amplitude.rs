use super::*;
use crate::{AmplitudePrior, Streams};

property!(the_amplitude_matches_quadrature, 60, |isa, random| {
    let limit = [None, Some(10.0), Some(0.4)][random.random_range(0..3)];
    let (signal, precision) = (between(isa, random, -8.0, 8.0), between(isa, random, 0.0, 6.0).exp());
    let signal = signal * precision.sqrt();
    let rate =
        if limit.is_some() { between(isa, random, 1.0, 20.0) } else { between(isa, random, -20.0, 0.0) };
    let curvature = if limit.is_some() { V::zero(isa) } else { between(isa, random, 10.0, 100.0) };
    let posterior = AmplitudePrior { rate, precision: curvature, height: V::splat(isa, 3.0), limit }
        .given(signal, precision);
    let key: u64 = random.random();
    let mut streams = Streams::new(isa, |lane| key.wrapping_add(lane as u64));
    let share = { streams }.uniform();
    let (log_marginal, (mean, square), draw) =
        (posterior.log_marginal(), posterior.moments(), posterior.draw(&mut streams));

    for lane in 0..I::WIDTH {
        let (pull, bend) = (wide(signal - rate, lane), wide(precision + curvature, lane));
        let end = (pull.max(0.0) / bend + 8.0 / bend.sqrt()).min(limit.map_or(f64::INFINITY, f64::from));
        let integral = |from: f64, power: i32| {
            let step = (end - from) / 6000.0;
            let nodes = (0..6000).map(|node| from + (f64::from(node) + 0.5) * step);
            nodes.map(|a| a.powi(power) * (pull * a - 0.5 * bend * a * a).exp() * step).sum::<f64>()
        };
        let mass = integral(0.0, 0);
        assert_close(wide(log_marginal, lane), (3.0 * mass).ln(), 2e-4);
        // Near the limit the quantile is counted from that end.
        let (above, share) = (integral(wide(draw, lane), 0) / mass, wide(share, lane));
        let mirrored = limit.is_some_and(|limit| pull / bend > 0.5 * f64::from(limit))
            && (above + share - 1.0).abs() < (above - share).abs();
        assert_close(if mirrored { 1.0 - above } else { above }, share, 2e-4);
        if limit.is_none() {
            assert_close(wide(mean, lane) / (integral(0.0, 1) / mass), 1.0, 5e-3);
            assert_close(wide(square, lane) / (integral(0.0, 2) / mass), 1.0, 3e-2);
        }
    }
});
