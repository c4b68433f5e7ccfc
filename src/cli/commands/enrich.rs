//! `enrich`: the gene sets that cycle, and when; or that change between conditions.

use std::path::PathBuf;

use clap::Args;
use cophase_analysis::diff::Comparison;
use cophase_analysis::enrich::{
    Altered, Enrichment, FEWEST_GENES, SetChanges, TestedSet, enrich, enrich_comparison,
};
use cophase_core::Result;
use cophase_read::GeneSets;
use cophase_report::TimeWriter;
use cophase_report::diff::set_findings;
use cophase_report::wording::{count, counted, decimals};
use cophase_results::{Part, names};

use crate::api::Saved;
use crate::cli::amendment::{Amendment, Opened};
use crate::cli::closing::{self, aligned};
use crate::cli::console::Console;
use crate::cli::label_args::LabelArgs;

const SETS_SHOWN: usize = 10;
const LONGEST_NAME: usize = 56;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase enrich results --sets reactome.gmt
  cophase enrich results --sets reactome.gmt --aliases symbols.tsv

The folder keeps the aliases and the darkness.")]
pub struct EnrichArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A GMT file, as from MSigDB or Reactome: on each line a set's name, a description and its genes
    #[arg(long, value_name = "FILE")]
    sets: PathBuf,
    #[command(flatten)]
    labels: LabelArgs,
    /// Do not redraw the report
    #[arg(long)]
    no_report: bool,
}

pub fn run(args: &EnrichArgs, console: &Console) -> Result<()> {
    match Opened::new(&args.folder, true)? {
        Opened::Analysis(mut amendment) => {
            prepare(&mut amendment, args)?;
            let results = &mut amendment.results;
            let enrichment = enrich(&results.analysis, GeneSets::read(&args.sets)?.as_ref())?;
            let period = results.analysis.fit.experiments[0].period.mean;
            let paragraphs = findings(&enrichment, &TimeWriter::new(results.study(), period));
            let warnings = enrichment.warnings.clone();
            let had_sets = results.enrichment.replace(enrichment).is_some();
            deliver(&amendment, args, &Outcome { paragraphs, warnings, had_sets }, console)
        }
        Opened::Comparison(mut amendment) => {
            prepare(&mut amendment, args)?;
            let results = &mut amendment.results;
            let changes = enrich_comparison(&results.comparison, GeneSets::read(&args.sets)?.as_ref())?;
            let paragraphs = changes_found(&results.comparison, &changes);
            let warnings = changes.rhythms.warnings.clone();
            let had_sets = results.set_changes.replace(changes).is_some();
            deliver(&amendment, args, &Outcome { paragraphs, warnings, had_sets }, console)
        }
    }
}

fn prepare(amendment: &mut Amendment<impl Saved>, args: &EnrichArgs) -> Result<()> {
    let tables: &[Part] = if args.labels.are_given() { &[Part::Analysis, Part::Evaluation] } else { &[] };
    amendment.require_closed(&[&[Part::Enrichment, Part::Report], tables].concat())?;
    args.labels.apply(&mut amendment.results)
}

struct Outcome {
    paragraphs: Vec<String>,
    warnings: Vec<String>,
    had_sets: bool,
}

fn deliver(
    amendment: &Amendment<impl Saved>,
    args: &EnrichArgs,
    outcome: &Outcome,
    console: &Console,
) -> Result<()> {
    let results = &amendment.results;
    let mut stale = vec![Part::Enrichment];
    // A page that shows the earlier sets must not outlive them.
    if outcome.had_sets || !args.no_report {
        stale.push(Part::Report);
    }
    let mut files = results.data_files()?;
    files.retain(|file| {
        args.labels.are_given() || file.part == Part::Enrichment || file.path == names::WORKBOOK
    });
    let mut places =
        format!("Table:  {} (also in results.xlsx)", args.folder.join(names::GENE_SETS).display());
    if !args.no_report {
        files.extend(results.report_files()?);
        places += &format!("\n{}", closing::report_place(&args.folder));
    }
    amendment.commit(&stale, &files, console)?;
    console.tell(&outcome.paragraphs)?;
    console.warn_all(&outcome.warnings);
    console.tell(&[places])
}

/// What was matched and tested, and the number of sets that pass each test.
fn tally(enrichment: &Enrichment, passing: impl IntoIterator<Item = (&'static str, usize)>) -> String {
    format!(
        "{} of the {} in {} match the study.\n\
         {} of {} have {FEWEST_GENES} or more measured genes, and were tested. At a false discovery rate of {}:\n{}",
        count(enrichment.matched_names),
        counted(enrichment.names, "gene name"),
        enrichment.source,
        count(enrichment.count(|_, set| set.enrichment.is_some())),
        counted(enrichment.sets.len(), "set"),
        enrichment.fdr,
        aligned(passing.into_iter().map(|(test, sets)| [test.to_owned(), count(sets)])),
    )
}

fn shortened(name: &str) -> String {
    let cut = if name.chars().nth(LONGEST_NAME).is_some() { "…" } else { "" };
    name.chars().take(LONGEST_NAME).collect::<String>() + cut
}

fn findings(enrichment: &Enrichment, times: &TimeWriter) -> Vec<String> {
    let passing = [
        ("rich in periodic genes", enrichment.count(Enrichment::is_enriched)),
        ("peaking together", enrichment.count(Enrichment::peaks_together)),
    ];
    let mut paragraphs = vec![tally(enrichment, passing)];
    let is_found = |set: &&TestedSet| enrichment.is_enriched(set) || enrichment.peaks_together(set);
    let mut best = enrichment.leaders().map(|(_, set)| set).filter(is_found).take(SETS_SHOWN).peekable();
    let has_any = best.peek().is_some();
    let rows = best.map(|set| {
        let peak = set.peak_time.filter(|_| enrichment.peaks_together(set));
        [
            shortened(&set.name),
            format!("{} of {}", count(set.periodic), count(set.members.len())),
            decimals(set.expected, 1),
            peak.map_or("–".into(), |time| times.time(time)),
        ]
    });
    if has_any {
        let header = ["set", "periodic", "expected", "shared peak"].map(str::to_owned);
        paragraphs.push(format!(
            "The best, without near-duplicates:\n{}",
            aligned([header].into_iter().chain(rows))
        ));
    }
    paragraphs
}

fn changes_found(comparison: &Comparison, changes: &SetChanges) -> Vec<String> {
    let rich_in = |class| changes.sets_that(|row| changes.is_rich_in(row, class));
    let passing = [
        ("rich in rhythms that differ", rich_in(Altered::Differs)),
        ("rich in lost rhythms", rich_in(Altered::Loss)),
        ("rich in gained rhythms", rich_in(Altered::Gain)),
        ("rich in changed rhythms", rich_in(Altered::Change)),
        ("shifted unlike other genes", changes.sets_that(|row| changes.shifts(row))),
        ("rich in levels that differ", rich_in(Altered::Level)),
    ];
    let mut paragraphs = vec![tally(&changes.rhythms, passing)];
    let rows = changes.leaders().take(SETS_SHOWN).map(|row| {
        let set = &changes.rhythms.sets[row.set];
        let condition = comparison.conditions[row.condition].name.clone();
        [shortened(&set.name), count(set.members.len()), condition, set_findings(comparison, changes, row)]
    });
    if changes.leaders().next().is_some() {
        let header = ["set", "genes", "condition", "finding"].map(str::to_owned);
        paragraphs.push(format!(
            "The best, without near-duplicates:\n{}",
            aligned([header].into_iter().chain(rows))
        ));
    }
    paragraphs
}
