//! A gene's Bayes factor.
//!
//! ```text
//! BF = Σ_size w(size) · ∫ dφ/2π · Π_e ∫ dA · p(A | size·gain_e) · L_e(A·cos φ, A·sin φ) / L_e(0)
//! ```
//!
//! `L_e` is a Student t, so a mixture of normal likelihoods over the precision `1/σ²`, and for each of those the
//! integral over `A` is a Mills ratio. The phase is summed by the trapezoid rule on a grid that is drawn towards
//! the gene's own phase, where it converges exponentially.

use std::f64::consts::TAU;

use cophase_kernel::{AmplitudePosterior, AmplitudePrior, Direction, Isa, LogSum, V, vectorised};
use cophase_priors::{SIZES, SizeGrid, SizePrior};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::series::{Likelihood, apply};

/// The phases in the sum behind a Bayes factor.
const PHASES: usize = 14;

/// The grid's half-width, in standard errors of the phase.
const REACH: f32 = 2.6;

/// What does not depend on the gene: for each experiment and size, the amplitude's prior.
#[derive(Clone)]
pub struct Quadrature {
    /// `[rate, precision, height]`, as in [`AmplitudePrior`].
    priors: Vec<[[f32; 3]; SIZES]>,
    /// The centres of those priors.
    pub(super) amplitudes: Vec<[f32; SIZES]>,
}

/// A series' likelihood as three normal ones.
#[derive(Clone, Copy)]
pub(super) struct Mixture<I: Isa> {
    precision: [V<I>; 3],
    signal: [V<I>; 2],
    /// For each part: its multiple of the precision, and the log of its height at `r = 0` over `L(arrow)`.
    parts: [(V<I>, V<I>); 3],
    /// `ln L(arrow)/L(0)`
    log_peak: V<I>,
}

/// The nodes of the phase: `centre` plus the angle whose half has the tangent `spread·tan(π·u)`, at even `u`.
#[derive(Clone, Copy)]
pub(super) struct PhaseGrid<I: Isa> {
    pub centre: Direction<I>,
    pub spread: V<I>,
}

impl<I: Isa> PhaseGrid<I> {
    /// A node, and its share of the uniform prior.
    #[inline(always)]
    pub fn node(&self, index: usize, count: usize) -> (Direction<I>, V<I>) {
        let turns = V::splat(self.spread.isa, (index as f32 + 0.5) / count as f32 - 0.5);
        let offset = Direction::warped(turns, self.spread);
        (self.centre.plus(offset), offset.warp_weight(self.spread) / count as f32)
    }
}

impl<I: Isa> Mixture<I> {
    /// The precision has a gamma distribution. Two Gauss–Laguerre nodes cover its bulk. The third part sits at
    /// its mean given `r = 0`, with the weight that makes `L(0)` exact: that is the t's heavy tail.
    #[inline(always)]
    fn new(likelihood: &Likelihood<I>) -> Self {
        let (precision, signal, squared_z) = likelihood.information();
        let (half_df, half_z) = (likelihood.df * 0.5, squared_z * 0.5);
        let root = (half_df + 2.0).sqrt();
        let bulk = [(half_df + 2.0 - root) / half_df, (half_df + 2.0 + root) / half_df];
        let bulk_weights = [0.5 + 0.5 / root, 0.5 - 0.5 / root];
        let (tail, log_peak) =
            ((half_df + 1.0) / (half_df + half_z), (1.0 + half_z / half_df).ln() * (half_df + 1.0));
        let exact = (tail * half_z - log_peak).exp();
        let from_bulk = ((tail - bulk[0]) * half_z).exp() * bulk_weights[0]
            + ((tail - bulk[1]) * half_z).exp() * bulk_weights[1];
        let tail_weight = ((exact - from_bulk) / (1.0 - from_bulk).max(1e-2)).clamp(1e-25, 0.9);
        let parts = [
            (bulk[0], ((1.0 - tail_weight) * bulk_weights[0]).ln() - bulk[0] * half_z),
            (bulk[1], ((1.0 - tail_weight) * bulk_weights[1]).ln() - bulk[1] * half_z),
            (tail, tail_weight.ln() - tail * half_z),
        ];
        Self { precision, signal, parts, log_peak }
    }

    /// The log likelihood along a phase is `signal·A − precision·A²/2`, times each part's multiple.
    #[inline(always)]
    pub fn along(&self, phase: Direction<I>) -> (V<I>, V<I>) {
        let [xx, xy, yy] = self.precision;
        let precision = (xx * phase.cos + (xy + xy) * phase.sin).mul_add(phase.cos, yy * phase.sin.square());
        (self.signal[0].mul_add(phase.cos, self.signal[1] * phase.sin), precision.max(0.0))
    }

    /// For each size: the likelihood with `A` integrated out, over `L(arrow)`; and, if asked, the means of `A` and `A²`.
    ///
    /// One integral is a long chain in which each step waits for the last. So each stage is taken for all sizes.
    #[inline(always)]
    pub fn integrate<const MOMENTS: bool>(
        &self,
        (signal, precision): (V<I>, V<I>),
        priors: &[[f32; 3]; SIZES],
    ) -> [[V<I>; 3]; SIZES] {
        let zero = V::zero(signal.isa);
        let mut sums = [[zero; 3]; SIZES];
        for &(multiple, log_height) in &self.parts {
            let (signal, precision) = (signal * multiple, precision * multiple);
            let mut posteriors = [given(signal, precision, &priors[0]); SIZES];
            for (posterior, prior) in posteriors.iter_mut().zip(priors).skip(1) {
                *posterior = given(signal, precision, prior);
            }
            let mut integrals = [posteriors[0].half_line(); SIZES];
            for (integral, posterior) in integrals.iter_mut().zip(&posteriors).skip(1) {
                *integral = posterior.half_line();
            }
            for (([total, first, second], &integral), posterior) in
                sums.iter_mut().zip(&integrals).zip(&posteriors)
            {
                let (exponent, factor) = posterior.marginal_from(integral);
                // The floor keeps the products clear of the slow subnormal numbers.
                let weight = (exponent + log_height).max(-45.0).exp() * factor;
                *total += weight;
                if MOMENTS {
                    let (mean, square) = posterior.moments_from(integral);
                    first.add_product(weight, mean);
                    second.add_product(weight, square);
                }
            }
        }
        for [total, first, second] in &mut sums {
            *total = total.max(1e-36);
            if MOMENTS {
                (*first, *second) = (*first / *total, *second / *total);
            }
        }
        sums
    }
}

#[inline(always)]
fn given<I: Isa>(signal: V<I>, precision: V<I>, prior: &[f32; 3]) -> AmplitudePosterior<I> {
    let zero = V::zero(signal.isa);
    AmplitudePrior { rate: zero + prior[0], precision: zero + prior[1], height: zero + prior[2], limit: None }
        .given(signal, precision)
}

impl Quadrature {
    /// For experiments with these gains.
    pub fn new(grid: &SizeGrid, gains: &[f64]) -> Self {
        let above_zero = Normal::standard().cdf(1.0 / grid.spread);
        let prior = |centre: f64| {
            let sd = grid.spread * centre;
            let height = (-0.5 / grid.spread.powi(2)).exp() / (sd * TAU.sqrt() * above_zero);
            [-centre / (sd * sd), 1.0 / (sd * sd), height].map(|value| value as f32)
        };
        Self {
            amplitudes: gains
                .iter()
                .map(|gain| std::array::from_fn(|size| (gain * grid.size(size)) as f32))
                .collect(),
            priors: gains
                .iter()
                .map(|gain| std::array::from_fn(|size| prior(gain * grid.size(size))))
                .collect(),
        }
    }

    pub(super) fn priors(&self) -> &[[[f32; 3]; SIZES]] {
        &self.priors
    }

    /// Each series' mixture, and a grid about the phase at which they agree best.
    #[inline(always)]
    pub(super) fn prepare<I: Isa>(likelihoods: &[Likelihood<I>]) -> (Vec<Mixture<I>>, PhaseGrid<I>) {
        let (mut mixtures, mut pull) =
            (Vec::with_capacity(likelihoods.len()), [V::zero(likelihoods[0].df.isa); 2]);
        let [mut evidence, mut across] = pull;
        for likelihood in likelihoods {
            mixtures.push(Mixture::new(likelihood));
            // Samples half a period apart say nothing of one direction, in which the arrow must not count.
            let (precision @ [xx, xy, yy], signal, squared_z) = likelihood.information();
            let ridge = (xx + yy) / squared_z.mul_add(2.0, 2.0);
            let [x, y] = apply([yy + ridge, -xy, xx + ridge], signal);
            let own = Direction::of_point(x / (xx + yy).max(1e-20), y / (xx + yy).max(1e-20)).0;
            let [x, y] = apply(precision, [own.cos, own.sin]);
            let along = x.mul_add(own.cos, y * own.sin).max(1e-20);
            pull[0].add_product(own.cos, squared_z);
            pull[1].add_product(own.sin, squared_z);
            evidence += squared_z;
            across.add_product(((xx + yy - along) / along).clamp(0.0, 1.0), squared_z);
        }
        let (centre, agreement) = Direction::of_point(pull[0], pull[1]);
        let curvature = agreement * across / evidence.max(1e-20);
        (mixtures, PhaseGrid { centre, spread: REACH / (curvature + REACH * REACH).sqrt() })
    }

    /// The log Bayes factor of each size against no rhythm.
    #[inline(never)]
    pub fn by_size<I: Isa>(&self, likelihoods: &[Likelihood<I>]) -> [V<I>; SIZES] {
        let isa = likelihoods[0].df.isa;
        vectorised!(isa, {
            let (mixtures, grid) = Self::prepare(likelihoods);
            let mut sums = [LogSum::new(isa); SIZES];
            for node in 0..PHASES {
                let ((phase, share), mut logs) = (grid.node(node, PHASES), [V::zero(isa); SIZES]);
                for (mixture, priors) in mixtures.iter().zip(&self.priors) {
                    let integrals = mixture.integrate::<false>(mixture.along(phase), priors);
                    for (log, integral) in logs.iter_mut().zip(&integrals) {
                        *log += integral[0].ln();
                    }
                }
                for (sum, log) in sums.iter_mut().zip(logs) {
                    sum.add(log, share);
                }
            }
            let mut factors = [V::zero(isa); SIZES];
            for mixture in &mixtures {
                factors[0] += mixture.log_peak;
            }
            for size in (0..SIZES).rev() {
                factors[size] = factors[0] + sums[size].ln();
            }
            factors
        })
    }
}

/// The natural log of the evidence for a rhythm of any size against none.
#[inline(never)]
pub fn log_bayes_factor<I: Isa>(by_size: &[V<I>; SIZES], prior: &SizePrior) -> V<I> {
    vectorised!(by_size[0].isa, {
        let mut sum = LogSum::new(by_size[0].isa);
        for (&log_factor, &weight) in by_size.iter().zip(&prior.weights) {
            sum.add(log_factor, weight as f32);
        }
        sum.ln()
    })
}
