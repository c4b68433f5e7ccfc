//! The shift and the amplitude of a condition's rhythms as a whole, against the reference's.

use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use cophase_core::quantile::upper_median;
use cophase_core::score::Interval;

use super::covariance::Complex;
use super::estimates::Estimates;
use super::joint::{Joint, Side};
use super::pair::shift_interval;
use super::rhythm::{Rhythm, t_quantile};
use super::views::PLAIN;

/// With fewer genes than this, a change of the clock cannot be told from a change of a gene.
const FEWEST_GENES: usize = 3;
/// The genes that do not follow the clock are the tail of a t with this many degrees of freedom.
const TAIL_DF: f64 = 3.0;
/// In the ratio of amplitudes, a gene counts for no more once its squared lengths are so many times what noise gives.
const AMPLE_STRENGTH: f64 = 10.0;
/// The share by which the model may misjudge the noise of all genes at once.
const NOISE_DOUBT: f64 = 0.1;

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
    pub fn new(joint: &Joint, estimates: &Estimates, condition: usize, period: f64) -> Self {
        const UNKNOWN: Interval = Interval { mean: f32::NAN, low: f32::NAN, high: f32::NAN };
        let two = Two { joint, estimates, pair: [0, condition] };
        let shift =
            Consensus::of(two.readings(PLAIN)).map(|it| shift_interval(it.angle, it.half_width(two), period));
        Self { shift: shift.unwrap_or(UNKNOWN), amplitude_ratio: two.amplitude_ratio().unwrap_or(UNKNOWN) }
    }
}

/// The angle by which a condition's rhythms come later than the reference's, in one view.
pub fn common_delay(joint: &Joint, estimates: &Estimates, condition: usize, view: usize) -> Option<f64> {
    Consensus::of(Two { joint, estimates, pair: [0, condition] }.readings(view)).map(|it| it.angle)
}

/// What one gene says of the shift.
struct Reading {
    gene: usize,
    angle: f64,
    variance: f64,
    /// Of the angle, in each arrow.
    gradients: [Complex; 2],
}

#[derive(Clone, Copy)]
struct Two<'a> {
    joint: &'a Joint<'a>,
    estimates: &'a Estimates,
    pair: [usize; 2],
}

impl Two<'_> {
    /// The genes that cycle in so many of the two at least.
    fn cycling(self, view: usize, fewest: usize) -> impl Iterator<Item = (usize, [Rhythm; 2])> {
        (0..self.estimates.genes()).filter_map(move |gene| {
            let [a, b] = self.pair.map(|side| self.estimates.own(side, gene).map(|it| it.views[view]));
            let count = self.pair.iter().filter(|&&side| self.joint.sides[side].is_periodic(gene)).count();
            (count >= fewest).then_some((gene, [a?, b?]))
        })
    }

    fn readings(self, view: usize) -> Vec<Reading> {
        let read = |(gene, [a, b]): (usize, [Rhythm; 2])| {
            let gradients = [-a.arrow, b.arrow].map(|arrow| Complex::i() / arrow.conj());
            let variance = a.covariance.quadratic(gradients[0]) + b.covariance.quadratic(gradients[1]);
            Reading { gene, angle: (b.arrow * a.arrow.conj()).arg(), variance, gradients }
        };
        self.cycling(view, 2).map(read).filter(|it| it.variance.is_finite()).collect()
    }

    /// Half the 95% interval of a sum over genes. Beside `variance`, it has a part from the samples: an animal whose
    /// clock runs late is late in all its genes, and no number of genes averages that away.
    fn reach(self, variance: f64, gradients: &[(usize, [Complex; 2])]) -> f64 {
        let (of_samples, df) = self.joint.variance_of_sum(self.pair, gradients);
        t_quantile(df.min(gradients.len() - 1).max(1) as f64) * (variance + of_samples).sqrt()
    }

    /// The root of the ratio of summed squared lengths, each less what its noise adds. Its interval is that of the
    /// second's share in their total, which stays finite where one has no rhythm.
    fn amplitude_ratio(self) -> Option<Interval> {
        let weighed = |(gene, rhythms): (usize, [Rhythm; 2])| {
            let noise = rhythms.map(|it| 2.0 * it.covariance.variance * it.df / (it.df - 2.0).max(1.0));
            let squares = rhythms.map(|it| it.arrow.norm_sqr());
            let weight = 1.0 / (AMPLE_STRENGTH * (noise[0] + noise[1])).max(squares[0] + squares[1]);
            (
                gene,
                [0, 1].map(|side| weight * (squares[side] - noise[side])),
                rhythms.map(|it| 2.0 * weight * it.arrow),
            )
        };
        self.cycling(PLAIN, 1).nth(FEWEST_GENES - 1)?;
        let mut genes: Vec<_> = self.cycling(PLAIN, 0).map(weighed).collect();
        // A quiet condition has more genes called, so those alone would favour it. The others count as far as
        // their rhythms together stand above the doubt of their noise.
        let is_uncalled =
            |gene: usize| self.pair.iter().all(|&side| !self.joint.sides[side].is_periodic(gene));
        let uncalled = || genes.iter().filter(|it| is_uncalled(it.0));
        let faint = uncalled().map(|it| it.1[0] + it.1[1]).sum::<f64>().max(1e-9);
        let trust = 1.0 / (1.0 + (NOISE_DOUBT * uncalled().count() as f64 / AMPLE_STRENGTH / faint).powi(2));
        for (_, squares, gradients) in genes.iter_mut().filter(|it| is_uncalled(it.0)) {
            (*squares, *gradients) = (squares.map(|it| it * trust), gradients.map(|it| it * trust));
        }
        let [first, second] = [0, 1].map(|side| genes.iter().map(|it| it.1[side]).sum::<f64>());
        let total = Some(first + second).filter(|&total| total > 0.0)?;
        let slopes = [-second, first].map(|other| other / (total * total));
        let between_genes = genes.iter().map(|it| (slopes[0] * it.1[0] + slopes[1] * it.1[1]).powi(2)).sum();
        let gradients: Vec<_> =
            genes.iter().map(|it| (it.0, [0, 1].map(|side| slopes[side] * it.2[side]))).collect();
        let (share, reach) = ((second / total).clamp(0.0, 1.0), self.reach(between_genes, &gradients));
        let ratio = |share: f64| (share.max(0.0) / (1.0 - share).max(0.0)).sqrt().min(1e3) as f32;
        Some(Interval { mean: ratio(share), low: ratio(share - reach), high: ratio(share + reach) })
    }

    /// What doubt of the periods adds to the variance of the shift, as each phase is carried from the middle of its own
    /// samples to the middle of all. A borrowed period is as doubtful as the lender's.
    fn variance_of_periods(self) -> f64 {
        let sides = self.pair.map(|side| self.joint.sides[side]);
        let periods = sides.map(|side| side.analysis.fit.experiments[0].period);
        let doubts = periods.map(|it| (it.high - it.low) / (2.0 * t_quantile(f64::INFINITY) * it.mean));
        let carried = |Side { analysis, angle_at_origin, .. }: Side, period: f64| {
            angle_at_origin - TAU * 0.5 * analysis.dataset.experiments[0].span() / period
        };
        let angles = [0, 1].map(|side| carried(sides[side], periods[side].mean).abs());
        (doubts[0].max(doubts[1]) * (angles[0] + angles[1])).powi(2)
    }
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

    /// Of the 95% interval.
    fn half_width(&self, two: Two) -> f64 {
        /// Reweighting hides part of the scatter: the slope of a t's score is about this share of its weight.
        const SLOPE: f64 = (TAIL_DF + 1.0) / (TAIL_DF + 3.0);
        let weighted = || self.readings.iter().zip(&self.weights);
        let error = |it: &Reading| Angle::new(it.angle - self.angle).radians();
        if !self.is_shared() {
            return PI;
        }
        let between_genes: f64 = weighted().map(|(it, weight)| (weight * error(it) / SLOPE).powi(2)).sum();
        let gradients: Vec<_> =
            weighted().map(|(it, weight)| (it.gene, it.gradients.map(|it| it * weight))).collect();
        two.reach(between_genes + two.variance_of_periods(), &gradients).min(PI)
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
                gene: 0,
                gradients: [Complex::ZERO; 2],
            };
            Consensus::of((0..40).map(reading).collect()).unwrap().is_shared()
        };
        assert!(is_shared(0.0) && is_shared(1.0) && !is_shared(3.0));
    }
}
