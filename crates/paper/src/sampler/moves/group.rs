//! The paper's group move (appendix A.3): add one angle to every `ψ`, and take it from every `φ`.
//!
//! Only the prior of `ψ` notices. So the chain keeps the sum of these angles apart, and touches no gene.

use cophase_core::model::{Angle, ScaledClock};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::priors::Priors;

const TRIES: usize = 4;

/// Moves `group_shift`, the angle that is added to every stored shift.
///
/// Adding `z` leaves each `ψₑ + φ` and so the likelihood unchanged, and the prior of `φ` is flat. So a normal `z`
/// is accepted with probability `min(1, Πₑ p(ψₑ + z) / p(ψₑ))`.
pub fn move_group(group_shift: &mut Angle, clocks: &[ScaledClock], priors: &Priors, random: &mut impl Rng) {
    let precision: f64 = (0..clocks.len()).map(|experiment| priors.shift_precision(experiment)).sum();
    let mut current = log_shift_prior(*group_shift, clocks, priors);
    for _ in 0..TRIES {
        let candidate =
            *group_shift + Angle::new(2.4 * random.sample::<f64, _>(StandardNormal) / precision.sqrt());
        let density = log_shift_prior(candidate, clocks, priors);
        if random.random::<f64>().ln() < density - current {
            (*group_shift, current) = (candidate, density);
        }
    }
}

/// `Σₑ ln p(ψₑ)`
pub fn log_shift_prior(group_shift: Angle, clocks: &[ScaledClock], priors: &Priors) -> f64 {
    clocks
        .iter()
        .enumerate()
        .map(|(experiment, clock)| priors.log_shift_density(experiment, clock.shift + group_shift))
        .sum()
}
