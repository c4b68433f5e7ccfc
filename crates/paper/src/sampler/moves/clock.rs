//! The move of an experiment's `λ`, `μ` and `ψ` together, with every amplitude and trend integrated out: a
//! stronger form of the paper's third MIPS (appendix A.3).
//!
//! The proposal is the normal that the gradient and a learned curvature describe, cut to the priors' ranges. It
//! overshoots the peak on purpose, which makes up for what the genes' phases and noise remember of the old value.

use std::f64::consts::{PI, TAU};

use cophase_core::model::{Angle, ScaledClock, ScaledDesign};
use rand::{Rng, RngExt};

use super::clock_likelihood::ClockSums;
use super::truncated::TruncatedNormal;

/// The correlation of a proposal with the current value, were the conditional exactly normal.
const OVERSHOOT: f64 = -0.6;

/// Overshooting needs this many standard deviations of room between the peak and each end of the range.
const ROOM: f64 = 2.5;

/// A change of damping, frequency and shift, in that order.
pub type Step = [f64; 3];

type Matrix = [[f64; 3]; 3];

/// The curvature of an experiment's log likelihood, for each unit of [`ClockSums::information`].
#[derive(Clone, Debug)]
pub struct Curvature(Matrix);

/// A normal approximation of the conditional, about one clock.
pub struct NormalApproximation {
    /// Triangular: each coordinate's row holds its conditional given those before it.
    precision: Matrix,
    gradient: Step,
    /// The steps that stay within the priors' ranges.
    limits: [(f64, f64); 3],
}

pub fn stepped(clock: ScaledClock, step: Step, design: &ScaledDesign) -> ScaledClock {
    ScaledClock {
        damping: (clock.damping + step[0]).clamp(*design.damping.start(), *design.damping.end()),
        frequency: (clock.frequency + step[1]).clamp(*design.frequency.start(), *design.frequency.end()),
        shift: clock.shift + Angle::new(step[2]),
    }
}

fn limits(clock: ScaledClock, design: &ScaledDesign) -> [(f64, f64); 3] {
    let around = |range: &std::ops::RangeInclusive<f64>, value| (range.start() - value, range.end() - value);
    [around(&design.damping, clock.damping), around(&design.frequency, clock.frequency), (-TAU, TAU)]
}

/// A symmetric proposal that redraws some of the three from their whole ranges, for posteriors with several
/// modes. A new frequency keeps the phase in the middle of the experiment.
pub fn leap(clock: ScaledClock, design: &ScaledDesign, random: &mut impl Rng) -> Step {
    let [damping, frequency, _] =
        limits(clock, design).map(|(low, high)| low + random.random::<f64>() * (high - low));
    let shift = random.random_range(-PI..PI);
    match random.random_range(0..4) {
        0 => [damping, 0.0, 0.0],
        1 => [0.0, frequency, -0.5 * frequency],
        2 => [0.0, 0.0, shift],
        _ => [damping, frequency, shift],
    }
}

fn dot(a: &Step, b: &Step) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Curvature {
    /// That of a damped cosine with no trend and white noise.
    pub fn new(design: &ScaledDesign, clock: ScaledClock) -> Self {
        let moment = |power| {
            design.times.iter().map(|x| x.powi(power) * (-2.0 * clock.damping * x).exp()).sum::<f64>()
        };
        let (mean, square) = (moment(1) / moment(0), moment(2) / moment(0));
        let damping = square - mean * mean + 0.25 * mean.powi(2);
        Self([[damping, 0.0, 0.0], [0.0, square, mean], [0.0, mean, 1.0]])
    }

    /// Moves part of the way to the BFGS update that a step's change of gradient gives.
    pub fn learn(&mut self, step: Step, from: &ClockSums<f64>, to: &ClockSums<f64>) {
        const RATE: f64 = 0.2;
        let (before, after) = (from.gradient, to.gradient);
        let information = 0.5 * (from.information + to.information);
        let expected = self.0.map(|row| dot(&row, &step));
        let change: Step = std::array::from_fn(|i| {
            if step[i] == 0.0 { expected[i] } else { (before[i] - after[i]) / information }
        });
        let (predicted, seen) = (dot(&expected, &step), dot(&change, &step));
        // Over a long step the likelihood is not quadratic, and says nothing about the curvature here.
        let local = step[1].abs() < 1.0 && step[2].abs() < 0.7;
        if local && predicted > 0.0 && (0.05 * predicted..4.0 * predicted).contains(&seen) {
            for i in 0..3 {
                for j in 0..3 {
                    self.0[i][j] +=
                        RATE * (change[i] * change[j] / seen - expected[i] * expected[j] / predicted);
                }
            }
        }
    }

    /// `shift_prior` is the precision of the prior of `ψ`, and the value of `ψ` in that prior's frame.
    pub fn approximation(
        &self,
        design: &ScaledDesign,
        clock: ScaledClock,
        sums: &ClockSums<f64>,
        shift_prior: (f64, Angle),
    ) -> NormalApproximation {
        let limits = limits(clock, design);
        let mut gradient = sums.gradient;
        let mut precision = self.0.map(|row| row.map(|entry| entry * sums.information));
        gradient[2] -= shift_prior.0 * shift_prior.1.radians();
        precision[2][2] += shift_prior.0;
        for (i, (low, high)) in limits.into_iter().enumerate() {
            if high > low {
                // Where the data say little, a proposal is about as wide as the range.
                precision[i][i] += 8.0 / (high - low).min(TAU).powi(2);
            } else {
                (precision[i], gradient[i]) = ([0.0; 3], 0.0);
                precision.iter_mut().for_each(|row| row[i] = 0.0);
                precision[i][i] = 1.0;
            }
        }
        for last in [2, 1] {
            let row = precision[last];
            for i in 0..last {
                gradient[i] -= row[i] / row[last] * gradient[last];
                (0..last).for_each(|j| precision[i][j] -= row[i] / row[last] * row[j]);
            }
        }
        NormalApproximation { precision, gradient, limits }
    }
}

impl NormalApproximation {
    /// The peak in one coordinate, given the steps in those before it.
    fn peak(&self, i: usize, step: &Step) -> f64 {
        (self.gradient[i] - (0..i).map(|j| self.precision[i][j] * step[j]).sum::<f64>())
            / self.precision[i][i]
    }

    /// The proposal for one coordinate, unless that is held fixed or the approximation is not usable.
    fn proposal(&self, i: usize, step: &Step) -> Option<TruncatedNormal> {
        let ((low, high), sd) = (self.limits[i], self.precision[i][i].powf(-0.5));
        let here = self.peak(i, &[0.0; 3]);
        let overshoot = if here - low > ROOM * sd && high - here > ROOM * sd { OVERSHOOT } else { 0.0 };
        let mean = self.peak(i, step) - overshoot * here;
        let usable = high > low && mean.is_finite() && sd.is_finite() && sd > 0.0;
        usable.then(|| TruncatedNormal { mean, sd: sd * (1.0 - overshoot * overshoot).sqrt(), low, high })
    }

    pub fn draw(&self, random: &mut impl Rng) -> Step {
        let mut step = [0.0; 3];
        for i in 0..3 {
            step[i] = self.proposal(i, &step).map_or(0.0, |normal| normal.draw(random));
        }
        step
    }

    pub fn log_density(&self, step: Step) -> f64 {
        let still = |i: usize| if step[i] == 0.0 { 0.0 } else { f64::NEG_INFINITY };
        (0..3).map(|i| self.proposal(i, &step).map_or(still(i), |normal| normal.log_density(step[i]))).sum()
    }

    /// A share of the way to the peak, and no further than the approximation can be trusted.
    pub fn uphill(&self, share: f64) -> Step {
        const LONGEST: f64 = 0.5;
        let mut step = [0.0; 3];
        for i in 0..3 {
            let peak = self.peak(i, &step);
            step[i] = if peak.is_finite() { peak.clamp(self.limits[i].0, self.limits[i].1) } else { 0.0 };
        }
        let length = step.iter().fold(LONGEST, |length, part| length.max(part.abs()));
        step.map(|part| part * share * LONGEST / length)
    }
}
