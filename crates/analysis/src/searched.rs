//! What it costs that the clocks were fitted to the very genes that are tested.
//!
//! Where genes share their noise, a search finds the period at which that noise looks most like a rhythm, and all of
//! them then pass together. So no gene's q value is below the P value of "no gene cycles at any clock that was tried".
//! That is Simes's (1986), which holds however closely the genes go together, times the number of clocks tried.

use cophase_core::data::{Dataset, Experiment};
use cophase_core::model::q_values;

/// The least q value that a gene of this study may have.
pub fn least_q_value(dataset: &Dataset, p_values: &[f64]) -> f64 {
    let simes = q_values(p_values).into_iter().fold(1.0, f64::min);
    (simes * dataset.experiments.iter().map(Experiment::clocks_tried).fold(1.0, f64::max)).min(1.0)
}
