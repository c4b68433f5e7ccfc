//! `evaluate`: the results against known genes.

use std::path::{Path, PathBuf};

use clap::Args;
use cophase_analysis::evaluate::{self, Evaluation, GeneList, Scope};
use cophase_core::Result;
use cophase_models::BothModels;
use cophase_read::read_gene_list;
use cophase_read::text::NamedFile;
use cophase_report::wording::counted;
use cophase_results::{Part, names};

use crate::api::Saved;
use crate::cli::amendment::Amendment;
use crate::cli::closing::{self, aligned};
use crate::cli::console::Console;
use crate::cli::monitor::Monitor;

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase evaluate results --known known_periodic.txt")]
pub struct EvaluateArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A file of genes that are known to cycle, one a line
    #[arg(long, value_name = "LIST")]
    known: PathBuf,
    /// A file of genes that are known not to cycle [default: all other genes]
    #[arg(long, value_name = "LIST")]
    negatives: Option<PathBuf>,
    /// Do not redraw the report
    #[arg(long)]
    no_report: bool,
}

fn list_named_after(file: &Path) -> Result<GeneList> {
    let name = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy().into_owned();
    Ok(GeneList { name, genes: read_gene_list(&NamedFile::at(file))? })
}

pub fn run(args: &EvaluateArgs, console: &Console) -> Result<()> {
    let mut amendment = Amendment::open(&args.folder, true)?;
    amendment.require_closed(&[Part::Evaluation, Part::Report])?;
    let known = list_named_after(&args.known)?;
    let negatives = args.negatives.as_deref().map(list_named_after).transpose()?;
    let results = &mut amendment.results;
    let evaluation = evaluate::evaluate(
        &results.analysis,
        &known,
        negatives.as_ref(),
        &BothModels,
        &Monitor::new(console),
    )?;
    let (findings, warnings) = (performance(&evaluation), evaluation.warnings.clone());

    let mut stale = vec![Part::Evaluation];
    // A page that shows the earlier evaluation must not outlive it.
    if results.evaluation.replace(evaluation).is_some() || !args.no_report {
        stale.push(Part::Report);
    }
    let mut files = results.evaluation_files()?;
    let mut places = format!("Table:  {}", args.folder.join(names::EVALUATION_TABLE).display());
    if !args.no_report {
        files.extend(results.report_files()?);
        places += &format!("\n{}", closing::report_place(&args.folder));
    }
    amendment.commit(&stale, &files, console)?;
    console.tell(&[findings])?;
    console.warn_all(&warnings);
    console.tell(&[places])
}

fn performance(evaluation: &Evaluation) -> String {
    let rows = evaluation.rows.iter().filter(|row| row.scope == Scope::All).map(|row| {
        let auc = row.auc.map_or("NA".to_owned(), |auc| format!("{auc:.3}"));
        let tops = row.known_in_top.iter().filter(|(top, _)| *top < row.genes);
        let tops: Vec<_> = tops.map(|(top, known)| format!("{known} of {top}")).collect();
        [row.method.name().to_owned(), auc, tops.join(", ")]
    });
    let others = match &evaluation.negatives {
        Some(negatives) => counted(negatives.matched, "negative"),
        None => "all other genes".to_owned(),
    };
    let header = ["method", "AUC", "known among the best"].map(str::to_owned);
    let known = counted(evaluation.known.matched, "known gene");
    format!("{known} against {others}, in all experiments:\n{}", aligned([header].into_iter().chain(rows)))
}
