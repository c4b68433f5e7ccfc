//! Arguments, progress and messages.

mod check;
mod console;
mod input_args;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{Error, Result};
use console::Console;

/// Finds the genes that cycle by fitting one Bayesian model to many time courses at once.
#[derive(Debug, Parser)]
#[command(name = "cophase", bin_name = "cophase", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Show warnings and errors only
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    Check(Box<check::CheckArgs>),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  cophase completions bash > ~/.local/share/bash-completion/completions/cophase"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the `cophase` command, whose own name comes first in `arguments`, and returns its exit status.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let console = Console::new(cli.quiet);
    match dispatch(cli.command, &console) {
        Ok(()) => 0,
        Err(error) => {
            console.error(&error);
            if matches!(error, Error::Input { .. }) { 2 } else { 1 }
        }
    }
}

fn dispatch(command: Command, console: &Console) -> Result<()> {
    match command {
        Command::Check(arguments) => check::run(&arguments, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "cophase", &mut script);
            console::print(|out| out.write_all(&script))
        }
    }
}
