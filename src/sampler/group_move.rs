//! The paper's group move: add one angle to every `ψ`, and take it from every `φ`.
//!
//! Only the prior of `ψ` notices. So the chain keeps the sum of these angles apart, and touches no gene.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::model::{Angle, Beat, Priors};

const TRIES: usize = 4;

/// Moves `turn`, the angle that is added to every stored shift.
pub fn move_group(turn: &mut Angle, beats: &[Beat], priors: &Priors, random: &mut impl Rng) {
    let precision: f64 = (0..beats.len()).map(|experiment| priors.shift_precision(experiment)).sum();
    if precision == 0.0 {
        return;
    }
    let mut current = log_shift_prior(*turn, beats, priors);
    for _ in 0..TRIES {
        let rival = *turn + Angle::new(2.4 * random.sample::<f64, _>(StandardNormal) / precision.sqrt());
        let density = log_shift_prior(rival, beats, priors);
        if random.random::<f64>().ln() < density - current {
            (*turn, current) = (rival, density);
        }
    }
}

pub fn log_shift_prior(turn: Angle, beats: &[Beat], priors: &Priors) -> f64 {
    beats
        .iter()
        .enumerate()
        .map(|(experiment, beat)| priors.log_shift_density(experiment, beat.shift + turn))
        .sum()
}
