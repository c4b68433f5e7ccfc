//! `subsets`: the results against those of parts of the study.

use std::path::PathBuf;

use clap::Args;
use cophase_analysis::Analysis;
use cophase_analysis::evaluate::GeneList;
use cophase_analysis::subsets::SubsetComparison;
use cophase_analysis::subsets::{check_subsets, subsets};
use cophase_core::Result;
use cophase_models::BothModels;
use cophase_read::read_gene_list;
use cophase_read::text::NamedFile;
use cophase_report::wording::{count, counted};

use crate::api::Results;
use crate::cli::closing::aligned;
use crate::cli::console::Console;
use crate::cli::input_args::InputArgs;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::cli::settings_args::SettingsArgs;

#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  cophase subsets study.toml --by lab --list Spellman=spellman.txt -o results"
)]
pub struct SubsetsArgs {
    /// The tag whose values group the experiments
    #[arg(long, value_name = "TAG")]
    by: String,
    /// A published gene list to compare with; may be repeated
    #[arg(long = "list", value_name = "NAME=FILE", value_parser = parse_list)]
    lists: Vec<(String, PathBuf)>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

fn parse_list(text: &str) -> std::result::Result<(String, PathBuf), &'static str> {
    match text.split_once('=') {
        Some((name, file)) if !name.is_empty() && !file.is_empty() => Ok((name.to_owned(), file.into())),
        _ => Err("write NAME=FILE, as in Spellman=spellman.txt"),
    }
}

pub fn run(args: &SubsetsArgs, console: &Console) -> Result<()> {
    let settings = args.settings.settings()?;
    let study = args.input.study()?;
    let lists = (args.lists.iter())
        .map(|(name, file)| Ok(GeneList { name: name.clone(), genes: read_gene_list(&NamedFile::at(file))? }))
        .collect::<Result<Vec<_>>>()?;
    let folder = args.output.claim()?;
    let dataset = crate::cli::run::read(&study, console)?;
    check_subsets(&dataset, &args.by, &lists)?;
    let analysis = Analysis::run(dataset, &settings, &BothModels, &Monitor::new(console))?;
    console.say(&format!("refitting each {}", args.by));
    let comparison = subsets(&analysis, &args.by, &lists, &BothModels, &Monitor::new(console))?;
    let findings = [agreement(&comparison)];
    args.output.deliver(
        folder,
        &Results { subsets: Some(comparison), ..Results::new(analysis) },
        &findings,
        console,
    )
}

fn agreement(comparison: &SubsetComparison) -> String {
    let rows = comparison.subsets.iter().map(|subset| {
        [
            subset.name.clone(),
            count(subset.called),
            format!("from {}", counted(subset.experiments.len(), "experiment")),
        ]
    });
    let only = format!("of which no subset calls {}", count(comparison.overlap.only_combined.len()));
    let combined = ["combined".to_owned(), count(comparison.combined_called), only];
    format!("Called by the strict rule, for each {}:\n{}", comparison.tag, aligned(rows.chain([combined])))
}
