//! From draws to estimates and their 95% intervals.

use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use cophase_core::quantile::quantile;
use cophase_core::score::Interval;

use super::prior::FEWEST_IN_A_COURSE;

/// The deviation of one lab's hours from another's, which no sample can show: 1.5 hours of 24.
const LAB_SHIFT: f64 = TAU / 16.0;
/// An interval longer than this tells no time.
const LONGEST_INTERVAL: f64 = 0.75 * TAU;
/// Values with no clock in them give 95% of the cycle.
const LONGEST_IN_A_COURSE: f64 = 11.0 / 12.0 * TAU;
const BINS: usize = 192;

/// Times are in the template's unit.
#[derive(Clone, Copy, Debug)]
pub struct SampleTime {
    /// On the cycle, so low may exceed high. `None` where the data cannot tell.
    pub fitted: Option<Interval>,
    /// `None` for a sample that lacks most of the clock's genes.
    pub strength: Option<Interval>,
    pub stated: Option<f64>,
    /// Fitted less stated, within half a cycle. A clock that runs ahead has a positive one.
    pub offset: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct ConditionTime {
    pub name: String,
    pub samples: usize,
    /// Those that have a fitted time.
    pub timed: usize,
    /// The mean of the samples'.
    pub strength: Option<Interval>,
    /// The mean offset, and that less the first condition's, in which the shift between labs cancels.
    pub offset: Option<Interval>,
    pub shift: Option<Interval>,
}

/// A mean direction, and how far before and after it the limits lie.
#[derive(Clone, Copy)]
pub struct Arc {
    mean: f64,
    reach: [f64; 2],
}

impl Arc {
    /// Of draws that are each blurred by a normal error of this deviation.
    fn up_to(longest: f64, angles: &[f64], blur: f64) -> Option<Self> {
        let (mean, step) =
            (Angle::mean(angles.iter().map(|&angle| Angle::new(angle))).radians(), TAU / BINS as f64);
        let mut counts = [0.0; BINS];
        for angle in angles {
            counts[(((Angle::new(angle - mean).radians() + PI) / step) as usize).min(BINS - 1)] += 1.0;
        }
        let reach = ((4.0 * blur / step) as usize).min(BINS / 2 - 1);
        let height =
            |bin: usize| (-0.5 * ((bin as f64 - reach as f64) * step / blur.max(1e-9)).powi(2)).exp();
        let kernel: Vec<f64> = (0..=2 * reach).map(height).collect();
        let mut density = [0.0; BINS];
        for (bin, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            kernel
                .iter()
                .enumerate()
                .for_each(|(at, height)| density[(bin + at + BINS - reach) % BINS] += count * height);
        }
        let limit = |share: f64| {
            let mut left = share * density.iter().sum::<f64>();
            let bin = density.iter().position(|mass| {
                left -= mass;
                left <= 0.0
            })?;
            Some(((bin + 1) as f64 + left / density[bin]) * step - PI)
        };
        let reach = [limit(0.025)?, limit(0.975)?];
        (!angles.is_empty() && reach[1] - reach[0] <= longest).then_some(Self { mean, reach })
    }

    /// `None` where the interval is too long to tell a time.
    pub fn new(angles: &[f64], blur: f64) -> Option<Self> {
        Self::up_to(LONGEST_INTERVAL, angles, blur)
    }

    /// With the shift between labs beside an error of its own.
    pub fn between_labs(angles: &[f64], error: f64) -> Option<Self> {
        Self::new(angles, LAB_SHIFT.hypot(error))
    }

    /// A sample of a large batch has its place among the others, though the whole batch may be turned.
    pub fn of_sample(angles: &[f64], batch: usize) -> Option<Self> {
        let longest = if batch >= FEWEST_IN_A_COURSE { LONGEST_IN_A_COURSE } else { LONGEST_INTERVAL };
        Self::up_to(longest, angles, LAB_SHIFT)
    }

    pub fn on_cycle(self, period: f64) -> Interval {
        let at = |reach: f64| ((self.mean + reach).rem_euclid(TAU) * period / TAU) as f32 % period as f32;
        Interval { mean: at(0.0), low: at(self.reach[0]), high: at(self.reach[1]) }
    }

    /// The limits may pass half a cycle.
    pub fn signed(self, period: f64) -> Interval {
        let at = |reach: f64| ((self.mean + reach) * period / TAU) as f32;
        Interval { mean: at(0.0), low: at(self.reach[0]), high: at(self.reach[1]) }
    }
}

/// The median and its limits.
pub fn central(mut draws: Vec<f64>) -> Option<Interval> {
    let [mean, low, high] = [0.5, 0.025, 0.975].map(|share| quantile(&mut draws, share) as f32);
    (!draws.is_empty()).then_some(Interval { mean, low, high })
}

/// Draws of a group's mean offset, and the error that comes of having these individuals and not others.
pub struct MeanOffset {
    pub draws: Vec<f64>,
    pub error: f64,
}

impl MeanOffset {
    /// Each sample comes with its subject, and the draws of its offset.
    pub fn new(samples: &[(usize, Vec<f64>)]) -> Option<Self> {
        let count = samples.iter().map(|(_, draws)| draws.len()).max()?;
        let mean = |draw: usize| {
            Angle::mean(samples.iter().map(|(_, own)| Angle::new(own[draw % own.len()]))).radians()
        };
        let draws: Vec<f64> = (0..count).map(mean).collect();
        let centre = Angle::mean(draws.iter().map(|&draw| Angle::new(draw)));
        // The sandwich estimate for a circular mean, with a cluster for each subject.
        let (mut pulls, mut length) = (std::collections::BTreeMap::<usize, f64>::new(), 0.0);
        for (subject, own) in samples {
            let (sin, cos) = (Angle::mean(own.iter().map(|&it| Angle::new(it))) - centre).radians().sin_cos();
            *pulls.entry(*subject).or_default() += sin;
            length += cos;
        }
        let subjects = pulls.len() as f64;
        let variance =
            pulls.values().map(|pull| pull * pull).sum::<f64>() * subjects / (subjects - 1.0).max(1.0);
        Some(Self { draws, error: variance.sqrt() / f64::max(length, 1e-9) })
    }

    pub fn less(&self, other: &Self) -> Option<Arc> {
        // The two ran on the same random numbers, so their draws are paired out of step.
        let others = other.draws.iter().rev().cycle();
        let differences: Vec<f64> = self.draws.iter().zip(others).map(|(own, other)| own - other).collect();
        Arc::new(&differences, self.error.hypot(other.error))
    }
}
