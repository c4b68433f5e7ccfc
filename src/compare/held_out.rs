//! A check that needs no model: do genes peak, in an experiment left out, when the other experiments say?

use serde::{Deserialize, Serialize};

use crate::evidence::Analysis;

/// Agreement of peak times by rank, with each experiment left out in turn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldOutAgreement {
    /// The mean over the experiments left out, best genes first.
    pub pooled: Vec<HeldOutBin>,
    /// Those experiments that share genes with another.
    pub experiments: Vec<HeldOutExperiment>,
}

/// The check with one experiment left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldOutExperiment {
    pub name: String,
    pub bins: Vec<HeldOutBin>,
}

/// A run of genes, ranked by the other experiments alone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldOutBin {
    /// From 1.
    pub first_rank: usize,
    pub last_rank: usize,
    /// The series that were compared.
    pub series: usize,
    /// The share that peak within a quarter cycle of the prediction.
    pub agreement: f64,
    /// The same share when the left-out experiment's gene names are shuffled.
    pub chance: f64,
}

/// `None` when no gene is in two experiments.
pub fn held_out_agreement(_analysis: &Analysis) -> Option<HeldOutAgreement> {
    todo!()
}
