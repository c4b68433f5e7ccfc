//! The flags that every command that fits shares.

use clap::{Args, ValueEnum};
use cophase_core::Result;
use cophase_core::model::{Model, Settings};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ModelName {
    Robust,
    Paper,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Analysis")]
pub struct SettingsArgs {
    /// robust allows for autocorrelated noise and learns its priors; paper is Fan, Pyne and Liu's model
    #[arg(long, value_enum, default_value_t = ModelName::Robust)]
    model: ModelName,
    /// Call a gene periodic below this false discovery rate
    #[arg(long, value_name = "RATE", default_value_t = Settings::default().fdr, allow_negative_numbers = true)]
    fdr: f64,
    /// Test against this amplitude instead of zero: half of peak-to-trough in log2, so 0.5 is a twofold swing
    #[arg(long, value_name = "LOG2", default_value_t = Settings::default().min_amplitude, allow_negative_numbers = true)]
    min_amplitude: f64,
    /// The false-positive rate of the paper's calls
    #[arg(long, value_name = "RATE", default_value_t = Settings::default().fpr, allow_negative_numbers = true)]
    fpr: f64,
    /// One seed gives the same results on any number of threads
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
    /// Markov chains of --model paper
    #[arg(long, value_name = "N", default_value_t = Settings::default().chains)]
    chains: usize,
    /// Sweeps that each chain of --model paper discards [default: chosen for the study]
    #[arg(long, value_name = "SWEEPS")]
    warmup: Option<usize>,
    /// Sweeps that each chain keeps [default: until the chains agree]
    #[arg(long, value_name = "SWEEPS")]
    draws: Option<usize>,
}

impl SettingsArgs {
    pub fn settings(&self) -> Result<Settings> {
        let Self { model, fdr, min_amplitude, fpr, seed, chains, warmup, draws } = *self;
        let model = match model {
            ModelName::Robust => Model::Robust,
            ModelName::Paper => Model::Paper,
        };
        let mut settings = Settings::default();
        (settings.model, settings.seed, settings.chains, settings.warmup) = (model, seed, chains, warmup);
        (settings.draws, settings.fdr, settings.min_amplitude, settings.fpr) =
            (draws, fdr, min_amplitude, fpr);
        settings.validate()?;
        Ok(settings)
    }
}
