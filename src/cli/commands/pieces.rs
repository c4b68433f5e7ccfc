//! `fit`, `score` and `merge`: `run` or `diff` in pieces that need not share a machine.

use std::path::{Path, PathBuf};

use clap::Args;
use cophase_analysis::Models;
use cophase_analysis::diff::DiffSettings;
use cophase_core::data::Dataset;
use cophase_core::{Error, Result};
use cophase_models::BothModels;
use cophase_read::Aim;
use cophase_read::prepare::{prepare, prepare_for};
use cophase_report::wording::counted;
use cophase_results::diff::{ComparisonShard, FittedComparison};
use cophase_results::{
    self as results, EARLIER_RESULTS, FittedStudy, Folder, MergedAnalysis, MergedComparison, Part, Shard,
    Stored, names,
};

use crate::api::{Results, catching_bugs, claim_for_comparison, commit};
use crate::cli::closing;
use crate::cli::console::Console;
use crate::cli::diff::{self, ConditionArgs};
use crate::cli::input_args::InputArgs;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::cli::settings_args::SettingsArgs;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase fit study.toml --model paper --save-draws -o fit
  cophase fit wild_type.tsv knockout.tsv --period 24 --diff -o fit")]
pub struct FitArgs {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Also write every kept sweep of --model paper to draws.tsv
    #[arg(long, help_heading = "Output")]
    save_draws: bool,
    #[command(flatten)]
    conditions: ConditionArgs,
    /// Fit for a comparison, so that `merge` writes what `diff` does. The four flags above imply it
    #[arg(long, help_heading = "Conditions")]
    diff: bool,
    #[command(flatten)]
    settings: SettingsArgs,
}

#[derive(Debug, Args)]
#[command(after_help = "The seed and all settings of the analysis come from the fit.

Example:
  cophase score study.toml --fit fit --shard 1/8 -o shards/1")]
pub struct ScoreArgs {
    /// The folder that `fit` wrote for the same input
    #[arg(long, value_name = "DIR")]
    fit: PathBuf,
    /// Score piece I of N, with I from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
    shard: (usize, usize),
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase merge shards/* -o results")]
pub struct MergeArgs {
    /// The folders that `score` wrote: each shard once, in any order
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
}

fn parse_shard(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let shard =
        text.split_once('/').and_then(|(number, count)| Some((number.parse().ok()?, count.parse().ok()?)));
    shard
        .filter(|&(number, count)| (1..=count).contains(&number))
        .ok_or("write I/N with I from 1 to N, as in 3/8")
}

/// Writing there would replace what the command reads, and what other jobs may still need.
fn require_apart(source: &Path, output: &Path) -> Result<()> {
    match (source.canonicalize(), output.canonicalize()) {
        (Ok(source), Ok(resolved)) if source == resolved => {
            Err(Error::input(format!("{} is both read and written", output.display()))
                .with_help("give -o a folder of its own"))
        }
        _ => Ok(()),
    }
}

pub fn fit(args: &FitArgs, console: &Console) -> Result<()> {
    let settings = args.settings.settings()?;
    let study = args.input.study()?;
    let draws = args.save_draws.then_some(names::DRAWS);
    let tables: Vec<&str> = [names::EXPERIMENTS, names::SUMMARY].into_iter().chain(draws).collect();
    let folder = Folder::claim(&args.output.folder, &tables)?;
    let choices = args.conditions.settings();
    if args.diff || choices != DiffSettings::default() {
        let (dataset, mut setup) = diff::read(&study, &choices, console)?;
        let fits = setup.fit(&dataset, &settings, &BothModels, &Monitor::new(console))?;
        return deliver_fits(args, folder, &FittedComparison::new(&dataset, setup, fits), &dataset, console);
    }
    let dataset = crate::cli::run::read(&study, console)?;
    let fit = BothModels.fit(&dataset, &settings, &Monitor::new(console))?;
    let fitted = FittedStudy::new(fit, &dataset);
    let set_aside =
        folder.commit(&EARLIER_RESULTS, &results::fit_files(&dataset, &fitted, args.save_draws)?)?;
    console.tell(&[closing::periods(&dataset, &fitted.fit)])?;
    console.warn_all(dataset.warnings.iter().chain(&fitted.fit.warnings).chain(&set_aside));
    console.tell(&[format!("Fit: {}", args.output.folder.join(names::EXPERIMENTS).display())])
}

fn deliver_fits(
    args: &FitArgs,
    folder: Folder,
    fitted: &FittedComparison,
    study: &Dataset,
    console: &Console,
) -> Result<()> {
    let set_aside =
        folder.commit(&EARLIER_RESULTS, &results::diff::fit_files(study, fitted, args.save_draws)?)?;
    console.warn_all(fitted.warnings(study).iter().chain(&set_aside));
    console.tell(&[format!("Fit: {}", args.output.folder.join(names::EXPERIMENTS).display())])
}

pub fn score(args: &ScoreArgs, console: &Console) -> Result<()> {
    require_apart(&args.fit, &args.output.folder)?;
    let study = args.input.study()?;
    let stored = Stored::open(&args.fit)?;
    if let Some(fitted) = stored.fitted_comparison()? {
        let folder = Folder::claim(&args.output.folder, &[names::SUMMARY])?;
        let dataset =
            prepare_for(&study, Aim::comparing(fitted.setup.by.as_deref(), fitted.setup.along.as_deref())?)?
                .dataset;
        let shard = ComparisonShard::score(dataset, fitted, args.shard, &BothModels, &Monitor::new(console))?;
        console.warn_all(&folder.commit(&EARLIER_RESULTS, &results::diff::shard_files(&shard)?)?);
        let ((number, count), conditions) = (args.shard, counted(shard.conditions.len(), "condition"));
        return console
            .tell(&[format!("Shard {number}/{count}, of {conditions}: {}", args.output.folder.display())]);
    }
    let fitted = stored.fitted_study()?;
    let folder = Folder::claim(&args.output.folder, &[names::SUMMARY])?;
    let dataset = prepare(&study)?;
    fitted.require_same_input(&dataset)?;
    let shard = Shard::score(dataset, fitted, args.shard, &BothModels, &Monitor::new(console))?;
    console.warn_all(&folder.commit(&EARLIER_RESULTS, &results::shard_files(&shard)?)?);
    let (genes, folder) = (counted(shard.scores.len(), "gene"), args.output.folder.display());
    console.tell(&[format!("Shard {}/{}, of {genes}: {folder}", shard.number, shard.count)])
}

/// The allocator would keep freed memory for a while, which is quick, but adds a fifth to the peak of a large merge.
fn return_memory_at_once() {
    #[cfg(any(target_os = "linux", windows))]
    mimalloc::option_set(mimalloc::sys::mi_option_purge_delay, 0);
}

pub fn merge(args: &MergeArgs, console: &Console) -> Result<()> {
    return_memory_at_once();
    args.shards.iter().try_for_each(|shard| require_apart(shard, &args.output.folder))?;
    if Stored::open(&args.shards[0])?.has(names::COMPARISON_SHARD) {
        return merge_comparison(args, console);
    }
    let folder = args.output.claim()?;
    let mut merged = MergedAnalysis::read(&args.shards, &folder)?;

    args.output.announce(console);
    // The report and the workbook each hold the best genes, so one waits for the other.
    let report = match args.output.no_report {
        true => Ok(Vec::new()),
        false => merged.restore(&cophase_report::genes_drawn(&merged.outline)).and_then(|()| {
            let files =
                catching_bugs(|| cophase_report::render_outline(&merged.outline, merged.held_out.take()));
            Ok(Part::Report.files(files?))
        }),
    };
    let set_aside = commit(folder, &EARLIER_RESULTS, (merged.files(), report), &Monitor::new(console))?;
    args.output.sum_up(&Results::new(merged.outline), &[], &set_aside, console)
}

fn merge_comparison(args: &MergeArgs, console: &Console) -> Result<()> {
    let folder = claim_for_comparison(&args.output.folder, !args.output.no_report)?;
    let mut merged = MergedComparison::read(&args.shards, &folder)?;

    args.output.announce(console);
    let report = match args.output.no_report {
        true => Ok(Vec::new()),
        false => merged.with_series(&cophase_report::diff::genes_drawn(&merged.outline), |outline| {
            Ok(Part::Report.files(catching_bugs(|| cophase_report::diff::render(outline, None))?))
        }),
    };
    let set_aside = commit(folder, &EARLIER_RESULTS, (merged.files(), report), &Monitor::new(console))?;
    diff::sum_up(&args.output, &merged.outline, &set_aside, console)
}
