//! `evaluate` and `subsets`: the results against known genes, and against parts of the study.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::Result;
use crate::api::{Results, Saved};
use crate::cli::closing::{self, aligned};
use crate::cli::console::Console;
use crate::cli::input_args::InputArgs;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::cli::redraw::Amendment;
use crate::cli::settings_args::SettingsArgs;
use crate::compare::{self, Evaluation, GeneList, Scope, SubsetComparison};
use crate::evidence::Analysis;
use crate::input::read_gene_list;
use crate::report::wording::{count, counted};
use crate::results::{Part, names};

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

#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  cophase subsets study.toml --by lab --list Spellman=spellman.txt -o results"
)]
pub struct SubsetsArgs {
    /// The tag whose values group the experiments
    #[arg(long, value_name = "TAG")]
    by: String,
    /// A published gene list to compare with; may be repeated
    #[arg(long = "list", value_name = "NAME=FILE", value_parser = parse_list)]
    lists: Vec<(String, PathBuf)>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

fn parse_list(text: &str) -> std::result::Result<(String, PathBuf), &'static str> {
    match text.split_once('=') {
        Some((name, file)) if !name.is_empty() && !file.is_empty() => Ok((name.to_owned(), file.into())),
        _ => Err("write NAME=FILE, as in Spellman=spellman.txt"),
    }
}

fn list_named_after(file: &Path) -> Result<GeneList> {
    let name = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy().into_owned();
    Ok(GeneList { name, genes: read_gene_list(file)? })
}

pub fn evaluate(args: &EvaluateArgs, console: &Console) -> Result<()> {
    let mut amendment = Amendment::open(&args.folder, true)?;
    amendment.require_closed(&[Part::Evaluation, Part::Report])?;
    let known = list_named_after(&args.known)?;
    let negatives = args.negatives.as_deref().map(list_named_after).transpose()?;
    let results = &mut amendment.results;
    let evaluation =
        compare::evaluate(&results.analysis, &known, negatives.as_ref(), &Monitor::new(console))?;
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

pub fn subsets(args: &SubsetsArgs, console: &Console) -> Result<()> {
    let settings = args.settings.settings()?;
    let study = args.input.study()?;
    let lists = (args.lists.iter())
        .map(|(name, file)| Ok(GeneList { name: name.clone(), genes: read_gene_list(file)? }))
        .collect::<Result<Vec<_>>>()?;
    let folder = args.output.claim()?;
    let dataset = crate::cli::run::read(&study, console)?;
    compare::check_subsets(&dataset, &args.by, &lists)?;
    let analysis = Analysis::run(dataset, &settings, &Monitor::new(console))?;
    console.say(&format!("refitting each {}", args.by));
    let comparison = compare::subsets(&analysis, &args.by, &lists, &Monitor::new(console))?;
    let findings = [agreement(&comparison)];
    args.output.deliver(
        folder,
        &Results { subsets: Some(comparison), ..Results::new(analysis) },
        &findings,
        console,
    )
}

fn agreement(comparison: &SubsetComparison) -> String {
    let rows = comparison.subsets.iter().map(|subset| {
        [
            subset.name.clone(),
            count(subset.called),
            format!("from {}", counted(subset.experiments.len(), "experiment")),
        ]
    });
    let only = format!("of which no subset calls {}", count(comparison.overlap.only_combined.len()));
    let combined = ["combined".to_owned(), count(comparison.combined_called), only];
    format!("Called by the strict rule, for each {}:\n{}", comparison.tag, aligned(rows.chain([combined])))
}
