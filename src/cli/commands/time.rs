//! `time`: the body's time in each sample.

use std::path::{Path, PathBuf};

use clap::Args;
use cophase_analysis::time::{Timing, derive_table};
use cophase_core::{Error, Result};
use cophase_report::time::Words;
use cophase_report::wording::{count, counted};
use cophase_results::names;

use crate::api::claim_for_times;
use crate::cli::amendment::Opened;
use crate::cli::closing::{aligned, report_place};
use crate::cli::console::{self, Console};
use crate::cli::input_args::InputArgs;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::{Clock, TimeSettings};

/// So few samples are listed one by one.
const MOST_LISTED: usize = 8;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase time biopsies.csv -o times
  cophase time blood.tsv --samples sheet.csv --subject person --like results -o times
  cophase time cohort.tsv --samples sheet.csv --adjust tissue --by diagnosis -o times")]
#[command(mut_args = hide_keys_of_courses)]
pub struct TimeArgs {
    /// Learn the clock from this results folder [default: the mammalian core clock]
    #[arg(long, value_name = "DIR")]
    like: Option<PathBuf>,
    /// The tag or sample-sheet column that holds the condition [default: each file, or each condition in the headers]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// One seed gives the same results on any number of threads
    #[arg(long, value_name = "N", default_value_t = TimeSettings::default().seed)]
    seed: u64,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

/// They are taken, so that one study file or line of flags serves every command.
fn hide_keys_of_courses(argument: clap::Arg) -> clap::Arg {
    const UNUSED: [&str; 10] = [
        "period",
        "trend",
        "damping",
        "harmonics",
        "own_period",
        "sampling",
        "factors",
        "trust_times",
        "dark",
        "max_missing",
    ];
    let is_unused = UNUSED.contains(&argument.get_id().as_str());
    argument.hide(is_unused)
}

pub fn run(args: &TimeArgs, console: &Console) -> Result<()> {
    let study = args.input.study_of_any_period()?;
    let is_output = |folder: &&PathBuf| folder.canonicalize().ok() == args.output.folder.canonicalize().ok();
    let like = args.like.as_deref().map(|folder| Opened::new(folder, false)).transpose()?;
    if let Some(folder) = args.like.as_ref().filter(is_output) {
        return Err(Error::input(format!("the times would replace the results in {}", folder.display()))
            .with_help("give -o another folder than --like"));
    }
    let mut settings = TimeSettings { by: args.by.clone(), seed: args.seed, ..TimeSettings::default() };
    match &like {
        Some(Opened::Analysis(opened)) => settings.like = Clock::Of(&opened.results),
        Some(Opened::Comparison(opened)) => settings.like = Clock::OfReference(&opened.results),
        None => {}
    }
    let folder = claim_for_times(&args.output.folder, !args.output.no_report)?;
    let times = crate::time(&study, &settings, &Monitor::new(console))?;
    times.notes().iter().for_each(|note| console.note(note));
    let set_aside = times.write(folder, !args.output.no_report, &Monitor::new(console))?;
    console.tell(&findings(&times.timing))?;
    console.warn_all(times.warnings().iter().chain(&set_aside));
    console.tell(&[places(&args.output.folder, !args.output.no_report)])
}

fn findings(timing: &Timing) -> Vec<String> {
    let (cohort, words) = (&timing.cohort, Words::new(timing));
    let clock = match timing.is_built_in {
        true => "in a mouse's hours since lights on; a person wakes near 12 h",
        false => "on the clock of --like",
    };
    let mut told =
        format!("Timed: {} of {} ({clock})", count(timing.timed()), counted(timing.samples.len(), "sample"));
    if timing.samples.len() <= MOST_LISTED {
        let samples = cohort.members.iter().zip(&timing.samples);
        told += &format!(
            "\n{}",
            aligned(samples.map(|(member, it)| [cohort.name(member).into(), words.time(it.fitted)]))
        );
    }
    let first = &timing.conditions[0].name;
    let rows = timing.conditions.iter().map(|it| {
        let runs = match (it.shift, it.offset) {
            (Some(_), _) => format!("runs {} against {first}", words.offset(it.shift)),
            (None, Some(_)) if !timing.is_foreign => {
                format!("runs {} against the stated times", words.offset(it.offset))
            }
            (None, _) => String::new(),
        };
        [it.name.clone(), format!("strength {}", words.strength(it.strength)), runs]
    });
    vec![told, format!("The clock (95% intervals):\n{}", aligned(rows))]
}

fn places(folder: &Path, has_report: bool) -> String {
    let table = format!("Times:  {} (also in {})", folder.join(names::TIMES).display(), names::WORKBOOK);
    if has_report { format!("{table}\n{}", report_place(folder)) } else { table }
}

#[derive(Debug, Args)]
#[command(after_help = "Example:
  cophase derive-clock atlas organs > mammal_clock.tsv")]
pub struct DeriveArgs {
    /// The results of each study, at a period of 24 h
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
}

pub fn derive(args: &DeriveArgs) -> Result<()> {
    let studies = args.folders.iter().map(crate::load).collect::<Result<Vec<_>>>()?;
    let table = derive_table(&studies.iter().map(|it| &it.analysis).collect::<Vec<_>>())?;
    console::print(|out| out.write_all(table.as_bytes()))
}
