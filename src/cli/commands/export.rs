//! `export`: a results folder in the formats of other tools.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use cophase_analysis::Analysis;
use cophase_analysis::diff::{Class, Comparison};
use cophase_core::text::listed;
use cophase_core::{Error, Result};
use cophase_results::{self as results, Format, Stored, diff, names};

use crate::cli::console::{self, Console};

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase export results --format meta2d > meta2d_results.txt
  cophase export results --format rnk > genes.rnk
  cophase export comparison --class loss > lost.txt
  cophase export comparison --format gmt > classes.gmt")]
pub struct ExportArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The format to print
    #[arg(long, value_enum, required_unless_present = "class", conflicts_with = "class")]
    format: Option<FormatName>,
    /// Print the genes of this class of a comparison, one a line
    #[arg(long, value_enum)]
    class: Option<Class>,
    /// The condition of a comparison to print
    #[arg(long, value_name = "NAME")]
    condition: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum FormatName {
    /// MetaCycle's meta2d columns, tab-separated
    Meta2d,
    /// The same, comma-separated
    Meta2dCsv,
    /// Every gene with a score that follows its rank, for GSEA
    Rnk,
    /// The periodic genes with their peak times, for phase set enrichment analysis
    Psea,
    /// Each class of a comparison as a gene set
    Gmt,
}

impl ExportArgs {
    /// `None` for the lists of a comparison's classes.
    fn of_one_analysis(&self) -> Option<Format> {
        match self.format? {
            FormatName::Meta2d => Some(Format::Meta2d),
            FormatName::Meta2dCsv => Some(Format::Meta2dCsv),
            FormatName::Rnk => Some(Format::Rnk),
            FormatName::Psea => Some(Format::Psea),
            FormatName::Gmt => None,
        }
    }
}

pub fn run(args: &ExportArgs, console: &Console) -> Result<()> {
    let stored = Stored::open(&args.folder)?;
    console.warn_all(&stored.warnings);
    stored.verify_tables()?;
    let text = match args.of_one_analysis() {
        Some(format) if args.condition.is_none() && !stored.has(names::COMPARISON) => {
            of_analysis(&stored.analysis()?, format, console)
        }
        _ => of_comparison(&stored.comparison()?, args, console)?,
    };
    console::print(|out| out.write_all(&text))
}

fn of_analysis(analysis: &Analysis, format: Format, console: &Console) -> Vec<u8> {
    if format == Format::Psea {
        let period = analysis.fit.experiments[0].period.mean;
        console
            .note(&format!("In PSEA, set the domain from 0 to {period:.2}, the first experiment's period."));
    }
    results::export(analysis, format)
}

fn of_comparison(comparison: &Comparison, args: &ExportArgs, console: &Console) -> Result<Vec<u8>> {
    let (names, conditions) = (&comparison.setup.conditions, &comparison.conditions);
    let chosen =
        args.condition.as_ref().map(|name| comparison.setup.find(name, "--condition")).transpose()?;
    let choose = |cause: &str, choices: &[String]| {
        Error::input(format!("{}: {cause}", args.folder.display()))
            .with_help(format!("choose with --condition: {}", listed(choices)))
    };
    if let Some(format) = args.of_one_analysis() {
        let chosen = chosen.ok_or_else(|| choose("this format holds the rhythms of one condition", names))?;
        return Ok(of_analysis(&conditions[chosen].analysis, format, console));
    }
    let compared = match chosen {
        Some(0) => return Err(choose("the reference has no classes", &names[1..])),
        Some(chosen) => &conditions[chosen..=chosen],
        None => comparison.others(),
    };
    match (args.class, compared) {
        (None, _) => Ok(diff::class_lists(comparison, compared)),
        (Some(class), [condition]) => Ok(diff::gene_list(comparison, condition, class)),
        (Some(_), _) => Err(choose("several conditions are compared with the reference", &names[1..])),
    }
}
