//! The statistic behind a P value. Real genes and background genes both get it from here.

use cophase_core::model::log_odds_above;
use cophase_kernel::{Isa, V};
use cophase_priors::{SIZES, SizePrior};

use super::harmonics::HarmonicEvidence;
use super::posterior::SeriesScale;
use super::quadrature::{Quadrature, log_bayes_factor};
use crate::series::{Likelihood, WaveLikelihood};

/// Larger is more periodic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TestStatistic {
    LogBayesFactor,
    /// The log odds of a rhythm whose amplitude, in log2, is above this limit.
    LogOddsAbove(f64),
}

pub fn cosines<I: Isa>(waves: &[WaveLikelihood<I>]) -> Vec<Likelihood<I>> {
    waves.iter().map(|wave| wave.cosine).collect()
}

pub fn log_weights<I: Isa>(isa: I, prior: &SizePrior) -> [V<I>; SIZES] {
    prior.weights.map(|weight| V::splat(isa, weight.ln() as f32))
}

impl TestStatistic {
    pub fn for_min_amplitude(limit: f64) -> Self {
        if limit > 0.0 { Self::LogOddsAbove(limit) } else { Self::LogBayesFactor }
    }

    /// The statistic and the log Bayes factor. A least amplitude is of the cosine, so the harmonics have no say in that test. `units`
    /// turn each experiment's amplitudes into log2.
    pub fn of<I: Isa>(
        self,
        quadrature: &Quadrature,
        sizes: &SizePrior,
        waves: &[WaveLikelihood<I>],
        units: &[f32],
    ) -> (V<I>, V<I>) {
        let likelihoods = &cosines(waves);
        let by_size = quadrature.by_size(likelihoods);
        let whole = HarmonicEvidence::new(quadrature, waves).weigh(&by_size, sizes);
        let Self::LogOddsAbove(limit) = self else { return (whole, whole) };
        let factor = log_bayes_factor(&by_size, sizes);
        let scale =
            |&amplitude_unit: &f32| SeriesScale { amplitude_unit, wave_squares: [V::zero(factor.isa); 3] };
        let scales: Vec<_> = units.iter().map(scale).collect();
        let amplitude = quadrature.posterior(likelihoods, &scales, &log_weights(factor.isa, sizes)).amplitude;
        let odds = |lane: usize| {
            let mean = f64::from(amplitude.mean.lane(lane)).max(1e-30);
            let variance = (f64::from(amplitude.variance.lane(lane)) / (mean * mean)).ln_1p();
            log_odds_above([mean.ln() - 0.5 * variance, variance.sqrt()], limit, factor.lane(lane))
        };
        (V::from_fn(factor.isa, odds), whole)
    }
}
