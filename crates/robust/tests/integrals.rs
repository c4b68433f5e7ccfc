//! The quadrature over a gene's phase and size, against sums by brute force.

use std::f64::consts::TAU;

use cophase_kernel::{InstructionSet, Isa, Job, Streams, V};
use cophase_priors::{SIZES, SizeGrid, SizePrior, WavePrior};
use cophase_robust::gene::{Quadrature, SeriesScale, log_bayes_factor, log_weights};
use cophase_robust::series::Likelihood;
use statrs::distribution::{Continuous, ContinuousCDF, FisherSnedecor, Normal};

const GRID: SizeGrid = SizeGrid { smallest: 0.3, step: 0.45, spread: 0.35 };
const PRIOR: SizePrior =
    SizePrior { no_rhythm: 0.5, weights: [1.0 / SIZES as f64; SIZES], waves: WavePrior::COSINES };
const SCALE: [f64; 3] = [0.12, 0.03, 0.08];

/// A series' estimated arrow, its degrees of freedom, and its experiment's gain.
type Series = ([f64; 2], f64, f64);

fn squared_distance([x, y]: [f64; 2]) -> f64 {
    let [xx, xy, yy] = SCALE;
    (yy * x * x - 2.0 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)
}

fn likelihood<I: Isa>(isa: I, &(arrow, df, _): &Series) -> Likelihood<I> {
    let lanes = |value: f64| V::splat(isa, value as f32);
    Likelihood { arrow: arrow.map(lanes), scale: SCALE.map(lanes), df: lanes(df), covered: lanes(1.0) }
}

/// The log Bayes factor, the mean amplitude and the circular mean of the phase, on fine grids.
fn by_brute_force(series: &[Series]) -> [f64; 3] {
    const PHASES: usize = 720;
    const AMPLITUDES: usize = 400;
    let (mut total, mut amplitude_sum, mut resultant) = (0.0, 0.0, [0.0; 2]);
    for (size, node) in (0..SIZES).flat_map(|size| (0..PHASES).map(move |node| (size, node))) {
        let (sin, cos) = (TAU * node as f64 / PHASES as f64).sin_cos();
        let (mut weight, mut mean) = (PRIOR.weights[size] / PHASES as f64, 0.0);
        for &(arrow, df, gain) in series {
            let centre = gain * GRID.size(size);
            let (prior, step) =
                (Normal::new(centre, GRID.spread * centre).unwrap(), 3.0 * centre / AMPLITUDES as f64);
            let t = |at: [f64; 2]| 1.0 + squared_distance([at[0] - arrow[0], at[1] - arrow[1]]) / df;
            let (mut mass, mut first) = (1e-300, 0.0);
            for amplitude in (0..AMPLITUDES).map(|place| step * (place as f64 + 0.5)) {
                let ratio = (t([0.0; 2]) / t([amplitude * cos, amplitude * sin])).powf(0.5 * df + 1.0);
                let term = ratio * prior.pdf(amplitude) * step;
                (mass, first) = (mass + term, first + amplitude * term);
            }
            weight *= mass / prior.sf(0.0);
            mean += first / mass / series.len() as f64;
        }
        (total, amplitude_sum) = (total + weight, amplitude_sum + weight * mean);
        resultant = [resultant[0] + weight * cos, resultant[1] + weight * sin];
    }
    [total.ln(), amplitude_sum / total, resultant[1].atan2(resultant[0])]
}

struct ByQuadrature<'a>(&'a [Series]);

impl Job for ByQuadrature<'_> {
    type Output = [f64; 3];

    fn run<I: Isa>(self, isa: I) -> [f64; 3] {
        let quadrature = Quadrature::new(&GRID, &self.0.iter().map(|series| series.2).collect::<Vec<_>>());
        let likelihoods: Vec<_> = self.0.iter().map(|series| likelihood(isa, series)).collect();
        let scales =
            vec![SeriesScale { amplitude_unit: 1.0, wave_squares: [V::zero(isa); 3] }; likelihoods.len()];
        let posterior = quadrature.posterior(&likelihoods, &scales, &log_weights(isa, &PRIOR));
        let factor = log_bayes_factor(&quadrature.by_size(&likelihoods), &PRIOR);
        [factor, posterior.amplitude.mean, posterior.phase.radians()].map(|lanes| lanes.lane(0).into())
    }
}

#[test]
fn the_quadrature_matches_brute_force_from_no_rhythm_to_a_huge_one() {
    let cases: [&[Series]; 6] = [
        &[([0.1, -0.2], 12.0, 1.0)],
        &[([-0.9, 0.8], 8.0, 1.0)],
        &[([3.0, 2.0], 20.0, 1.0)],
        &[([-12.0, -9.0], 14.0, 1.0)],
        &[([1.0, 0.6], 10.0, 1.4), ([0.2, 0.5], 25.0, 0.7)],
        &[([2.0, 0.0], 15.0, 1.0), ([0.9, 0.9], 15.0, 1.0), ([-0.2, 0.1], 15.0, 1.0)],
    ];
    for series in cases {
        let expected = by_brute_force(series);
        for set in InstructionSet::available() {
            let found = set.run(ByQuadrature(series));
            let errors = [found[0] - expected[0], found[1] / expected[1] - 1.0, found[2] - expected[2]];
            let limits = [0.04 * series.len() as f64 + 0.02 * expected[0].abs(), 0.03, 0.03];
            assert!(
                errors.iter().zip(limits).all(|(error, limit)| error.abs() < limit),
                "{found:?} {expected:?}"
            );
        }
    }
}

struct NullDraws(f64);

impl Job for NullDraws {
    type Output = Vec<f64>;

    fn run<I: Isa>(self, isa: I) -> Vec<f64> {
        let (real, mut random) =
            (likelihood(isa, &([5.0, 5.0], self.0, 1.0)), Streams::new(isa, |lane| lane as u64));
        let draws = (0..40_000 / I::WIDTH).map(|_| real.without_rhythm(&mut random).arrow);
        draws
            .flat_map(|arrow| {
                (0..I::WIDTH).map(move |lane| squared_distance(arrow.map(|part| part.lane(lane).into())))
            })
            .collect()
    }
}

#[test]
fn a_background_arrow_gives_an_f_statistic() {
    let (draws, f) =
        (InstructionSet::available()[0].run(NullDraws(7.0)), FisherSnedecor::new(2.0, 7.0).unwrap());
    for tail in [0.5, 0.1, 0.01] {
        let share =
            draws.iter().filter(|&&squared| f.sf(0.5 * squared) < tail).count() as f64 / draws.len() as f64;
        assert!((share - tail).abs() < 4.0 * (tail / draws.len() as f64).sqrt(), "{share} is not {tail}");
    }
}
