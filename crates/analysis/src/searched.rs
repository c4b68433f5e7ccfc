//! What it costs that the clocks were fitted to the very genes that are tested.
//!
//! Where genes share their noise, a search finds the period at which that noise looks most like a rhythm, and all of
//! them then pass together. So no gene's q value is below the P value of "no gene cycles at any clock that was tried".
//! That is Simes's (1986), which holds however closely the genes go together, times the number of clocks tried.

use cophase_core::data::{Dataset, Experiment};
use cophase_core::model::q_values;

/// The separate chances that a search has for each cycle by which its two ends drift apart over the experiment. It is
/// `√(π·u/3)` (Davies 1987), at a `u = −ln P` of about 5.5.
const TRIES_PER_CYCLE: f64 = 2.4;
/// A fading wave and a steady one are about two chances.
const TRIES_OF_DAMPING: f64 = 2.0;

fn tries(experiment: &Experiment) -> f64 {
    let drift = experiment.span() * (1.0 / experiment.period.shortest - 1.0 / experiment.period.longest);
    (1.0 + TRIES_PER_CYCLE * drift) * if experiment.damping { TRIES_OF_DAMPING } else { 1.0 }
}

/// The least q value that a gene of this study may have.
pub fn least_q_value(dataset: &Dataset, p_values: &[f64]) -> f64 {
    let simes = q_values(p_values).into_iter().fold(1.0, f64::min);
    (simes * dataset.experiments.iter().map(tries).fold(1.0, f64::max)).min(1.0)
}
