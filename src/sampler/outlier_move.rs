//! The move of each sample's outlier class, with the slow noise integrated out.
//!
//! A backward pass gathers what the later samples say about the slow noise, and the forward filter what the
//! earlier ones say, so each sample is judged against all others in linear time (Gerlach, Carter and Kohn).

use super::block::{Observed, Series};
use super::sweep::Scratch;
use crate::kernel::{Basis, Isa, Mask, Streams, V, Whitened, vectorised};
use crate::model::Histogram;
use crate::model::learned::WILDNESS;

/// A proposal flips the low bit of the class, the high bit or both, and so is symmetric. These are the chances of the
/// first two.
const FLIPS: [f32; 2] = [0.7, 0.2];

/// What the backward pass leaves for the verdict on one sample.
#[derive(Clone, Copy)]
pub struct Hindsight<I: Isa> {
    /// The later samples' precision about the slow noise here, and that times their estimate.
    precision: V<I>,
    pull: V<I>,
    rival: V<I>,
    log_odds: V<I>,
    chance: V<I>,
}

/// The entry of `values` for the class with these bits.
#[inline(always)]
fn pick<I: Isa>(isa: I, values: &[f32; 4], high: Mask<I>, low: Mask<I>) -> V<I> {
    let upper = V::splat(isa, values[3]).when(low, values[2]);
    upper.when(high, V::splat(isa, values[1]).when(low, values[0]))
}

/// Another wildness, and the log ratio of its prior to that of the current one.
#[inline(always)]
fn propose<I: Isa>(wildness: V<I>, log_weights: &[f32; 4], share: V<I>) -> (V<I>, V<I>) {
    let (isa, high) = (share.isa, wildness.above(WILDNESS[1]));
    let low = wildness.above(WILDNESS[0]) ^ high ^ wildness.above(WILDNESS[2]);
    let flips_high = share.above(FLIPS[0]);
    let keeps_low = flips_high & share.below(FLIPS[0] + FLIPS[1]);
    let (rival_high, rival_low) = (high ^ flips_high, low ^ !keeps_low);
    let log_odds = pick(isa, log_weights, rival_high, rival_low) - pick(isa, log_weights, high, low);
    (pick(isa, &WILDNESS, rival_high, rival_low), log_odds)
}

/// Proposes another class for each sample. The residuals must be in `scratch`.
#[inline(never)]
pub fn move_outliers<I: Isa>(
    series: &mut Series<I>,
    observed: &Observed<I>,
    basis: &[Basis],
    classes: &Histogram,
    random: &mut Streams<I>,
    scratch: &mut Scratch<I>,
) {
    let (Some(noise), Some(log_weights)) = (&mut series.noise, classes.log_weights().first_chunk::<4>())
    else {
        return;
    };
    let (isa, samples) = (series.variance.isa, basis.len());
    vectorised!(isa, {
        let zero = V::zero(isa);
        if scratch.hindsight.len() < samples {
            let blank = Hindsight { precision: zero, pull: zero, rival: zero, log_odds: zero, chance: zero };
            scratch.hindsight.resize(samples, blank);
        }
        let (points, residuals) = (&observed.points[..samples], &scratch.residuals[..samples]);
        let (hindsight, wildness) = (&mut scratch.hindsight[..samples], &mut noise.wildness[..samples]);

        // This loop mostly waits on its division, so the proposals cost little here.
        let (mut precision, mut pull, mut stream) = (zero, zero, *random);
        for sample in (0..samples).rev() {
            let (rival, log_odds) = propose(wildness[sample], log_weights, stream.uniform());
            hindsight[sample] = Hindsight { precision, pull, rival, log_odds, chance: stream.uniform() };
            let weight = points[sample].present / (noise.white + wildness[sample]);
            let carry = noise.carry[basis[sample.saturating_sub(1)].step as usize];
            precision += weight;
            let fade = carry / precision.mul_add((1.0 - noise.white) * (-carry).mul_add(carry, 1.0), 1.0);
            pull = residuals[sample].mul_add(weight, pull) * fade;
            precision = precision * carry * fade;
        }
        *random = stream;

        let inverse_variance = 1.0 / series.variance;
        let mut whitened = Whitened::new(noise.white);
        for sample in 0..samples {
            let (present, residual) = (points[sample].present, residuals[sample]);
            let Hindsight { precision, pull, rival, log_odds, chance } = hindsight[sample];

            // With everything multiplied through by `blend`, the verdict needs one division, and its
            // logarithms do not wait for that.
            let uncertainty = whitened.filter.uncertainty;
            let blend = uncertainty.mul_add(precision, 1.0);
            let miss = residual.mul_add(blend, -uncertainty.mul_add(pull, whitened.forecast));
            let now = (noise.white + wildness[sample]).mul_add(blend, uncertainty);
            let then = (noise.white + rival).mul_add(blend, uncertainty);
            let fit = miss.square() * (inverse_variance * (rival - wildness[sample])) / (now * then);
            let bar = (chance.square() * then.when(present.above(0.5), now)).ln();
            let evidence = fit.mul_add(present, log_odds + log_odds) + now.ln();
            wildness[sample].replace(bar.below(evidence), rival);
            whitened.push(
                sample,
                residual,
                present,
                wildness[sample],
                noise.carry[basis[sample].step as usize],
            );
        }
        [series.residual_squares, series.log_determinant] = whitened.finish();
    });
}
