//! `report`, `plot` and `export`: what a results folder alone can give.

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::closing;
use super::console::{self, Console};
use super::interrupt;
use crate::api::{Results, load};
use crate::report::gene_figure;
use crate::results::{self, Folder, Format, NewFile, Part, Stored, names};
use crate::{Error, Result};

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase report results")]
pub struct ReportArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Write the tables again too, from the stored analysis. Edited ones are kept under another name
    #[arg(long)]
    repair: bool,
}

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase plot results CLN2 CLB2")]
pub struct PlotArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Names or aliases
    #[arg(required = true, value_name = "GENE")]
    genes: Vec<String>,
    /// Write to this folder, and not to figures/genes in the results folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase export results --format meta2d > meta2d_results.txt
  cophase export results --format rnk > genes.rnk")]
pub struct ExportArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The format to print
    #[arg(long, value_enum)]
    format: Format,
}

/// A results folder that is read in order to add files to it. It stays free for others until then.
pub struct Amendment<'a> {
    root: &'a Path,
    stored: Stored,
    pub results: Results,
}

impl<'a> Amendment<'a> {
    pub fn open(root: &'a Path, verify_tables: bool) -> Result<Self> {
        let stored = Stored::open(root)?;
        if verify_tables {
            stored.verify_tables()?;
        }
        Ok(Self { root, results: Results::read(&stored)?, stored })
    }

    pub fn commit(&self, stale: &[Part], files: &[NewFile], console: &Console) -> Result<()> {
        if interrupt::requested() {
            return Err(Error::Interrupted);
        }
        let folder = Folder::wait_for(self.root)?;
        self.stored.require_same_analysis()?;
        console.warn_all(&folder.commit(stale, files)?);
        Ok(())
    }
}

pub fn report(args: &ReportArgs, console: &Console) -> Result<()> {
    let amendment = Amendment::open(&args.folder, !args.repair)?;
    let mut files = amendment.results.report_files()?;
    if args.repair {
        files.extend(amendment.results.data_files()?);
    }
    amendment.commit(&[Part::Report], &files, console)?;
    console.tell(&[closing::report_place(&args.folder)])
}

pub fn plot(args: &PlotArgs, console: &Console) -> Result<()> {
    let amendment = Amendment::open(&args.folder, true)?;
    let analysis = &amendment.results.analysis;
    let mut genes = amendment.results.find_genes(&args.genes)?;
    genes.sort_unstable();
    genes.dedup();
    let within = if args.output.is_some() { "" } else { names::GENE_FIGURES };
    let draw = |&gene: &usize| {
        let stem = format!("{within}{}", results::gene_file_stem(&analysis.dataset.genes[gene]));
        let figure = gene_figure(analysis, gene)?;
        Ok([(format!("{stem}.svg"), figure.svg().into_bytes()), (format!("{stem}.png"), figure.png()?)])
    };
    let files = Part::Plots.files(genes.par_iter().map(draw).collect::<Result<Vec<_>>>()?.into_flattened());
    match &args.output {
        Some(folder) => console.warn_all(&Folder::wait_for(folder)?.commit(&[], &files)?),
        None => amendment.commit(&[], &files, console)?,
    }
    let root = args.output.as_ref().unwrap_or(&args.folder);
    console::print(|out| {
        files.iter().try_for_each(|file| writeln!(out, "{}", root.join(&file.path).display()))
    })
}

pub fn export(args: &ExportArgs, console: &Console) -> Result<()> {
    let analysis = load(&args.folder)?.analysis;
    if args.format == Format::Psea {
        let period = analysis.fit.experiments[0].period.mean;
        console
            .note(&format!("In PSEA, set the domain from 0 to {period:.2}, the first experiment's period."));
    }
    console::print(|out| out.write_all(&results::export(&analysis, args.format)))
}
