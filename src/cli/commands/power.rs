//! `power`: what the next study would find.

use std::path::{Path, PathBuf};

use clap::Args;
use cophase_core::{Error, Result};
use cophase_results::{Stored, names};

use crate::Figure;
use crate::api::Power;
use crate::cli::console::{self, Console};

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
    /// Draw the curves into this .svg or .png file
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
        save(&power.plot(), path)?;
    }
    console.warn_all(power.warnings());
    console::print(|out| out.write_all(&power.table().to_tsv()))
}

fn save(figure: &Figure, path: &Path) -> Result<()> {
    let bytes = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "svg" => figure.svg().into_bytes(),
        Some(ending) if ending == "png" => figure.png()?,
        _ => {
            return Err(Error::input(format!(
                "--plot {}: the name must end in .svg or .png",
                path.display()
            )));
        }
    };
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(Error::input(format!("--plot {}: its folder does not exist", path.display())));
    }
    std::fs::write(path, bytes).map_err(|error| Error::io(path, error))
}
