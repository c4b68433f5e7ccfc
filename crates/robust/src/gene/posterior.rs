//! A gene's phase, amplitude and SNR given that it has a rhythm, by the same sums as its Bayes factor.

use cophase_kernel::{Direction, Isa, V, vectorised};
use cophase_priors::SIZES;

use super::quadrature::Quadrature;
use crate::series::Likelihood;

/// Quantiles need a finer grid than an integral does.
const PHASES: usize = 28;

/// What turns a series' amplitude into log2, and into its share of the SNR.
#[derive(Clone, Copy)]
pub struct SeriesScale<I: Isa> {
    /// The factor to `A` in log2 at the first sample.
    pub amplitude_unit: f32,
    /// The sums over the observed points of the two rhythm columns' products, over `σ²`: cc, cs, ss.
    pub wave_squares: [V<I>; 3],
}

/// The mean and the variance of something positive.
#[derive(Clone, Copy)]
pub struct Moments<I: Isa> {
    pub mean: V<I>,
    pub variance: V<I>,
}

impl<I: Isa> Moments<I> {
    /// The mean, and the central 95% of the gamma distribution with these moments (Wilson and Hilferty 1931).
    pub fn interval(&self, lane: usize) -> [f32; 3] {
        let mean = self.mean.lane(lane);
        let spread = (self.variance.lane(lane) / (9.0 * mean * mean).max(1e-30)).clamp(0.0, 0.5);
        let quantile = |z: f32| mean * (1.0 - spread + z * spread.sqrt()).max(0.0).powi(3);
        [mean, quantile(-1.96), quantile(1.96)]
    }
}

/// The posterior of a block's genes under M1.
pub struct Posterior<I: Isa> {
    /// The circular mean, and the 2.5% and 97.5% quantiles as radians from it.
    pub phase: Direction<I>,
    pub phase_limits: [V<I>; 2],
    /// The mean of `A` over the gene's experiments, in log2.
    pub amplitude: Moments<I>,
    /// `SNR = Σ_e Σ_t [A·cos(μT + ψ + φ)·exp(−λT)]² / σ²`, over the observed points (Fan, Pyne and Liu 2010).
    pub snr: Moments<I>,
    /// The mean place of the size on its grid.
    pub size_place: V<I>,
    /// For each series, the means of `A`, `A²`, `A·cos φ` and `A·sin φ`.
    pub series: Vec<[V<I>; 4]>,
}

/// Running weighted sums of a quantity whose mean and variance are known at each node.
#[derive(Clone, Copy)]
struct Mixed<I: Isa> {
    first: V<I>,
    second: V<I>,
}

impl<I: Isa> Mixed<I> {
    #[inline(always)]
    fn add(&mut self, weight: V<I>, at_node: Moments<I>) {
        self.first.add_product(at_node.mean, weight);
        self.second.add_product(at_node.mean.mul_add(at_node.mean, at_node.variance), weight);
    }

    #[inline(always)]
    fn moments(self, unit: V<I>) -> Moments<I> {
        let variance = self.second.minus_product(self.first, self.first).max(self.second * 1e-6);
        Moments { mean: self.first * unit, variance: variance * unit.square() }
    }
}

impl Quadrature {
    /// `log_weights` is each lane's prior of the size.
    #[inline(never)]
    pub fn posterior<I: Isa>(
        &self,
        likelihoods: &[Likelihood<I>],
        scales: &[SeriesScale<I>],
        log_weights: &[V<I>; SIZES],
    ) -> Posterior<I> {
        let isa = likelihoods[0].df.isa;
        vectorised!(isa, {
            let ((mixtures, grid), zero) = (Self::prepare(likelihoods), V::zero(isa));
            let mut weights = Vec::with_capacity(PHASES * SIZES);
            // The means of A and A², by phase, series and size.
            let mut amplitudes = Vec::with_capacity(PHASES * SIZES * mixtures.len());
            let mut largest = zero + f32::MIN;
            for node in 0..PHASES {
                let ((phase, share), mut logs) = (grid.node(node, PHASES), *log_weights);
                for (mixture, priors) in mixtures.iter().zip(self.priors()) {
                    let integrals = mixture.integrate::<true>(mixture.along(phase), priors);
                    for (log, &[likelihood, mean, square]) in logs.iter_mut().zip(&integrals) {
                        *log += likelihood.ln();
                        amplitudes.push([mean, square]);
                    }
                }
                let log_share = share.ln();
                for log in logs {
                    largest = largest.max(log + log_share);
                    weights.push(log + log_share);
                }
            }
            let mut total = zero;
            for weight in &mut weights {
                *weight = (*weight - largest).max(-30.0).exp();
                total += *weight;
            }

            let [mut amplitude, mut snr] = [Mixed { first: zero, second: zero }; 2];
            let (mut series, mut resultant) = (vec![[zero; 4]; mixtures.len()], [zero; 2]);
            let (mut size_place, mut passed, mut limits) = (zero, zero, [zero - 0.5; 2]);
            let nodes = weights.chunks_mut(SIZES).zip(amplitudes.chunks(SIZES * mixtures.len()));
            for (node, (weights, amplitudes)) in nodes.enumerate() {
                let (phase, mut at_phase) = (grid.node(node, PHASES).0, zero);
                for (size, weight) in weights.iter_mut().enumerate() {
                    *weight = *weight / total;
                    at_phase += *weight;
                    size_place.add_product(*weight, size as f32);
                }
                let mut sums = [[Moments { mean: zero, variance: zero }; 2]; SIZES];
                let each = amplitudes.chunks(SIZES).zip(scales).zip(likelihoods).zip(&mut series);
                for (((amplitudes, scale), likelihood), means) in each {
                    let [cc, cs, ss] = scale.wave_squares;
                    let squares =
                        (cc * phase.cos + (cs + cs) * phase.sin).mul_add(phase.cos, ss * phase.sin.square());
                    let (unit, noise_doubt) =
                        (likelihood.covered * scale.amplitude_unit, 2.0 / likelihood.df);
                    let [mut first, mut second] = [zero; 2];
                    for ((&[mean, square], &weight), [amplitude, snr]) in
                        amplitudes.iter().zip(&*weights).zip(&mut sums)
                    {
                        let variance = square.minus_product(mean, mean).max(0.0);
                        amplitude.mean.add_product(mean, unit);
                        amplitude.variance.add_product(variance, unit.square());
                        // Var(A²) of a normal A, and the uncertainty of σ².
                        let of_square = (variance * (square * 4.0 - variance * 2.0)).max(0.0)
                            + square.square() * noise_doubt;
                        snr.mean.add_product(square, squares);
                        snr.variance.add_product(of_square.min(1e18), squares.square());
                        first.add_product(mean, weight);
                        second.add_product(square, weight);
                    }
                    for (mean, term) in
                        means.iter_mut().zip([first, second, first * phase.cos, first * phase.sin])
                    {
                        *mean += term;
                    }
                }
                for (&weight, &[at_amplitude, at_snr]) in weights.iter().zip(&sums) {
                    amplitude.add(weight, at_amplitude);
                    snr.add(weight, at_snr);
                }
                resultant =
                    [phase.cos.mul_add(at_phase, resultant[0]), phase.sin.mul_add(at_phase, resultant[1])];
                for (limit, share) in limits.iter_mut().zip([0.025, 0.975]) {
                    *limit += ((share - passed) / at_phase).clamp(0.0, 1.0) / PHASES as f32;
                }
                passed += at_phase;
            }

            let (phase, mut covered) = (Direction::of_point(resultant[0], resultant[1]).0, zero);
            let off_centre = phase.minus(grid.centre).radians();
            for likelihood in likelihoods {
                covered += likelihood.covered;
            }
            let low = Direction::warped(limits[0], grid.spread).radians() - off_centre;
            let high = Direction::warped(limits[1], grid.spread).radians() - off_centre;
            Posterior {
                phase,
                phase_limits: [low.min(0.0), high.max(0.0)],
                amplitude: amplitude.moments(1.0 / covered.max(1.0)),
                snr: snr.moments(zero + 1.0),
                size_place,
                series,
            }
        })
    }
}
