//! The likelihood of a series' whole wave.
//!
//! Each harmonic is estimated clear of the lower ones, so the estimates share nothing but `σ²`: together they are one
//! Student t. A harmonic that is absent is noise, and tells of `σ²`. So a study of cosines loses no degree of freedom.

use cophase_kernel::{Isa, Mask, Streams, V, vectorised};
use cophase_priors::{HARMONIC_RATIOS, HarmonicPrior, THIRD_SHARE};

use super::likelihood::{Likelihood, Widening, normalise_logs};

pub const OVERTONES: usize = cophase_core::model::MOST_HARMONICS - 1;
/// Each overtone's variance over the second harmonic's.
pub const SHARES: [f32; OVERTONES] = [1.0, THIRD_SHARE];

/// About one cosine in six passes this by chance.
const SUSPECT_SQUARED_Z: f32 = 4.0;

/// How far a series' overtones stand out of its noise.
#[derive(Clone, Copy)]
pub struct Standing<I: Isa> {
    pub squared_z: [V<I>; OVERTONES],
    /// One where the series has that harmonic, and zero elsewhere.
    pub covered: [V<I>; OVERTONES],
    /// Of what all the harmonics leave.
    pub df: V<I>,
}

impl<I: Isa> Standing<I> {
    #[inline(always)]
    pub fn of([cosine, second, third]: &[Likelihood<I>; OVERTONES + 1]) -> Self {
        let squared_z = [second.information().2, third.information().2];
        Self { squared_z, covered: [second.covered, third.covered], df: cosine.df }
    }

    /// The factor by which they raise `σ²` if they are all noise.
    #[inline(always)]
    pub fn swelling(&self) -> V<I> {
        (self.df + self.squared_z[0] + self.squared_z[1]) / self.whole_df()
    }

    #[inline(always)]
    fn whole_df(&self) -> V<I> {
        (self.covered[0] + self.covered[1]).mul_add(2.0, self.df)
    }

    /// The squares that count as noise if the harmonics have these variances, each over its estimate's.
    #[inline(always)]
    fn noise(&self, ratios: [V<I>; OVERTONES]) -> V<I> {
        self.df + self.squared_z[0] / (ratios[0] + 1.0) + self.squared_z[1] / (ratios[1] + 1.0)
    }

    /// The log likelihood of those variances, over that of no harmonics.
    #[inline(always)]
    pub fn log_ratio(&self, ratios: [V<I>; OVERTONES]) -> V<I> {
        self.log_ratio_about(self.squared_z, ratios)
    }

    /// The same where the harmonics have means, from which the estimates lie at these squared z-scores.
    #[inline(always)]
    pub fn log_ratio_about(&self, squared_z: [V<I>; OVERTONES], ratios: [V<I>; OVERTONES]) -> V<I> {
        let volume = ratios[0].mul_add(self.covered[0], 1.0) * ratios[1].mul_add(self.covered[1], 1.0);
        let gain =
            (self.df + self.squared_z[0] + self.squared_z[1]) / Self { squared_z, ..*self }.noise(ratios);
        gain.ln() * self.whole_df() * 0.5 - volume.ln()
    }

    #[inline(always)]
    fn ratios_at(&self, place: usize) -> [V<I>; OVERTONES] {
        let ratio = V::splat(self.df.isa, HARMONIC_RATIOS[place]);
        [ratio * SHARES[0], ratio * SHARES[1]]
    }

    /// The posterior of the grid of ratios under these weights, and the log of its evidence.
    #[inline(always)]
    pub fn posterior(&self, weights: &HarmonicPrior) -> ([V<I>; HARMONIC_RATIOS.len()], V<I>) {
        let mut posterior = [self.df; _];
        for (place, slot) in posterior.iter_mut().enumerate() {
            *slot = self.log_ratio(self.ratios_at(place)) + (weights[place] as f32).ln();
        }
        let log_evidence = normalise_logs(&mut posterior);
        (posterior, log_evidence)
    }
}

/// A series' cosine and its overtones.
#[derive(Clone, Copy)]
pub struct WaveLikelihood<I: Isa> {
    /// The cosine's, where each overtone counts as noise as far as it is probably absent.
    pub cosine: Likelihood<I>,
    /// The cosine's and then the overtones', each scaled by what all of them leave, and not yet widened.
    pub harmonics: [Likelihood<I>; OVERTONES + 1],
    pub widening: Widening<I>,
    /// Without it, the overtones count as noise alone.
    pub prior: Option<HarmonicPrior>,
    /// The posterior weights of [`HARMONIC_RATIOS`].
    pub ratios: [V<I>; HARMONIC_RATIOS.len()],
    /// The `σ²` of `cosine` over that of `harmonics`.
    pub noise_ratio: V<I>,
}

impl<I: Isa> WaveLikelihood<I> {
    #[inline(never)]
    pub fn new(
        harmonics: [Likelihood<I>; OVERTONES + 1],
        widening: Widening<I>,
        prior: Option<HarmonicPrior>,
    ) -> Self {
        vectorised!(harmonics[0].df.isa, {
            let (zero, standing) = (V::zero(harmonics[0].df.isa), Standing::of(&harmonics));
            let (mut ratios, mut noise) = ([zero; _], standing.noise([zero; OVERTONES]));
            if let Some(prior) = &prior {
                (ratios, noise) = (standing.posterior(prior).0, zero);
                for (place, &weight) in ratios.iter().enumerate() {
                    noise.add_product(standing.noise(standing.ratios_at(place)), weight);
                }
            }
            let noise_ratio = noise / standing.whole_df();
            let cosine = widening.of(&harmonics[0].scaled(noise_ratio, standing.whole_df()));
            Self { cosine, harmonics, widening, prior, ratios, noise_ratio }
        })
    }

    /// The share of an overtone's estimate that its posterior mean keeps.
    #[inline(always)]
    pub fn kept(&self, overtone: usize) -> V<I> {
        let mut kept = V::zero(self.cosine.df.isa);
        for (&weight, ratio) in self.ratios.iter().zip(HARMONIC_RATIOS) {
            kept.add_product(weight, 1.0 - 1.0 / (1.0 + ratio * SHARES[overtone]));
        }
        kept * self.harmonics[overtone + 1].covered
    }

    /// With no rhythm, this is independent of the series' residuals and of its overtones.
    #[inline(always)]
    pub fn seems_to_cycle(&self) -> Mask<I> {
        self.cosine.information().2.above(SUSPECT_SQUARED_Z)
    }

    /// The same series with no rhythm. It keeps its overtones, so that the background has the study's own noise there.
    /// Those of a series that seems to have a cosine are drawn anew.
    #[inline(never)]
    pub fn without_rhythm(&self, random: &mut Streams<I>) -> Self {
        vectorised!(self.cosine.df.isa, {
            let mut null = Self { cosine: self.cosine.without_rhythm(random), ..*self };
            let has_cosine = self.seems_to_cycle();
            for harmonic in null.harmonics[1..].iter_mut().filter(|_| self.prior.is_some()) {
                harmonic.replace(has_cosine, &harmonic.without_rhythm(random));
            }
            null
        })
    }
}

#[cfg(test)]
mod tests {
    use cophase_kernel::{InstructionSet, Job};

    use super::*;

    struct LogRatio;

    impl Job for LogRatio {
        type Output = f32;

        fn run<I: Isa>(self, isa: I) -> f32 {
            let lanes = |value: f32| V::splat(isa, value);
            let standing =
                Standing { squared_z: [11.0, 3.0].map(lanes), covered: [lanes(1.0); 2], df: lanes(9.0) };
            standing.log_ratio([6.0, 1.8].map(lanes)).lane(0)
        }
    }

    #[test]
    fn the_evidence_of_harmonics_is_the_integral_over_the_noise() {
        // The precision is Gamma(df/2, df/2). Given it, each pair is normal with the variance (1 + ratio)/precision.
        let likelihood = |ratios: [f64; 2]| {
            let at = |precision: f64| {
                let pair = |z: f64, ratio: f64| {
                    precision / (1.0 + ratio) * (-0.5 * precision * z / (1.0 + ratio)).exp()
                };
                precision.powf(3.5) * (-4.5 * precision).exp() * pair(11.0, ratios[0]) * pair(3.0, ratios[1])
            };
            (1..20_000).map(|step| at(f64::from(step) * 1e-3)).sum::<f64>()
        };
        let expected = (likelihood([6.0, 1.8]) / likelihood([0.0; 2])).ln();
        assert!((f64::from(InstructionSet::chosen().unwrap().run(LogRatio)) - expected).abs() < 1e-4);
    }
}
