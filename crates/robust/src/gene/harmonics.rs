//! What a gene's harmonics add to the evidence of each size.
//!
//! A wave's harmonics are normal, with a mean and a spread that go with the gene's size and its kind of wave. A few
//! genes, with a cosine or without, have a second harmonic that is a rhythm of its own. That is evidence of neither.

use cophase_kernel::{Direction, Isa, LogSum, V, vectorised};
use cophase_priors::{SIZES, SizePrior, WAVE_KINDS};

use super::quadrature::{Quadrature, log_bayes_factor};

use crate::series::{OVERTONES, SHARES, Standing, WaveLikelihood};

/// The weight of each size of a lone second harmonic over that of the one before.
const FALL: f32 = 0.7;

/// Log likelihoods of a block's harmonics, over that of none.
pub struct HarmonicEvidence<I: Isa> {
    pub by_kind: [[V<I>; SIZES]; WAVE_KINDS.len()],
    pub second_alone: V<I>,
}

/// One series' overtones, seen from its cosine's phase. Each one's error is taken as the same at every phase.
struct Series<I: Isa> {
    standing: Standing<I>,
    precisions: [V<I>; OVERTONES],
    /// The part of each estimate that peaks with the cosine, times its precision.
    aligned: [V<I>; OVERTONES],
    /// Given an amplitude, the phase is von Mises with this times that for its concentration.
    pull: V<I>,
}

impl<I: Isa> Series<I> {
    #[inline(always)]
    fn new(wave: &WaveLikelihood<I>) -> Self {
        let [x, y] = wave.cosine.information().1;
        let ((phase, pull), standing) = (Direction::of_point(x, y), Standing::of(&wave.harmonics));
        let (mut this, mut crest) =
            (Self { standing, precisions: [pull; _], aligned: [pull; _], pull }, phase);
        for (place, harmonic) in wave.harmonics[1..].iter().enumerate() {
            let ([xx, _, yy], [x, y], _) = harmonic.information();
            crest = crest.plus(phase);
            (this.precisions[place], this.aligned[place]) =
                ((xx + yy) * 0.5, x.mul_add(crest.cos, y * crest.sin));
        }
        this
    }

    /// Doubt of the phase turns part of a harmonic's mean into spread.
    #[inline(always)]
    fn log_ratio(&self, amplitude: f32, [mean, spread]: [f32; 2]) -> V<I> {
        // I₂/I₀ of the concentration, by Amos's bound on I₁/I₀; and the third moment as a normal phase has it.
        let second = 1.0 - 2.0 / (((self.pull * amplitude).square() + 2.25).sqrt() + 0.5);
        let (mut squared_z, mut ratios) = (self.standing.squared_z, self.precisions);
        for (place, certainty) in
            [second, second.square() * second.max(0.0).sqrt().sqrt()].into_iter().enumerate()
        {
            let size = amplitude * SHARES[place].sqrt();
            let centre = certainty * (mean * size);
            let moved = centre * self.precisions[place].mul_add(centre, self.aligned[place] * -2.0);
            squared_z[place] = (squared_z[place] + moved).max(0.0);
            ratios[place] *= ((mean * mean + spread * spread) * size * size - centre.square()) * 0.5;
        }
        self.standing.log_ratio_about(squared_z, ratios)
    }
}

impl<I: Isa> HarmonicEvidence<I> {
    #[inline(never)]
    pub fn new(quadrature: &Quadrature, waves: &[WaveLikelihood<I>]) -> Self {
        let isa = waves[0].cosine.df.isa;
        vectorised!(isa, {
            let zero = V::zero(isa);
            let (mut by_kind, mut alone) = ([[zero; SIZES]; WAVE_KINDS.len()], [zero; SIZES]);
            for (wave, amplitudes) in
                waves.iter().zip(&quadrature.amplitudes).filter(|(it, _)| it.prior.is_some())
            {
                let series = Series::new(wave);
                for (size, &amplitude) in amplitudes.iter().enumerate() {
                    for (sums, kind) in by_kind.iter_mut().zip(WAVE_KINDS).skip(1) {
                        sums[size] += series.log_ratio(amplitude, kind);
                    }
                    alone[size] +=
                        series.standing.log_ratio([series.precisions[0] * (0.5 * amplitude.powi(2)), zero]);
                }
            }
            let mut sum = LogSum::new(isa);
            for (size, log_ratio) in alone.into_iter().enumerate() {
                sum.add(log_ratio, FALL.powi(size as i32) * (1.0 - FALL) / (1.0 - FALL.powi(SIZES as i32)));
            }
            Self { by_kind, second_alone: sum.ln() }
        })
    }

    /// The log Bayes factor of the whole wave, from the cosine's log Bayes factor of each size.
    #[inline(never)]
    pub fn weigh(&self, by_size: &[V<I>; SIZES], sizes: &SizePrior) -> V<I> {
        let prior = &sizes.waves;
        let isa = self.second_alone.isa;
        vectorised!(isa, {
            let (mut lone, rest) = (LogSum::new(isa), 1.0 - prior.second_alone as f32);
            if prior.second_alone > 0.0 {
                lone.add(self.second_alone, prior.second_alone as f32);
            }
            let (mut null, mut whole) = (lone, *by_size);
            null.add(V::zero(isa), rest);
            let null = null.ln();
            for (size, whole) in whole.iter_mut().enumerate() {
                let mut sum = lone;
                for (logs, weight) in self.by_kind.iter().zip(prior.kinds).filter(|(_, it)| *it > 0.0) {
                    sum.add(logs[size], rest * weight as f32);
                }
                *whole += sum.ln() - null;
            }
            log_bayes_factor(&whole, sizes)
        })
    }
}
