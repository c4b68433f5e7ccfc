//! Arguments, progress and messages.

mod amendment;
mod closing;
mod commands;
mod console;
mod figure_file;
mod input_args;
mod interrupt;
mod label_args;
mod monitor;
mod output_args;
mod settings_args;
mod wildcards;

use commands::{
    check, demo, diff, enrich, evaluate, export, init, pieces, plot, power, report, run, simulate, subsets,
    time,
};

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use cophase_core::{Error, Result};

use crate::api::catching_bugs;
use console::Console;

/// Finds the genes that cycle by fitting one Bayesian model to many time courses at once.
#[derive(Debug, Parser)]
#[command(name = "cophase", bin_name = "cophase", version, max_term_width = 110)]
#[command(after_help = "Examples:
  cophase demo
  cophase run liver_a.csv liver_b.csv --period 24 -o results
  cophase diff wild_type.csv knockout.csv --period 24 -o results

Exit status: 0 done, 2 the input or the call is wrong, 1 anything else.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Leave out progress, notes and the closing summary
    #[arg(long, short, global = true, help_heading = "General", display_order = 101)]
    quiet: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Simulate a study shaped like the paper's, analyse it, and say how much of the truth was found
    Demo(demo::DemoArgs),
    /// Analyse a study: fit, calls, tables and report
    Run(run::RunArgs),
    /// Compare rhythms between conditions: which are lost, gained, changed or the same
    Diff(diff::DiffArgs),
    /// Tell the body's time in each sample, and how strongly its clock runs
    Time(time::TimeArgs),
    /// Print the table of the built-in clock
    #[command(hide = true)]
    DeriveClock(time::DeriveArgs),
    /// Say how each file is read, without fitting
    Check(check::CheckArgs),
    Init(init::InitArgs),
    /// Redraw the report of a results folder
    Report(report::ReportArgs),
    /// Draw genes: one figure for a paper, a heatmap, or a figure for each
    Plot(plot::PlotArgs),
    /// Print the results for MetaCycle scripts, GSEA or PSEA, or a comparison's classes as lists
    Export(export::ExportArgs),
    /// Find the gene sets that are rich in periodic genes, or whose genes peak together
    Enrich(enrich::EnrichArgs),
    /// Foresee what a planned design would find, from a pilot's results
    Power(power::PowerArgs),
    /// Measure how well each statistic finds known genes
    Evaluate(evaluate::EvaluateArgs),
    /// Analyse a study, refit each group of its experiments, and compare the calls
    Subsets(subsets::SubsetsArgs),
    /// Write a study whose truth is known
    Simulate(simulate::SimulateArgs),
    /// Fit periods, phase shifts and noise, without scoring the genes
    Fit(pieces::FitArgs),
    /// Score one shard of the genes against a fit
    Score(pieces::ScoreArgs),
    /// Join shards into a results folder
    Merge(pieces::MergeArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:
  cophase completions bash > ~/.local/share/bash-completion/completions/cophase")]
    Completions {
        /// The shell to write for
        shell: clap_complete::Shell,
    },
}

/// Runs the `cophase` command, whose own name comes first in `arguments`, and returns its exit status.
///
/// This is for a program's `main`: it prints, and takes over Ctrl-C.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = wildcards::expand(Cli::command(), arguments.into_iter().collect());
    let cli = match arguments.and_then(Cli::try_parse_from) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let console = Console::new(cli.quiet);
    let outcome = interrupt::watch(console, || catching_bugs(|| on_threads(&cli, &console)));
    let Err(error) = outcome else { return 0 };
    console.error(&error);
    if matches!(error, Error::Input { .. }) { 2 } else { 1 }
}

fn on_threads(cli: &Cli, console: &Console) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).build();
    let pool = pool.map_err(|error| Error::Internal(format!("cannot start the threads: {error}")))?;
    pool.install(|| dispatch(&cli.command, console))
}

/// Frees large results on another thread, which a process that is about to end does not wait for.
fn discard(results: impl Send + 'static) {
    rayon::spawn(move || drop(results));
}

fn dispatch(command: &Command, console: &Console) -> Result<()> {
    match command {
        Command::Demo(args) => demo::run(args, console),
        Command::Run(args) => run::run(args, console),
        Command::Diff(args) => diff::run(args, console),
        Command::Time(args) => time::run(args, console),
        Command::DeriveClock(args) => time::derive(args),
        Command::Check(args) => check::run(args, console),
        Command::Init(args) => init::run(args, console),
        Command::Report(args) => report::run(args, console),
        Command::Plot(args) => plot::run(args, console),
        Command::Export(args) => export::run(args, console),
        Command::Enrich(args) => enrich::run(args, console),
        Command::Power(args) => power::run(args, console),
        Command::Evaluate(args) => evaluate::run(args, console),
        Command::Subsets(args) => subsets::run(args, console),
        Command::Simulate(args) => simulate::run(args, console),
        Command::Fit(args) => pieces::fit(args, console),
        Command::Score(args) => pieces::score(args, console),
        Command::Merge(args) => pieces::merge(args, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "cophase", &mut script);
            console::print(|out| out.write_all(&script))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_that_parses() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let start = format!("cophase {} ", command.get_name());
            let lines = help.lines().map(|line| format!("{} ", line.trim()));
            let examples: Vec<String> = lines.filter(|line| line.starts_with(&start)).collect();
            assert!(!examples.is_empty(), "{start}has no example");
            for example in examples {
                let words = example.split_whitespace().take_while(|word| !["|", ">"].contains(word));
                Cli::try_parse_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
            }
        }
    }
}
