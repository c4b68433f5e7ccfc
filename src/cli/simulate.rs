//! `simulate`: a study with a known truth.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::Console;
use crate::Result;
use crate::prepare::prepare;
use crate::report::wording::{count, counted};
use crate::results::{Folder, Part};
use crate::simulate::{Noise, Recipe, Shifts, simulate};
use crate::study::Study;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum NoiseName {
    White,
    Red,
    Rough,
}

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase simulate --genes 2000 --experiments 3 --noise red -o simulated
  cophase simulate --like study.toml --periodic 0.1 --amplitude 0.25 -o simulated")]
pub struct SimulateArgs {
    /// The folder for the study, its tables and truth.tsv
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Take the times, periods and coverage of this study, and not those of the paper
    #[arg(long, value_name = "STUDY")]
    like: Option<PathBuf>,
    /// Genes [default: 4994, or as in --like]
    #[arg(long, value_name = "N")]
    genes: Option<usize>,
    /// Experiments [default: 10, or as in --like]
    #[arg(long, value_name = "N")]
    experiments: Option<usize>,
    /// The share of genes that cycle
    #[arg(long, value_name = "SHARE", default_value_t = Recipe::default().periodic, allow_negative_numbers = true)]
    periodic: f64,
    /// white is independent, red is autocorrelated, and rough adds heavy tails and transients
    #[arg(long, value_enum, default_value_t = NoiseName::White)]
    noise: NoiseName,
    /// One amplitude for all periodic genes: half of peak-to-trough, log2 [default: log-normal about 0.12]
    #[arg(long, value_name = "LOG2", allow_negative_numbers = true)]
    amplitude: Option<f64>,
    /// Start the experiments anywhere in the cycle, and not within a radian of the first
    #[arg(long)]
    any_shift: bool,
    /// Each experiment's phase shift, in radians
    #[arg(
        long,
        value_name = "A,B,..",
        value_delimiter = ',',
        allow_hyphen_values = true,
        conflicts_with = "any_shift"
    )]
    shifts: Option<Vec<f64>>,
    /// One seed gives one study
    #[arg(long, value_name = "N", default_value_t = Recipe::default().seed)]
    seed: u64,
}

impl SimulateArgs {
    fn recipe(&self) -> Result<Recipe> {
        let shape = match &self.like {
            Some(study) => Recipe::like(&prepare(&Study::load(study)?)?),
            None => Recipe::default(),
        };
        Ok(Recipe {
            genes: self.genes.unwrap_or(shape.genes),
            experiments: self.experiments.unwrap_or(shape.experiments),
            periodic: self.periodic,
            noise: match self.noise {
                NoiseName::White => Noise::White,
                NoiseName::Red => Noise::Red,
                NoiseName::Rough => Noise::Rough,
            },
            seed: self.seed,
            shifts: match &self.shifts {
                Some(shifts) => Shifts::Given(shifts.clone()),
                None if self.any_shift => Shifts::Anywhere,
                None => Shifts::Near,
            },
            amplitude: self.amplitude,
            ..shape
        })
    }
}

pub fn run(args: &SimulateArgs, console: &Console) -> Result<()> {
    let folder = Folder::claim_parts(&args.output, &[Part::Study], &["study.toml", "truth.tsv"])?;
    let simulation = simulate(&args.recipe()?)?;
    console.warn_all(&folder.commit(&[Part::Study], &Part::Study.files(simulation.files()))?);
    console.tell(&[format!(
        "Simulated {} in {}; {} periodic.\nStudy: {}\nTruth: {}",
        counted(simulation.genes.len(), "gene"),
        counted(simulation.experiments.len(), "experiment"),
        count(simulation.genes.iter().filter(|gene| gene.periodic).count()),
        args.output.join("study.toml").display(),
        args.output.join("truth.tsv").display(),
    )])
}
