//! `power`: what the next study would find.

use std::path::PathBuf;

use clap::Args;
use cophase_core::Result;
use cophase_results::{Stored, names};

use crate::api::Power;
use crate::cli::console::{self, Console};
use crate::cli::figure_file;

#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  cophase power --like results --times 0:20:4x3 --times 0:46:2 --plot power.svg"
)]
pub struct PowerArgs {
    /// The results folder of a pilot. For one of `diff`, the forecast is of changes
    #[arg(long, value_name = "DIR")]
    like: PathBuf,
    /// A planned design: 0,4,8,12 or FIRST:LAST:STEP, and then x3 for three samples at each time. Repeat it to compare designs
    #[arg(long, required = true, value_name = "TIMES", allow_hyphen_values = true)]
    times: Vec<String>,
    /// Draw the curves into this .pdf, .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(args: &PowerArgs, console: &Console) -> Result<()> {
    let stored = Stored::open(&args.like)?;
    console.warn_all(&stored.warnings);
    stored.verify_tables()?;
    let power = match stored.has(names::COMPARISON) {
        true => Power::of_changes(&stored.comparison()?, &args.times),
        false => Power::of_rhythms(&stored.analysis()?, &args.times),
    }?;
    if let Some(path) = &args.plot {
        figure_file::save(&power.plot(), path, "--plot")?;
    }
    console.warn_all(power.warnings());
    console::print(|out| out.write_all(&power.table().to_tsv()))
}
