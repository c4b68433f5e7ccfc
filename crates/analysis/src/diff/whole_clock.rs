//! The shift and the amplitude of a condition's rhythms as a whole, against the reference's.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use cophase_core::data::Experiment;
use cophase_core::model::Angle;
use cophase_core::quantile::upper_median;
use cophase_core::score::Interval;

use super::covariance::Complex;
use super::estimates::{Estimates, GeneEstimate};
use super::pair::shift_interval;
use super::rhythm::{Rhythm, t_quantile};
use super::views::PLAIN;

/// With fewer genes than this, a change of the clock cannot be told from a change of a gene.
const FEWEST_GENES: usize = 3;
/// The median of χ²₂. Less this many variances, the squared length of a lost rhythm is as often negative as positive.
const MEDIAN_OF_NOISE: f64 = 2.0 * LN_2;
/// The genes that do not follow the clock are the tail of a t with this many degrees of freedom.
const TAIL_DF: f64 = 3.0;

/// Both are NaN where too few genes cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WholeClock {
    /// In the reference's time; positive is later. Circular: low may exceed high.
    pub shift: Interval,
    pub amplitude_ratio: Interval,
}

impl WholeClock {
    pub const UNCHANGED: Self = Self {
        shift: Interval { mean: 0.0, low: 0.0, high: 0.0 },
        amplitude_ratio: Interval { mean: 1.0, low: 1.0, high: 1.0 },
    };

    /// From the plain view, as removing hidden factors can remove a part of what all rhythms share.
    pub fn new(conditions: [&Estimates; 2], period: f64) -> Self {
        const UNKNOWN: Interval = Interval { mean: f32::NAN, low: f32::NAN, high: f32::NAN };
        let shift = Consensus::of(readings(conditions, PLAIN, phase_reading))
            .map(|it| shift_interval(it.angle, it.half_width(conditions), period));
        let amplitude_ratio = Consensus::of(readings(conditions, PLAIN, amplitude_reading)).map(|it| {
            let reach = it.half_width(conditions);
            let ratio = |angle: f64| angle.clamp(0.0, FRAC_PI_2).tan().min(1e3) as f32;
            Interval { mean: ratio(it.angle), low: ratio(it.angle - reach), high: ratio(it.angle + reach) }
        });
        Self { shift: shift.unwrap_or(UNKNOWN), amplitude_ratio: amplitude_ratio.unwrap_or(UNKNOWN) }
    }
}

/// The angle by which the second condition's rhythms come later in one view.
pub fn common_delay(conditions: [&Estimates; 2], view: usize) -> Option<f64> {
    Consensus::of(readings(conditions, view, phase_reading)).map(|consensus| consensus.angle)
}

/// What one gene says of an angle.
struct Reading {
    angle: f64,
    variance: f64,
    /// For each condition, the gene's index and the angle's gradient in its arrow.
    gradients: [(usize, Complex); 2],
}

/// From two rhythms and whether each is periodic: an angle and its gradients.
type Measure = fn([Rhythm; 2], [bool; 2]) -> Option<(f64, [Complex; 2])>;

fn readings([reference, other]: [&Estimates; 2], view: usize, measure: Measure) -> Vec<Reading> {
    let read = |(a, b): (&Option<GeneEstimate>, &Option<GeneEstimate>)| {
        let (a, b) = a.zip(*b)?;
        let (angle, [of_a, of_b]) = measure([a.views[view], b.views[view]], [a.periodic, b.periodic])?;
        let variance = a.views[view].covariance.quadratic(of_a) + b.views[view].covariance.quadratic(of_b);
        Some(Reading { angle, variance, gradients: [(a.index, of_a), (b.index, of_b)] })
    };
    reference.genes.iter().zip(&other.genes).filter_map(read).collect()
}

/// `arg(b / a)`, for a gene that cycles in both.
fn phase_reading([a, b]: [Rhythm; 2], periodic: [bool; 2]) -> Option<(f64, [Complex; 2])> {
    let across = |rhythm: Rhythm| Complex::i() / rhythm.arrow.conj();
    (periodic == [true; 2] && (a.arrow * b.arrow).norm() > 0.0)
        .then(|| ((b.arrow * a.arrow.conj()).arg(), [-across(a), across(b)]))
}

/// `atan(|b| / |a|)`, for a gene that cycles in either. It treats both conditions alike and stays finite where one has no rhythm.
fn amplitude_reading([a, b]: [Rhythm; 2], periodic: [bool; 2]) -> Option<(f64, [Complex; 2])> {
    let signed_amplitude = |rhythm: Rhythm| {
        let square = rhythm.arrow.norm_sqr() - MEDIAN_OF_NOISE * rhythm.covariance.variance;
        square.abs().sqrt().copysign(square)
    };
    let (of_a, of_b) = (signed_amplitude(a), signed_amplitude(b));
    let squares = of_a * of_a + of_b * of_b;
    let along = |rhythm: Rhythm, slope: f64| Complex::from_polar(slope / squares, rhythm.arrow.arg());
    (periodic != [false; 2] && of_a.max(of_b) > 0.0)
        .then(|| (of_b.atan2(of_a), [along(a, -of_b), along(b, of_a)]))
}

/// The location of a t on the circle, by reweighting. Each gene's variance is its own plus the spread between genes.
struct Consensus {
    angle: f64,
    readings: Vec<Reading>,
    /// They sum to one.
    weights: Vec<f64>,
}

impl Consensus {
    fn of(readings: Vec<Reading>) -> Option<Self> {
        const ROUNDS: usize = 30;
        const MAD_TO_VARIANCE: f64 = 2.198;
        if readings.len() < FEWEST_GENES {
            return None;
        }
        let typical_variance = upper_median(readings.iter().map(|it| it.variance));
        let start: Complex =
            readings.iter().map(|it| Complex::cis(it.angle) / (it.variance + typical_variance)).sum();
        let (mut angle, mut weights) = (start.arg(), Vec::new());
        for _ in 0..ROUNDS {
            let errors: Vec<f64> = readings.iter().map(|it| Angle::new(it.angle - angle).radians()).collect();
            let scatter = MAD_TO_VARIANCE * upper_median(errors.iter().map(|error| error * error));
            // Some spread is always allowed for, so that the best-measured gene cannot decide alone.
            let spread = (scatter - typical_variance).max(0.25 * typical_variance);
            let weight =
                |(it, error): (&Reading, &f64)| 1.0 / (TAIL_DF * (it.variance + spread) + error * error);
            weights = readings.iter().zip(&errors).map(weight).collect();
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
            angle += weights.iter().zip(&errors).map(|(weight, error)| weight * error).sum::<f64>();
        }
        Some(Self { angle: Angle::new(angle).radians(), readings, weights })
    }

    /// Whether the genes gather about the angle more than ones spread round the cycle would (Rayleigh's V test).
    /// Two opposite crowds have a centre too, where no gene is.
    fn is_shared(&self) -> bool {
        const CRITICAL_Z: f64 = 1.96;
        let along: f64 = self.readings.iter().map(|it| (it.angle - self.angle).cos()).sum();
        along * (2.0 / self.readings.len() as f64).sqrt() > CRITICAL_Z
    }

    /// Of the 95% interval. Its variance has a part from the scatter between genes, and one from the samples: an
    /// animal whose clock runs late is late in all its genes, and no number of genes averages that away.
    fn half_width(&self, conditions: [&Estimates; 2]) -> f64 {
        /// Reweighting hides part of the scatter: the slope of a t's score is about this share of its weight.
        const SLOPE: f64 = (TAIL_DF + 1.0) / (TAIL_DF + 3.0);
        let weighted = || self.readings.iter().zip(&self.weights);
        let error = |it: &Reading| Angle::new(it.angle - self.angle).radians();
        if !self.is_shared() {
            return PI;
        }
        let between_genes: f64 = weighted().map(|(it, weight)| (weight * error(it) / SLOPE).powi(2)).sum();
        let between_samples = |side: usize| {
            let weights =
                weighted().map(|(it, weight)| (it.gradients[side].0, it.gradients[side].1 * weight));
            conditions[side].variance_of_sum(weights)
        };
        let experiments = conditions.iter().flat_map(|it| &it.analysis.dataset.experiments);
        let free = |it: &Experiment| {
            it.repeated_subjects().map_or(it.times.len().saturating_sub(3), |it| it.names.len() - 1)
        };
        let free_samples: usize = experiments.map(free).sum();
        let df = (self.readings.len() - 1).min(free_samples).max(1) as f64;
        let (of_reference, of_other) = rayon::join(|| between_samples(0), || between_samples(1));
        (t_quantile(df) * (between_genes + of_reference + of_other).sqrt()).min(PI)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_opposite_crowds_share_no_shift() {
        let is_shared = |apart: f64| {
            let reading = |gene: u32| Reading {
                angle: apart * f64::from(gene % 2) + 0.01 * f64::from(gene),
                variance: 0.01,
                gradients: [(0, Complex::ZERO); 2],
            };
            Consensus::of((0..40).map(reading).collect()).unwrap().is_shared()
        };
        assert!(is_shared(0.0) && is_shared(1.0) && !is_shared(3.0));
    }
}
