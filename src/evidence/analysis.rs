//! A finished analysis: every gene compared with the backgrounds and with the others.

use serde::{Deserialize, Serialize};

use super::GeneScore;
use crate::model::Settings;
use crate::prepare::Dataset;
use crate::sampler::Fit;
use crate::{Observer, Result};

/// A study with its fit, its scores and its calls.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub(crate) dataset: Dataset,
    pub(crate) fit: Fit,
    /// In the order of the dataset's genes.
    pub(crate) scores: Vec<GeneScore>,
    /// In the order of the dataset's genes.
    pub(crate) calls: Vec<GeneCall>,
    pub(crate) permuted_thresholds: Thresholds,
    pub(crate) simulated_thresholds: Thresholds,
    /// All warnings: the input's, the fit's and those about the calls.
    pub(crate) warnings: Vec<String>,
}

/// The verdicts on one gene.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GeneCall {
    /// From 1.
    pub rank: u32,
    pub periodic: bool,
    pub p_value: f64,
    pub q_value: f64,
    pub periodic_snr: bool,
    pub periodic_lpi: bool,
    pub periodic_bic: bool,
    pub periodic_strict: bool,
}

/// The values that a share `fpr` of a background's genes pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    pub background_genes: usize,
    /// A gene passes above this.
    pub snr: f32,
    /// A gene passes below this.
    pub lpi: f32,
    /// A gene passes the strict rule when its mean SNR is above this.
    pub strict: f32,
}

/// The peak-to-trough fold swings at which called genes are counted.
const FOLD_SWINGS: [f64; 4] = [1.1, 1.25, 1.5, 2.0];

impl Analysis {
    /// Fits, scores and calls.
    pub(crate) fn run(dataset: Dataset, settings: &Settings, observer: &dyn Observer) -> Result<Self> {
        let fit = crate::sampler::fit(&dataset, settings, observer)?;
        let scores = super::score(&dataset, &fit, observer)?;
        Ok(Self::conclude(dataset, fit, scores))
    }

    /// Makes the calls from the scores of all of a study's genes.
    pub(crate) fn conclude(_dataset: Dataset, _fit: Fit, _scores: Vec<GeneScore>) -> Self {
        todo!()
    }

    /// Gene indices, best first.
    pub(crate) fn ranked(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.calls.len()).collect();
        order.sort_by_key(|&gene| self.calls[gene].rank);
        order
    }

    /// For each fold swing, the number of called genes that swing at least so far.
    pub(crate) fn called_by_swing(&self) -> [(f64, usize); 4] {
        FOLD_SWINGS.map(|fold| {
            let genes = self.scores.iter().zip(&self.calls);
            let swings = |score: &GeneScore| 2.0 * f64::from(score.amplitude.mean) >= fold.log2();
            (fold, genes.filter(|(score, call)| call.periodic && swings(score)).count())
        })
    }
}
