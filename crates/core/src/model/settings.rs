//! The choices that belong to an analysis rather than to a study.

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Which noise model and priors to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Model {
    /// Hidden factors, slow noise and outliers, with priors learned from the study. It needs no chains.
    #[default]
    Robust,
    /// The model of Fan, Pyne and Liu (2010): white noise and fixed priors.
    Paper,
}

/// Settings of an analysis. Start from [`Settings::default`] and change what you need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The model to fit.
    pub model: Model,
    /// One seed gives the same numbers on any number of threads.
    pub seed: u64,
    /// Number of Markov chains.
    pub chains: usize,
    /// Sweeps that each chain discards. `None` chooses.
    pub warmup: Option<usize>,
    /// Sweeps that each chain keeps. `None` samples until the chains agree, up to a cap.
    pub draws: Option<usize>,
    /// The false discovery rate below which a gene is called periodic.
    pub fdr: f64,
    /// Test against this amplitude (half of peak-to-trough, log2) instead of against zero.
    pub min_amplitude: f64,
    /// The false-positive rate of the paper's calls.
    pub fpr: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            model: Model::default(),
            seed: 1,
            chains: 4,
            warmup: None,
            draws: None,
            fdr: 0.05,
            min_amplitude: 0.0,
            fpr: 0.002,
        }
    }
}

impl Settings {
    /// These settings with a change. No other crate can write them as a struct.
    #[doc(hidden)]
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        let require = |holds: bool, name: &str, value: &dyn std::fmt::Display, rule: &str| match holds {
            true => Ok(()),
            false => Err(Error::input(format!("{name} is {value}, but must be {rule}"))),
        };
        require((1..=64).contains(&self.chains), "chains", &self.chains, "from 1 to 64")?;
        if let Some(warmup) = self.warmup {
            require(warmup <= 1_000_000, "warmup", &warmup, "at most 1000000")?;
        }
        if let Some(draws) = self.draws {
            require((4..=1_000_000).contains(&draws), "draws", &draws, "from 4 to 1000000")?;
        }
        require(self.fdr > 0.0 && self.fdr < 1.0, "fdr", &self.fdr, "above 0 and below 1")?;
        require(self.fpr > 0.0 && self.fpr < 1.0, "fpr", &self.fpr, "above 0 and below 1")?;
        let amplitude = self.min_amplitude;
        require((0.0..=100.0).contains(&amplitude), "min-amplitude", &amplitude, "from 0 to 100")
    }
}
