//! How many harmonics an experiment's times can show, and the prior of how they go with a rhythm's size.

use cophase_core::data::Experiment;
use cophase_core::model::Clock;
use cophase_kernel::{Isa, V, vectorised};
use cophase_priors::{Columns, SIZES, SizePrior, WAVE_KINDS, WavePrior, as_columns, overtone_waves};
use nalgebra::DMatrix;

use super::noise::best_weights;
use crate::gene::{HarmonicEvidence, log_bayes_factor};

/// A harmonic must leave this many residuals, and keep this share of the information of even times at every phase.
const FEWEST_DF: usize = 4;
const LEAST_INFORMATION: f64 = 0.25;
/// A wave of each kind, no rhythm, and a second harmonic of its own.
const KINDS: usize = WAVE_KINDS.len() + 2;
const BROAD: [f64; KINDS] = [0.3, 0.1, 0.05, 0.53, 0.02];
/// Some lone second harmonics are always expected, so that a strong one is not taken for the shape of a faint cosine.
const LEAST_ALONE: f64 = 0.005;

/// The harmonics beyond the cosine that stand clear of these columns and of each other.
pub fn overtones(experiment: &Experiment, clock: &Clock, mut columns: Columns) -> usize {
    let (samples, most) = (experiment.times.len(), experiment.most_harmonics() - 1);
    let waves = overtone_waves(experiment, &Clock { damping: 0.0, ..*clock }, 0.0, most);
    let stands_clear = |wave: &[Vec<f32>; 2]| {
        let (basis, pair) = (columns.basis().0, as_columns([wave.clone()]));
        let own = DMatrix::from_columns(&pair);
        let rest = &own - &basis * basis.tr_mul(&own);
        columns.wave.extend(pair);
        samples >= basis.ncols() + 2 + FEWEST_DF
            && rest.tr_mul(&rest).symmetric_eigenvalues().min() > LEAST_INFORMATION * 0.5 * samples as f64
    };
    waves.into_iter().take_while(stands_clear).count()
}

/// A block's log likelihoods of each kind, given the sizes that the cosines suggest.
pub fn by_kind<I: Isa>(
    by_size: &[V<I>; SIZES],
    evidence: &HarmonicEvidence<I>,
    sizes: &SizePrior,
) -> [V<I>; KINDS] {
    let isa = evidence.second_alone.isa;
    vectorised!(isa, {
        let mut logs = [V::zero(isa); KINDS];
        for (log, &(mut sharp)) in logs.iter_mut().zip(&evidence.by_kind) {
            for (sharp, &cosine) in sharp.iter_mut().zip(by_size) {
                *sharp += cosine;
            }
            *log = log_bayes_factor(&sharp, sizes);
        }
        let none = sizes.no_rhythm as f32;
        logs[KINDS - 1] =
            evidence.second_alone + (logs[0] + (1.0 - none).ln()).log_add(V::splat(isa, none.ln()));
        logs
    })
}

/// From each gene's log likelihoods of the kinds.
pub fn prior(genes: impl Iterator<Item = [f32; KINDS]>) -> WavePrior {
    let relative = |logs: [f32; KINDS]| {
        let largest = logs.into_iter().fold(f32::MIN, f32::max);
        logs.map(|log| f64::from(log - largest).exp())
    };
    let likelihoods: Vec<_> = genes.map(relative).collect();
    let weights = (0..3).fold(BROAD, |weights, _| best_weights(weights, BROAD, &likelihoods));
    let rhythmic: f64 = weights[..WAVE_KINDS.len()].iter().sum();
    WavePrior {
        kinds: std::array::from_fn(|place| weights[place] / rhythmic),
        second_alone: weights[KINDS - 1].max(LEAST_ALONE),
    }
}
