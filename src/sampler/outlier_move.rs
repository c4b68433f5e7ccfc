//! The move of each sample's outlier class, with the slow noise integrated out.
//!
//! A backward pass gathers what the later samples say about the slow noise, and the forward filter what the
//! earlier ones say, so each sample is judged against all others in linear time (Gerlach, Carter and Kohn).

use super::block::{Observed, Series};
use super::prior_lanes::{class_of, of_class};
use super::sweep::Scratch;
use crate::kernel::{Basis, Isa, Streams, V, Whitened, vectorised};
use crate::model::Histogram;
use crate::model::learned::WILDNESS;

/// The chances that an ordinary sample is proposed for each of the other classes. An outlier is proposed to be
/// ordinary with the first of them, and otherwise for either of the two classes left.
const OFFERS: [f32; 3] = [0.7, 0.2, 0.1];

/// Another wildness, and the log ratio of the prior and of the proposal.
#[inline(always)]
fn propose<I: Isa>(wildness: V<I>, log_weights: &[f32; 4], share: V<I>) -> (V<I>, V<I>) {
    let class = class_of(wildness);
    let mut offered = V::splat(share.isa, 1.0);
    offered.replace(share.above(OFFERS[0]), 2.0);
    offered.replace(share.above(OFFERS[0] + OFFERS[1]), 3.0);
    let next = (class + 1.0).when(share.below(0.5 + 0.5 * OFFERS[0]), class + 2.0);
    let other = (next - 3.0).when(next.above(3.5), next).when(share.above(OFFERS[0]), 0.0);
    let rival = offered.when(class.below(0.5), other);
    let log_offers = [0.0, 0.0, (OFFERS[0] / OFFERS[1]).ln(), (OFFERS[0] / OFFERS[2]).ln()];
    let log_offer = of_class(rival, &log_offers) - of_class(class, &log_offers);
    let log_prior = of_class(rival, log_weights) - of_class(class, log_weights);
    (of_class(rival, &WILDNESS), log_prior + log_offer.when((class * rival).below(0.5), 0.0))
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
            scratch.hindsight.resize(samples, [zero; 2]);
        }
        let (points, residuals) = (&observed.points[..samples], &scratch.residuals[..samples]);
        let (hindsight, wildness) = (&mut scratch.hindsight[..samples], &mut noise.wildness[..samples]);

        // The precision about the slow noise at each sample, and that times the estimate.
        let (mut precision, mut pull) = (zero, zero);
        hindsight[samples - 1] = [zero; 2];
        for sample in (1..samples).rev() {
            let weight = points[sample].present / (noise.white + wildness[sample]);
            let carry = noise.carry[basis[sample - 1].step as usize];
            precision += weight;
            let fade = carry / precision.mul_add((1.0 - noise.white) * (-carry).mul_add(carry, 1.0), 1.0);
            pull = residuals[sample].mul_add(weight, pull) * fade;
            precision = precision * carry * fade;
            hindsight[sample - 1] = [precision, pull];
        }

        let (mut stream, inverse_variance) = (*random, 1.0 / series.variance);
        let mut whitened = Whitened::new(noise.white);
        for sample in 0..samples {
            let (present, residual) = (points[sample].present, residuals[sample]);
            let (rival, log_odds) = propose(wildness[sample], log_weights, stream.uniform());
            let chance = stream.uniform();

            // With everything multiplied through by `blend`, the verdict needs one division and one logarithm.
            let ([precision, pull], uncertainty) = (hindsight[sample], whitened.filter.uncertainty);
            let blend = uncertainty.mul_add(precision, 1.0);
            let miss = residual.mul_add(blend, -uncertainty.mul_add(pull, whitened.forecast));
            let now = (noise.white + wildness[sample]).mul_add(blend, uncertainty);
            let then = (noise.white + rival).mul_add(blend, uncertainty);
            let inverse = 1.0 / (now * then);
            let fit = miss.square() * (inverse_variance * (rival - wildness[sample])) * inverse;
            let widening = (then.square() * inverse).when(present.above(0.5), 1.0);
            let bar = (chance.square() * widening).ln();
            wildness[sample].replace(bar.below(fit.mul_add(present, log_odds + log_odds)), rival);
            whitened.push(
                sample,
                residual,
                present,
                wildness[sample],
                noise.carry[basis[sample].step as usize],
            );
        }
        *random = stream;
        [series.residual_squares, series.log_determinant] = whitened.finish();
    });
}
