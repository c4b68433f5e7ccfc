//! The normal distribution on an interval, in double precision and however far into a tail.

use std::f64::consts::SQRT_2;

use cophase_core::model::{FAR_TAIL, log_upper_tail};
use rand::{Rng, RngExt};
use statrs::function::erf::{erfc, erfc_inv};

/// A normal distribution cut to `low..=high`.
#[derive(Clone, Copy, Debug)]
pub struct TruncatedNormal {
    pub mean: f64,
    pub sd: f64,
    pub low: f64,
    pub high: f64,
}

impl TruncatedNormal {
    /// The standardised ends, mirrored so that most of the interval lies above zero, and the mirror's sign.
    fn upright(&self) -> (f64, f64, f64) {
        let (low, high) = ((self.low - self.mean) / self.sd, (self.high - self.mean) / self.sd);
        if low + high < 0.0 { (-high, -low, -1.0) } else { (low, high, 1.0) }
    }

    /// Up to a constant that depends on nothing.
    pub fn log_density(&self, x: f64) -> f64 {
        let (low, high, _) = self.upright();
        let above_low = log_upper_tail(low);
        let log_mass = above_low + (-(log_upper_tail(high) - above_low).exp_m1()).ln();
        -0.5 * ((x - self.mean) / self.sd).powi(2) - self.sd.ln() - log_mass
    }

    pub fn draw(&self, random: &mut impl Rng) -> f64 {
        let (low, high, sign) = self.upright();
        let standard = if low < FAR_TAIL {
            let (above_low, above_high) = (erfc(low / SQRT_2), erfc(high / SQRT_2));
            SQRT_2
                * erfc_inv(
                    (above_low + random.random::<f64>() * (above_high - above_low))
                        .clamp(1e-300, 2.0 - 1e-15),
                )
        } else {
            // Marsaglia's tail method, which here accepts more than 99.8% of its proposals.
            let reach = (0.5 * (low - high) * (low + high)).exp_m1();
            loop {
                let proposal = (low * low - 2.0 * (random.random::<f64>() * reach).ln_1p()).sqrt();
                if random.random::<f64>() * proposal <= low || !proposal.is_finite() {
                    break proposal;
                }
            }
        };
        (self.mean + sign * self.sd * standard).clamp(self.low, self.high)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::SeedableRng;

    use super::*;

    #[test]
    fn draws_and_density_agree_with_quadrature() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for (mean, low, high) in [(0.0, -1.0, 2.0), (-6.0, 0.0, 1.0), (40.0, -0.5, 0.0), (-200.0, 0.0, 0.1)] {
            let normal = TruncatedNormal { mean, sd: 1.0, low, high };
            let step = (high - low) / 20_000.0;
            let nodes = (0..20_000).map(|node| low + (f64::from(node) + 0.5) * step);
            let moment = |power| {
                nodes.clone().map(|x| x.powi(power) * normal.log_density(x).exp() * step).sum::<f64>()
                    / TAU.sqrt()
            };
            assert!((moment(0) - 1.0).abs() < 1e-4, "{normal:?} has mass {}", moment(0));
            let average = (0..10_000).map(|_| normal.draw(&mut random)).sum::<f64>() / 10_000.0;
            let error = ((moment(2) - moment(1).powi(2)) / 10_000.0).sqrt();
            assert!((average - moment(1)).abs() < 4.0 * error, "{normal:?}: {average} against {}", moment(1));
        }
    }
}
