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

/// Proposes another class for every second sample, the even and the odd ones in turns. The residuals must be in
/// `scratch`.
#[inline(never)]
pub fn move_outliers<I: Isa>(
    series: &mut Series<I>,
    observed: &Observed<I>,
    basis: &[Basis],
    classes: &Histogram,
    turn: usize,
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
            if (sample + turn) % 2 == 0 {
                let class = class_of(wildness[sample]);
                let other = stream.uniform() * 2.9999;
                let rival_class = (other + 1.0).when(!other.below(class), other);
                let rival = of_class(rival_class, &WILDNESS);
                let log_prior = of_class(rival_class, log_weights) - of_class(class, log_weights);
                let bar = (stream.uniform().ln() - log_prior) * 2.0;

                // With everything multiplied through by `blend`, the verdict needs one division.
                let ([precision, pull], uncertainty) = (hindsight[sample], whitened.filter.uncertainty);
                let blend = uncertainty.mul_add(precision, 1.0);
                let miss = residual.mul_add(blend, -uncertainty.mul_add(pull, whitened.forecast));
                let now = (noise.white + wildness[sample]).mul_add(blend, uncertainty);
                let then = (noise.white + rival).mul_add(blend, uncertainty);
                let inverse = 1.0 / (now * then);
                let fit = miss.square() * (inverse_variance * (rival - wildness[sample])) * inverse;
                let twice_log_ratio = (fit + (now.square() * inverse).ln()) * present;
                wildness[sample].replace(bar.below(twice_log_ratio), rival);
            }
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
