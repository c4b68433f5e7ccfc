//! `report` and `plot`: the figures that a results folder alone can give.

use std::path::{Path, PathBuf};

use clap::Args;
use cophase_core::{Error, Result};
use cophase_results::{self as results, Folder, NewFile, Part, Stored, names};
use rayon::prelude::*;

use crate::api::{DiffResults, Results, Saved};
use crate::cli::console::{self, Console};
use crate::cli::{closing, interrupt};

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

/// A results folder that is read in order to add files to it. It stays free for others until then.
pub struct Amendment<'a, Contents = Results> {
    root: &'a Path,
    stored: Stored,
    pub results: Contents,
}

/// An amendment of whichever kind the folder holds.
pub enum Opened<'a> {
    Analysis(Box<Amendment<'a>>),
    Comparison(Box<Amendment<'a, DiffResults>>),
}

impl<'a> Opened<'a> {
    pub fn new(root: &'a Path, verify_tables: bool) -> Result<Self> {
        let stored = Stored::open(root)?;
        Ok(match stored.has(names::COMPARISON) {
            true => Self::Comparison(Amendment::read(root, stored, verify_tables)?.into()),
            false => Self::Analysis(Amendment::read(root, stored, verify_tables)?.into()),
        })
    }
}

impl<'a> Amendment<'a> {
    pub fn open(root: &'a Path, verify_tables: bool) -> Result<Self> {
        Self::read(root, Stored::open(root)?, verify_tables)
    }
}

impl<'a, Contents: Saved> Amendment<'a, Contents> {
    fn read(root: &'a Path, stored: Stored, verify_tables: bool) -> Result<Self> {
        // Even `--quiet` shows warnings.
        Console::new(true).warn_all(&stored.warnings);
        if verify_tables {
            stored.verify_tables()?;
        }
        Ok(Self { root, results: Contents::read(&stored)?, stored })
    }

    /// Fails before the work, and not after it, if a file of these parts is open in another program.
    pub fn require_closed(&self, parts: &[Part]) -> Result<()> {
        self.stored.require_closed(parts)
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
    match Opened::new(&args.folder, !args.repair)? {
        Opened::Analysis(amendment) => redraw(&amendment, args, console),
        Opened::Comparison(amendment) => redraw(&amendment, args, console),
    }
}

fn redraw(amendment: &Amendment<impl Saved>, args: &ReportArgs, console: &Console) -> Result<()> {
    let tables: &[Part] =
        if args.repair { &[Part::Analysis, Part::Evaluation, Part::Enrichment] } else { &[] };
    amendment.require_closed(&[&[Part::Report], tables].concat())?;
    let mut files = amendment.results.report_files()?;
    if args.repair {
        files.extend(amendment.results.data_files()?);
    }
    amendment.commit(&[Part::Report], &files, console)?;
    console.tell(&[closing::report_place(&args.folder)])
}

pub fn plot(args: &PlotArgs, console: &Console) -> Result<()> {
    match Opened::new(&args.folder, true)? {
        Opened::Analysis(amendment) => draw_genes(&amendment, args, console),
        Opened::Comparison(amendment) => draw_genes(&amendment, args, console),
    }
}

fn draw_genes(amendment: &Amendment<impl Saved>, args: &PlotArgs, console: &Console) -> Result<()> {
    let mut genes = amendment.results.find_genes(&args.genes)?;
    genes.sort_unstable();
    genes.dedup();
    let elsewhere = args.output.as_deref().map(Folder::wait_for).transpose()?;
    // A folder of its own may hold the figures of another study, with Per2 where this one has PER2.
    let earlier = elsewhere.iter().flat_map(Folder::paths).filter_map(|path| path.strip_suffix(".svg"));
    let all = &amendment.results.study().genes;
    let chosen: Vec<&str> = genes.iter().map(|&gene| all[gene].as_str()).collect();
    let stems = results::file_stems(&chosen, all.iter().map(String::as_str), earlier);
    let prefix = if elsewhere.is_some() { "" } else { names::GENE_FIGURES };
    let draw = |(&gene, stem): (&usize, &String)| {
        let figure = amendment.results.gene_figure(gene)?;
        let path = |ending| format!("{prefix}{stem}.{ending}");
        Ok([(path("svg"), figure.svg().into_bytes()), (path("png"), figure.png()?)])
    };
    let figures = genes.par_iter().zip(&stems).map(draw).collect::<Result<Vec<_>>>()?;
    let files = Part::Plots.files(figures.into_flattened());
    match elsewhere {
        Some(folder) => console.warn_all(&folder.commit(&[], &files)?),
        None => amendment.commit(&[], &files, console)?,
    }
    let root = args.output.as_ref().unwrap_or(&args.folder);
    console::print(|out| {
        files.iter().try_for_each(|file| writeln!(out, "{}", results::within(root, &file.path).display()))
    })
}
