//! `plot`: a figure for each gene, or one of several.

use std::path::PathBuf;

use clap::Args;
use cophase_core::data::GeneIndex;
use cophase_core::text::{counted, listed};
use cophase_core::{Error, Result};
use cophase_read::read_gene_list;
use cophase_read::text::NamedFile;
use cophase_results::{self as results, Folder, Part, names};
use rayon::prelude::*;

use crate::PlotSettings;
use crate::api::Saved;
use crate::cli::amendment::{Amendment, Opened};
use crate::cli::console::{self, Console};
use crate::cli::figure_file;
use crate::cli::label_args::LabelArgs;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase plot results CLN2 CLB2
  cophase plot results Arntl Per2 Cry1 Nr1d1 Dbp Tef --dark 12:24 -o clock.pdf
  cophase plot results --heatmap -o called.pdf
  cophase plot results --heatmap --list lost.txt -o lost.png")]
pub struct PlotArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Names or aliases
    #[arg(required_unless_present_any = ["list", "heatmap"], value_name = "GENE")]
    genes: Vec<String>,
    /// A .pdf, .svg or .png file for all the genes; or a folder for a figure of each [default: figures/genes in the results folder]
    #[arg(short, long, value_name = "FILE|DIR")]
    output: Option<PathBuf>,
    /// A file of more genes, one a line. Those that the study lacks are left out, with a warning
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
    #[command(flatten)]
    labels: LabelArgs,
    /// Draw a heatmap: of the genes named, or else of those that are called periodic
    #[arg(long, help_heading = "One figure")]
    heatmap: bool,
    /// Fold the samples onto one cycle, less their trends and levels
    #[arg(long, conflicts_with = "heatmap", help_heading = "One figure")]
    folded: bool,
    /// The width in millimetres [default: 88 for a small figure, else 180]
    #[arg(long, value_name = "MM", help_heading = "One figure")]
    width: Option<f64>,
    /// The conditions to draw (WT,KO) [default: all]
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        allow_hyphen_values = true,
        help_heading = "One figure"
    )]
    conditions: Vec<String>,
    /// Draw the mean of each time with its standard error, in place of the samples
    #[arg(long, conflicts_with = "heatmap", help_heading = "One figure")]
    means: bool,
    /// A colour for each condition that is drawn (black,red or "#0072b2,#d55e00")
    #[arg(long, alias = "colors", value_delimiter = ',', help_heading = "One figure")]
    colours: Vec<String>,
    /// What to call each condition that is drawn ("Wild type,Knockout")
    #[arg(
        long = "labels",
        value_name = "LABELS",
        value_delimiter = ',',
        allow_hyphen_values = true,
        help_heading = "One figure"
    )]
    condition_labels: Vec<String>,
    /// Set the names upright, as for proteins, and not in italics
    #[arg(long, help_heading = "One figure")]
    upright: bool,
}

pub fn run(args: &PlotArgs, console: &Console) -> Result<()> {
    match Opened::new(&args.folder, true)? {
        Opened::Analysis(mut amendment) => draw(&mut amendment, args, console),
        Opened::Comparison(mut amendment) => draw(&mut amendment, args, console),
    }
}

fn draw(amendment: &mut Amendment<impl Saved>, args: &PlotArgs, console: &Console) -> Result<()> {
    args.labels.apply(&mut amendment.results)?;
    let names = [args.genes.clone(), listed_genes(&amendment.results, args, console)?].concat();
    match &args.output {
        Some(file) if figure_file::is_figure(file) => {
            let mut settings = PlotSettings::default();
            (settings.heatmap, settings.folded, settings.width) = (args.heatmap, args.folded, args.width);
            (settings.means, settings.upright) = (args.means, args.upright);
            settings.conditions.clone_from(&args.conditions);
            settings.colours.clone_from(&args.colours);
            settings.labels.clone_from(&args.condition_labels);
            figure_file::save(&amendment.results.figure(&names, &settings)?, file, "-o")?;
            console::print(|out| writeln!(out, "{}", file.display()))
        }
        _ if args.heatmap || args.folded || args.width.is_some() || !args.conditions.is_empty() => {
            Err(Error::input(
                "--heatmap, --folded, --width and --conditions are for one figure, and no file is named",
            )
            .with_help("add -o figure.pdf, or a name that ends in .svg or .png"))
        }
        _ if args.means || args.upright || !args.colours.is_empty() || !args.condition_labels.is_empty() => {
            Err(Error::input(
                "--means, --colours, --labels and --upright are for one figure, and no file is named",
            )
            .with_help("add -o figure.pdf, or a name that ends in .svg or .png"))
        }
        _ => one_by_one(amendment, &names, args, console),
    }
}

/// A list from elsewhere is expected to have genes that this study did not measure.
fn listed_genes(results: &impl Saved, args: &PlotArgs, console: &Console) -> Result<Vec<String>> {
    let Some(path) = &args.list else { return Ok(Vec::new()) };
    let index = GeneIndex::new(results.study());
    let (known, unknown): (Vec<_>, Vec<_>) =
        read_gene_list(&NamedFile::at(path))?.into_iter().partition(|name| index.find(name).is_some());
    let lack = format!(
        "{}: the results lack {}: {}",
        path.display(),
        counted(unknown.len(), "gene"),
        listed(&unknown)
    );
    if known.is_empty() {
        return Err(
            Error::input(lack).with_help("genes.tsv lists the names, and --aliases links other kinds")
        );
    } else if !unknown.is_empty() {
        console.warn(&lack);
    }
    Ok(known)
}

fn one_by_one(
    amendment: &Amendment<impl Saved>,
    names: &[String],
    args: &PlotArgs,
    console: &Console,
) -> Result<()> {
    let mut genes = amendment.results.find_genes(names)?;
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
        let png = figure.is_printable().then(|| figure.png()).transpose()?;
        Ok([Some((path("svg"), figure.svg().into_bytes())), png.map(|png| (path("png"), png))])
    };
    let figures = genes.par_iter().zip(&stems).map(draw).collect::<Result<Vec<_>>>()?;
    let files = Part::Plots.files(figures.into_iter().flatten().flatten().collect::<Vec<_>>());
    match elsewhere {
        Some(folder) => console.warn_all(&folder.commit(&[], &files)?),
        None => amendment.commit(&[], &files, console)?,
    }
    let root = args.output.as_ref().unwrap_or(&args.folder);
    console::print(|out| {
        files.iter().try_for_each(|file| writeln!(out, "{}", results::within(root, &file.path).display()))
    })
}
