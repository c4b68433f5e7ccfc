//! The robust model's noise, and the Kalman filter that whitens it.
//!
//! In units of `σ²`, the noise is an Ornstein–Uhlenbeck process of variance `1 − white`, plus independent
//! noise of variance `white + wildness[t]`. That holds for any spacing of times, gaps and replicates.

use super::{Isa, V};

/// An observation. A gap has `present` zero and `value` zero.
#[derive(Clone, Copy)]
pub struct Point<I: Isa> {
    pub value: V<I>,
    pub present: V<I>,
}

/// The shape of one series' noise.
#[derive(Clone)]
pub struct Noise<I: Isa> {
    /// The share of the variance that is independent from sample to sample.
    pub white: V<I>,
    /// The slow part's correlation over each distinct step between samples.
    pub carry: Vec<V<I>>,
    /// The extra variance of each sample: zero unless it is an outlier.
    pub wildness: Vec<V<I>>,
}

/// The filter's uncertainty about the slow part, which does not depend on the values.
#[derive(Clone, Copy)]
pub struct Filter<I: Isa> {
    white: V<I>,
    /// The variance of the slow part at the next sample, given the earlier ones.
    pub uncertainty: V<I>,
}

/// What the filter does with one sample.
#[derive(Clone, Copy)]
pub struct Step<I: Isa> {
    /// The variance of the innovation.
    pub variance: V<I>,
    /// Its inverse, or zero at a gap.
    pub weight: V<I>,
    pub(super) gain: V<I>,
    pub(super) carry: V<I>,
}

impl<I: Isa> Filter<I> {
    #[inline(always)]
    pub fn new(white: V<I>) -> Self {
        Self { white, uncertainty: 1.0 - white }
    }

    /// Takes in a sample, and moves on to the next, with which the slow part has correlation `carry`.
    #[inline(always)]
    pub fn step(&mut self, present: V<I>, wildness: V<I>, carry: V<I>) -> Step<I> {
        let variance = self.uncertainty + (self.white + wildness);
        let weight = present / variance;
        let carried = self.uncertainty * carry;
        let unobserved = carried.mul_add(carry, (1.0 - self.white) * (-carry).mul_add(carry, 1.0));
        self.uncertainty = unobserved.minus_product(carried.square(), weight);
        Step { variance, weight, gain: carried * weight, carry }
    }
}

impl<I: Isa> Step<I> {
    /// The step of white noise, whose innovations are the values themselves.
    #[inline(always)]
    pub fn white(present: V<I>) -> Self {
        let zero = V::zero(present.isa);
        Self { variance: zero + 1.0, weight: present, gain: zero, carry: zero }
    }

    /// Returns the part of `value` that `forecast` missed, and updates the forecast for the next sample.
    #[inline(always)]
    pub fn innovation(&self, value: V<I>, forecast: &mut V<I>) -> V<I> {
        let innovation = value - *forecast;
        *forecast = self.gain.mul_add(innovation, self.carry * *forecast);
        innovation
    }
}

/// The Gaussian log likelihood of residuals under one noise shape, gathered sample by sample.
#[derive(Clone, Copy)]
pub struct Whitened<I: Isa> {
    pub filter: Filter<I>,
    pub forecast: V<I>,
    squares: V<I>,
    log_determinant: V<I>,
    determinant: V<I>,
}

impl<I: Isa> Whitened<I> {
    /// Samples whose variances can be multiplied before `f32` might overflow.
    const RUN: usize = 8;

    #[inline(always)]
    pub fn new(white: V<I>) -> Self {
        let zero = V::zero(white.isa);
        Self {
            filter: Filter::new(white),
            forecast: zero,
            squares: zero,
            log_determinant: zero,
            determinant: zero + 1.0,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, sample: usize, residual: V<I>, present: V<I>, wildness: V<I>, carry: V<I>) {
        let step = self.filter.step(present, wildness, carry);
        let innovation = step.innovation(residual, &mut self.forecast);
        self.squares.add_product(innovation * step.weight, innovation);
        self.determinant.replace(present.above(0.5), self.determinant * step.variance);
        if sample % Self::RUN == Self::RUN - 1 {
            self.log_determinant += self.determinant.ln();
            self.determinant = V::splat(residual.isa, 1.0);
        }
    }

    /// The whitened sum of squares, and the log determinant of the covariance.
    #[inline(always)]
    pub fn finish(&self) -> [V<I>; 2] {
        [self.squares, self.log_determinant + self.determinant.ln()]
    }
}
