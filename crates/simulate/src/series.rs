//! The trend, noise and gaps of one simulated series.
//!
//! Times are stated in minutes of a 150-minute cycle, and stretch with the design's period.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use cophase_core::data::Trend;
use cophase_core::model::{Angle, Clock, TrendCurve};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, StandardNormal};

use crate::Noise;
use crate::designs::Design;

/// `ζ`: each series' variance is scaled Inv-χ²(4, ζ).
pub(super) const NOISE_SCALE: f64 = 0.02;
/// A gene's autocorrelation over [`CORRELATION_MINUTES`].
pub(super) const CORRELATION: Range<f64> = 0.0..0.7;
const CORRELATION_MINUTES: f64 = 15.0;
// A fifth of the paper's priors.
const INTERCEPT_SD: f64 = 0.2;
const SLOPE_SD: f64 = 0.001;
const RELEASE_SD: f64 = 0.000_02;
const RELEASE_MINUTES: Range<f64> = 0.0..500.0;
const TRANSIENT_SHARE: f64 = 0.3;
const TRANSIENT_SD: f64 = 0.5;
const TRANSIENT_MINUTES: Range<f64> = 15.0..60.0;
const MISSING_SHARE: f64 = 0.02;

/// Draws the series of one experiment.
pub(super) struct SeriesMaker {
    noise: Noise,
    trend: Trend,
    minute: f64,
    samples: Vec<Sample>,
}

struct Sample {
    elapsed: f64,
    /// The damped cosine is `cos·cos(phase) − sin·sin(phase)`.
    cos: f64,
    sin: f64,
    /// The sample that this one's noise follows. The n-th replicates of all times form one culture, with noise
    /// of its own: a single chain would give replicates the same noise.
    previous: Option<usize>,
}

impl SeriesMaker {
    pub fn new(design: &Design, clock: &Clock, noise: Noise) -> Self {
        let mut latest_of_culture: Vec<Option<usize>> = vec![None; design.times.len()];
        let samples = design.times.iter().enumerate().map(|(index, &time)| {
            let culture = design.times[..index].iter().rev().take_while(|&&earlier| earlier == time).count();
            let elapsed = time - design.times[0];
            let (sin, cos) = clock.angle_at(elapsed).sin_cos();
            let fade = (-clock.damping * elapsed).exp();
            let previous = latest_of_culture[culture].replace(index);
            Sample { elapsed, cos: fade * cos, sin: fade * sin, previous }
        });
        Self { noise, trend: design.trend, minute: design.minute(), samples: samples.collect() }
    }

    /// Fills `values`, with NaN for a gap.
    pub fn draw(
        &self,
        amplitude: f64,
        phase: Angle,
        correlation: f64,
        rng: &mut impl Rng,
        values: &mut [f32],
    ) {
        let (trend, transient) = self.draw_trend(rng);
        let sd = (NOISE_SCALE / chi_squared_4_mean(rng)).sqrt();
        self.draw_unit_noise(correlation, rng, values);
        let (sin, cos) = phase.radians().sin_cos();
        for (value, sample) in values.iter_mut().zip(&self.samples) {
            let curve = trend.at(sample.elapsed)
                + transient.map_or(0.0, |(size, decay)| size * (-sample.elapsed / decay).exp())
                + amplitude * (sample.cos * cos - sample.sin * sin);
            let missing = rng.random_bool(MISSING_SHARE);
            *value = if missing { f32::NAN } else { (curve + sd * f64::from(*value)) as f32 };
        }
    }

    /// The trend, and the size and decay time of a transient if there is one.
    fn draw_trend(&self, rng: &mut impl Rng) -> (TrendCurve, Option<(f64, f64)>) {
        let mut trend =
            TrendCurve { intercept: (INTERCEPT_SD * normal(rng)) as f32, ..TrendCurve::default() };
        if self.trend != Trend::None {
            trend.slope = (SLOPE_SD / self.minute * normal(rng)) as f32;
        }
        if self.noise == Noise::Rough && rng.random_bool(TRANSIENT_SHARE) {
            let decay = rng.random_range(TRANSIENT_MINUTES) * self.minute;
            return (trend, Some((TRANSIENT_SD * normal(rng), decay)));
        }
        if self.trend == Trend::BlockRelease {
            trend.release_size = (RELEASE_SD / self.minute.powi(2) * normal(rng)) as f32;
            trend.release_time = (rng.random_range(RELEASE_MINUTES) * self.minute) as f32;
        }
        (trend, None)
    }

    /// A stationary AR(1) process in continuous time, of variance one.
    fn draw_unit_noise(&self, correlation: f64, rng: &mut impl Rng, values: &mut [f32]) {
        let rate = correlation.ln() / (CORRELATION_MINUTES * self.minute);
        for (index, sample) in self.samples.iter().enumerate() {
            let mut value = normal(rng);
            if self.noise == Noise::Rough {
                // Student's t(4), whose variance is 2.
                value *= FRAC_1_SQRT_2 / chi_squared_4_mean(rng).sqrt();
            }
            if let Some(previous) = sample.previous.filter(|_| self.noise != Noise::White) {
                let kept = (rate * (sample.elapsed - self.samples[previous].elapsed)).exp();
                value = kept * f64::from(values[previous]) + (1.0 - kept * kept).sqrt() * value;
            }
            values[index] = value as f32;
        }
    }
}

pub(super) fn normal(rng: &mut impl Rng) -> f64 {
    rng.sample(StandardNormal)
}

/// χ²(4) / 4
fn chi_squared_4_mean(rng: &mut impl Rng) -> f64 {
    0.5 * (rng.sample::<f64, _>(Exp1) + rng.sample::<f64, _>(Exp1))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use cophase_core::data::PeriodRange;

    use super::*;

    const DRAWS: usize = 40_000;

    /// Draws of unit noise at `times`, in a 24-hour cycle, for a gene whose correlation is 0.6.
    fn noise_draws(noise: Noise, times: &[f64]) -> Vec<Vec<f32>> {
        let design = Design {
            name: String::new(),
            tags: Default::default(),
            times: times.to_vec(),
            coverage: 1.0,
            period: PeriodRange { shortest: 24.0, longest: 24.0 },
            trend: Trend::None,
            damping: false,
        };
        let clock = Clock { period: 24.0, phase_shift: Angle::default(), damping: 0.0 };
        let maker = SeriesMaker::new(&design, &clock, noise);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut draws = vec![vec![0.0; times.len()]; DRAWS];
        draws.iter_mut().for_each(|values| maker.draw_unit_noise(0.6, &mut rng, values));
        draws
    }

    fn covariance(draws: &[Vec<f32>], first: usize, second: usize) -> f32 {
        draws.iter().map(|values| values[first] * values[second]).sum::<f32>() / DRAWS as f32
    }

    #[test]
    fn correlation_decays_with_the_share_of_the_cycle_between_samples() {
        // A tenth of the cycle is 2.4 hours.
        let red = noise_draws(Noise::Red, &[0.0, 2.4, 7.2]);
        for (first, second, expected) in [(0, 1, 0.6), (1, 2, 0.36), (2, 2, 1.0)] {
            assert!((covariance(&red, first, second) - expected).abs() < 0.03);
        }
        assert!(covariance(&noise_draws(Noise::White, &[0.0, 2.4]), 0, 1).abs() < 0.03);
    }

    #[test]
    fn replicates_have_noise_of_their_own() {
        let red = noise_draws(Noise::Red, &[0.0, 0.0, 2.4, 2.4]);
        for (first, second, expected) in [(0, 1, 0.0), (2, 3, 0.0), (0, 2, 0.6), (1, 3, 0.6)] {
            assert!((covariance(&red, first, second) - expected).abs() < 0.03);
        }
    }

    #[test]
    fn rough_noise_has_the_tails_of_t4() {
        // The two-sided 1% point of t(4) is 4.604.
        let far = |values: &&Vec<f32>| f64::from(values[0]).abs() > 4.604 * FRAC_1_SQRT_2;
        let share = noise_draws(Noise::Rough, &[0.0]).iter().filter(far).count() as f64 / DRAWS as f64;
        assert!((share - 0.01).abs() < 0.002, "{share}");
    }
}
