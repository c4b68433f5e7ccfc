//! `run`: the whole analysis.

use clap::Args;
use cophase_analysis::Analysis;
use cophase_core::Result;
use cophase_core::data::Dataset;
use cophase_models::BothModels;
use cophase_read::prepare::prepare;
use cophase_read::study::Study;
use cophase_report::wording::{count, counted};

use crate::api::Results;
use crate::cli::console::Console;
use crate::cli::discard;
use crate::cli::input_args::InputArgs;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::cli::settings_args::SettingsArgs;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase run study.toml -o results
  cophase run liver_a.csv liver_b.csv --period 24 -o results")]
pub struct RunArgs {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: &RunArgs, console: &Console) -> Result<()> {
    let settings = args.settings.settings()?;
    let study = args.input.study()?;
    let folder = args.output.claim()?;
    let dataset = read(&study, console)?;
    let analysis = Analysis::run(dataset, &settings, &BothModels, &Monitor::new(console))?;
    let results = Results::new(analysis);
    args.output.deliver(folder, &results, &[], console).inspect(|()| discard(results))
}

/// Reads a study's data, and says what was guessed while there is still time to stop.
pub fn read(study: &Study, console: &Console) -> Result<Dataset> {
    prepare(study).inspect(|dataset| announce(dataset, console))
}

pub fn announce(dataset: &Dataset, console: &Console) {
    let skipped = match dataset.skipped.len() {
        0 => String::new(),
        rows => format!("; rows dropped or merged: {}", count(rows)),
    };
    let (genes, experiments) =
        (counted(dataset.genes.len(), "gene"), counted(dataset.experiments.len(), "experiment"));
    console.say(&format!("read {genes} in {experiments}{skipped}"));
    dataset.notes.iter().for_each(|note| console.note(note));
}
