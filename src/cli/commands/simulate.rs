//! `simulate`: a study with a known truth.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cophase_analysis::time::Template;
use cophase_core::{Error, Result};
use cophase_read::prepare::prepare;
use cophase_read::study::Study;
use cophase_report::wording::{count, counted};
use cophase_results::{Folder, Part};
use cophase_simulate::{ClockGene, Layout, Noise, Recipe, Shifts, Subjects, simulate};

use crate::cli::console::Console;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum NoiseName {
    White,
    Red,
    Rough,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DesignName {
    /// The paper's ten cell-cycle experiments, in log2
    Paper,
    /// Circadian RNA-seq: read counts of separate animals at six times
    OneDay,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SubjectsName {
    /// Each condition has people of its own
    Within,
    /// The same people are in every condition
    Across,
}

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase simulate --genes 2000 --experiments 3 --noise red -o simulated
  cophase simulate --design one-day --factors 3 --conditions 2 -o simulated
  cophase simulate --like study.toml --periodic 0.1 --amplitude 0.25 -o simulated")]
pub struct SimulateArgs {
    /// The folder for the study, its tables and truth.tsv
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The kind of study [default: paper, or one-day with any flag that only it has]
    #[arg(long, value_enum, conflicts_with = "like")]
    design: Option<DesignName>,
    /// Conditions of the one-day design, in which rhythms are kept, lost, gained or shifted [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "like")]
    conditions: Option<usize>,
    /// Animals at each time of the one-day design [default: 3]
    #[arg(long, value_name = "N", conflicts_with = "like", value_parser = clap::value_parser!(u16).range(1..=1000))]
    replicates: Option<u16>,
    /// Make four conditions of the one-day design: two genotypes on two diets, which interact in some genes
    #[arg(long, conflicts_with_all = ["like", "conditions"])]
    two_factors: bool,
    /// Make the replicates people, each sampled at every time, with a level and a rhythm of their own
    #[arg(long, value_enum, conflicts_with = "like")]
    subjects: Option<SubjectsName>,
    /// Deal each library of the one-day design into this many lanes [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "like")]
    lanes: Option<usize>,
    /// Give the one-day design the mouse's clock genes by name. Two conditions are then a wild type and a knockout
    #[arg(long, conflicts_with_all = ["like", "two_factors"])]
    core_clock: bool,
    /// Hidden factors, such as batches, that move many genes of a sample at once
    #[arg(long, value_name = "N", default_value_t = Recipe::default().factors)]
    factors: usize,
    /// The variance between the one-day design's harvests, over what their replicates predict [default: 1]
    #[arg(long, value_name = "RATIO", conflicts_with = "like", allow_negative_numbers = true)]
    harvest_ratio: Option<f64>,
    /// The share of the one-day design's genes that rise or fall over the day [default: 0]
    #[arg(long, value_name = "SHARE", conflicts_with = "like", allow_negative_numbers = true)]
    drifting: Option<f64>,
    /// Take the times, periods and coverage of this study, and not those of the paper
    #[arg(long, value_name = "STUDY")]
    like: Option<PathBuf>,
    /// Genes [default: 4994; 10000 for one-day; or as in --like]
    #[arg(long, value_name = "N")]
    genes: Option<usize>,
    /// Experiments [default: 10; 1 for one-day; or as in --like]
    #[arg(long, value_name = "N")]
    experiments: Option<usize>,
    /// The share of genes that cycle [default: 0.3; 0.15 for one-day]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    periodic: Option<f64>,
    /// white is independent, red is autocorrelated, and rough adds heavy tails and transients
    #[arg(long, value_enum, default_value_t = NoiseName::White)]
    noise: NoiseName,
    /// One amplitude for all periodic genes: half of peak-to-trough, log2 [default: log-normal about 0.12; 0.3 for one-day]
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
        let shape = match (&self.like, self.design, self.replicates) {
            (Some(study), ..) => Recipe::like(&prepare(&Study::load(study)?)?),
            (_, Some(DesignName::Paper), Some(_)) => {
                return Err(
                    Error::input("the paper's design has no replicates").with_help("use --design one-day")
                );
            }
            (.., Some(animals)) => Recipe { layout: Layout::one_day(animals.into()), ..Recipe::one_day() },
            (_, Some(DesignName::OneDay), _) => Recipe::one_day(),
            (_, None, _)
                if self.conditions.or(self.lanes).is_some()
                    || self.subjects.is_some()
                    || self.harvest_ratio.or(self.drifting).is_some()
                    || self.two_factors
                    || self.core_clock =>
            {
                Recipe::one_day()
            }
            _ => Recipe::default(),
        };
        Ok(Recipe {
            genes: self.genes.unwrap_or(shape.genes),
            experiments: self.experiments.unwrap_or(shape.experiments),
            periodic: self.periodic.unwrap_or(shape.periodic),
            factors: self.factors,
            harvest_ratio: self.harvest_ratio.unwrap_or(shape.harvest_ratio),
            drifting: self.drifting.unwrap_or(shape.drifting),
            conditions: if self.two_factors { 4 } else { self.conditions.unwrap_or(shape.conditions) },
            two_factors: self.two_factors,
            lanes: self.lanes.unwrap_or(shape.lanes),
            subjects: match self.subjects {
                None => Subjects::None,
                Some(SubjectsName::Within) => Subjects::Within,
                Some(SubjectsName::Across) => Subjects::Across,
            },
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
            clock_genes: if self.core_clock { core_clock() } else { Vec::new() },
            ..shape
        })
    }
}

fn core_clock() -> Vec<ClockGene> {
    let genes = Template::mammal().genes.into_iter();
    let mut genes: Vec<_> = genes
        .map(|it| ClockGene {
            amplitude: it.amplitude(),
            peak: it.peak(),
            level: it.level,
            name: it.names[0].clone(),
        })
        .collect();
    genes.sort_by(|a, b| a.name.cmp(&b.name));
    genes
}

pub fn run(args: &SimulateArgs, console: &Console) -> Result<()> {
    let folder = Folder::claim_parts(&args.output, &[Part::Study], &["study.toml", "truth.tsv"])?;
    let simulation = simulate(&args.recipe()?)?;
    console.warn_all(&folder.commit(&[Part::Study], &Part::Study.files(simulation.files()))?);
    console.tell(&[format!(
        "Simulated {} in {}; {} periodic{}.\nStudy: {}\nTruth: {}",
        counted(simulation.genes.len(), "gene"),
        counted(simulation.experiments.len(), "experiment"),
        count(simulation.genes.iter().filter(|gene| gene.periodic).count()),
        if simulation.recipe.conditions > 1 { " in the first condition" } else { "" },
        args.output.join("study.toml").display(),
        args.output.join("truth.tsv").display(),
    )])
}
