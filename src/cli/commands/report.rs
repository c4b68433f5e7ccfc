//! `report`: the page and the figures, from a results folder alone.

use std::path::PathBuf;

use clap::Args;
use cophase_core::{Error, Result};
use cophase_results::{Part, Stored, names};

use crate::Times;
use crate::api::Saved;
use crate::cli::amendment::{Amendment, Opened};
use crate::cli::closing;
use crate::cli::console::Console;
use crate::cli::label_args::LabelArgs;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase report results
  cophase report results --aliases symbols.tsv --dark 12:24

The folder keeps the aliases and the darkness.")]
pub struct ReportArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Write the tables again too, from the stored analysis. Edited ones are kept under another name
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    labels: LabelArgs,
}

pub fn run(args: &ReportArgs, console: &Console) -> Result<()> {
    let stored = Stored::open(&args.folder)?;
    if stored.has(names::TIMING)
        || stored.has(names::TIMES) && !stored.has(names::ANALYSIS) && !stored.has(names::COMPARISON)
    {
        if args.labels.are_given() {
            return Err(Error::input("the times of samples take no aliases or darkness afterwards")
                .with_help("give them to `cophase time`"));
        }
        let times = Times { timing: stored.timing()? };
        console.warn_all(&times.save(&args.folder)?);
        return console.tell(&[closing::report_place(&args.folder)]);
    }
    match Opened::new(&args.folder, !args.repair)? {
        Opened::Analysis(mut amendment) => redraw(&mut amendment, args, console),
        Opened::Comparison(mut amendment) => redraw(&mut amendment, args, console),
    }
}

fn redraw(amendment: &mut Amendment<impl Saved>, args: &ReportArgs, console: &Console) -> Result<()> {
    let writes_tables = args.repair || args.labels.are_given();
    let tables: &[Part] =
        if writes_tables { &[Part::Analysis, Part::Evaluation, Part::Enrichment] } else { &[] };
    amendment.require_closed(&[&[Part::Report], tables].concat())?;
    args.labels.apply(&mut amendment.results)?;
    let mut files = amendment.results.report_files()?;
    if writes_tables {
        files.extend(amendment.results.data_files()?);
    }
    amendment.commit(&[Part::Report], &files, console)?;
    console.tell(&[closing::report_place(&args.folder)])
}
