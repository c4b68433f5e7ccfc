use cophase_core::model::{Angle, ScaledClock};

use super::*;
use crate::{Basis, Direction, GramPass, Point, Streams, TrendFactor};

/// A random series with gaps, uneven times and replicates.
struct Series<I: Isa> {
    points: Vec<Point<I>>,
    basis: Vec<Basis>,

    release_rates: [V<I>; 2],
}

impl<I: Isa> Series<I> {
    fn new(isa: I, random: &mut Xoshiro256PlusPlus) -> Self {
        let samples = random.random_range(4..20);
        let mut times: Vec<f64> =
            (0..samples).map(|_| f64::from(random.random_range(0..=20)) / 20.0).collect();
        times.sort_by(f64::total_cmp);
        let clock = ScaledClock {
            frequency: random.random_range(5.0..20.0),
            shift: Angle::new(random.random_range(-3.0..3.0)),
            damping: random.random(),
        };
        let present: Vec<_> = (0..samples)
            .map(|_| V::splat(isa, 1.0).when(between(isa, random, 0.0, 1.0).below(0.85), 0.0))
            .collect();
        Self {
            points: present
                .into_iter()
                .map(|present| Point { value: between(isa, random, -3.0, 3.0) * present, present })
                .collect(),
            basis: times.iter().map(|&time| Basis::at(time, clock)).collect(),
            release_rates: [between(isa, random, 0.5, 8.0), between(isa, random, 0.5, 8.0)],
        }
    }

    fn gather(&self) -> GramPass<I> {
        let [rate, candidate] = &self.release_rates;
        let mut pass = GramPass::new(rate.isa);
        pass.gather_trend(&self.points, &self.basis, [rate, candidate]);
        pass.gather_rhythm(&self.basis);
        pass.gather_late(&self.basis);
        pass
    }

    fn observed(&self, lane: usize) -> Vec<usize> {
        (0..self.points.len()).filter(|&at| self.points[at].present.lane(lane) > 0.0).collect()
    }

    /// The observed part of each column: one, time, release, candidate, data, cosine, sine, and the two late ones.
    fn columns(&self, lane: usize) -> [Vec<f64>; 9] {
        let row = |at: usize| {
            let basis = self.basis[at];
            let [release, candidate] =
                self.release_rates.map(|rate| (1.0 - basis.time * rate.lane(lane)).max(0.0).powi(2));
            [
                1.0,
                basis.time,
                release,
                candidate,
                self.points[at].value.lane(lane),
                basis.cosine,
                basis.sine,
                basis.late_cosine,
                basis.late_sine,
            ]
        };
        std::array::from_fn(|column| {
            self.observed(lane).into_iter().map(|at| f64::from(row(at)[column])).collect()
        })
    }

    /// That of white noise with a variance of one.
    fn covariance(&self, lane: usize) -> Vec<Vec<f64>> {
        let count = self.observed(lane).len();
        (0..count).map(|a| (0..count).map(|b| f64::from(a == b)).collect()).collect()
    }
}

/// `aᵀ·matrix⁻¹·b` and the log determinant, by Gaussian elimination.
fn solve(matrix: &[Vec<f64>], a: &[f64], b: &[f64]) -> (f64, f64) {
    let (mut matrix, mut a, mut b) = (matrix.to_vec(), a.to_vec(), b.to_vec());
    let (mut product, mut log_determinant) = (0.0, 0.0);
    for pivot in 0..a.len() {
        let row = matrix[pivot].clone();
        product += a[pivot] * b[pivot] / row[pivot];
        log_determinant += row[pivot].ln();
        for below in pivot + 1..a.len() {
            let factor = row[below] / row[pivot];
            (a[below], b[below]) = (a[below] - factor * a[pivot], b[below] - factor * b[pivot]);
            matrix[below].iter_mut().zip(&row).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    (product, log_determinant)
}

property!(the_gram_pass_matches_dense_algebra, 60, |isa, random| {
    let series = Series::new(isa, random);
    let pass = series.gather();
    let (gram, rows, candidate, late) = (pass.gram, pass.gram.rhythm, pass.candidate, pass.late);
    let mut products = vec![
        (gram.one_one, 0, 0),
        (gram.one_time, 0, 1),
        (gram.time_time, 1, 1),
        (gram.one_data, 0, 4),
        (gram.time_data, 1, 4),
    ];
    products.extend([
        (rows.cosine_cosine, 5, 5),
        (rows.cosine_sine, 5, 6),
        (rows.sine_sine, 6, 6),
        (candidate.cosine, 3, 5),
        (candidate.sine, 3, 6),
    ]);
    for (crossed, column, release) in [
        (gram.release, 2, 2),
        (candidate.own, 3, 3),
        (rows.cosine, 5, 2),
        (rows.sine, 6, 2),
        (late[0].crossed, 7, 2),
        (late[1].crossed, 8, 2),
    ] {
        products.extend([
            (crossed.one, column, 0),
            (crossed.time, column, 1),
            (crossed.release, column, release),
            (crossed.data, column, 4),
        ]);
    }
    for (row, late) in late.iter().enumerate() {
        products.extend([
            (late.cosine, 7 + row, 5),
            (late.sine, 7 + row, 6),
            (candidate.late[row], 7 + row, 3),
        ]);
    }
    for lane in 0..I::WIDTH {
        let (columns, covariance) = (series.columns(lane), series.covariance(lane));
        for &(found, a, b) in &products {
            assert_close(wide(found, lane), solve(&covariance, &columns[a], &columns[b]).0, 2e-4);
        }
    }
});

property!(integrating_the_trend_out_matches_dense_algebra, 40, |isa, random| {
    let series = Series::new(isa, random);
    let gram = series.gather().gram;
    let (variance, free) = (between(isa, random, 0.3, 3.0), between(isa, random, 0.3, 3.0));
    let priors = [
        between(isa, random, 0.1, 20.0),
        between(isa, random, -2.0, 10.0).max(0.0),
        between(isa, random, -2.0, 10.0).max(0.0),
    ];
    let (factor, phase) =
        (TrendFactor::new(&gram, priors, variance), Direction::of_turns(between(isa, random, -0.5, 0.5)));
    let block = factor.rhythm(&gram);
    let ((signal, precision), mode) = (block.along(phase), factor.mode(&gram, [phase.cos, phase.sin]));
    let key: u64 = random.random();
    let mut streams = Streams::new(isa, |lane| key.wrapping_add(lane as u64));
    let draws: Vec<_> = (0..2000)
        .map(|_| {
            (factor.draw(&gram, [phase.cos, phase.sin], &mut streams), block.free_draw(free, &mut streams))
        })
        .collect();

    for lane in 0..I::WIDTH {
        let (columns, data) = (series.columns(lane), &series.columns(lane)[4]);
        let widened = |covariance: &[Vec<f64>], terms: &[(usize, V<I>)]| -> Vec<Vec<f64>> {
            let extra = |a: usize, b: usize| {
                terms
                    .iter()
                    .map(|&(term, prior)| wide(prior, lane) * columns[term][a] * columns[term][b])
                    .sum::<f64>()
            };
            covariance
                .iter()
                .enumerate()
                .map(|(a, row)| row.iter().enumerate().map(|(b, entry)| entry + extra(a, b)).collect())
                .collect()
        };
        let log_density = |covariance: &[Vec<f64>]| {
            -0.5 * (solve(covariance, data, data).0 + solve(covariance, data, data).1)
        };
        let noise: Vec<Vec<f64>> = series
            .covariance(lane)
            .iter()
            .map(|row| row.iter().map(|entry| entry * wide(variance, lane)).collect())
            .collect();
        let with_trend = widened(&noise, &[(0, priors[0]), (1, priors[1]), (2, priors[2])]);
        let with_rhythm = widened(&with_trend, &[(5, free), (6, free)]);
        let own: Vec<f64> = columns[5]
            .iter()
            .zip(&columns[6])
            .map(|(c, s)| c * wide(phase.cos, lane) + s * wide(phase.sin, lane))
            .collect();
        let left: Vec<f64> = data.iter().zip(&own).map(|(value, own)| value - own).collect();

        assert_close(wide(factor.log_marginal(), lane), log_density(&with_trend) - log_density(&noise), 2e-3);
        assert_close(wide(signal, lane), solve(&with_trend, &own, data).0, 2e-3);
        assert_close(wide(precision, lane), solve(&with_trend, &own, &own).0, 2e-3);
        let (explained, log_volume) = block.free_fit(free);
        assert_close(
            0.5 * wide(explained - log_volume, lane),
            log_density(&with_rhythm) - log_density(&with_trend),
            2e-3,
        );
        for column in [0, 1, 2, 5, 6] {
            let (prior, covariance, target) =
                if column < 3 { (priors[column], &with_trend, &left) } else { (free, &with_rhythm, data) };
            let prior = wide(prior, lane);
            let mean = prior * solve(covariance, &columns[column], target).0;
            let spread = prior - prior * prior * solve(covariance, &columns[column], &columns[column]).0;
            let drawn = draws.iter().map(|(trend, rhythm)| {
                wide(if column < 3 { trend[column] } else { rhythm[column - 5] }, lane)
            });
            let squares = drawn.map(|value| (value - mean).powi(2)).sum::<f64>() / draws.len() as f64;
            assert!((squares - spread).abs() <= 0.17 * spread + 1e-9, "{squares} is not {spread}");
            if column < 3 {
                assert_close(wide(mode[column], lane), mean, 2e-3);
            }
        }
    }
});
