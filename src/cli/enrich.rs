//! `enrich`: the gene sets that cycle, and when.

use std::path::PathBuf;

use clap::Args;

use super::closing::{self, aligned};
use super::console::Console;
use super::redraw::Amendment;
use crate::Result;
use crate::enrich::{Enrichment, FEWEST_GENES, GeneSets, enrich};
use crate::report::wording::{count, counted, decimals, significant, unit};
use crate::results::{Part, names};

const SETS_SHOWN: usize = 10;
const LONGEST_NAME: usize = 56;

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase enrich results --sets reactome.gmt")]
pub struct EnrichArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A GMT file, as from MSigDB or Reactome: on each line a set's name, a description and its genes
    #[arg(long, value_name = "FILE")]
    sets: PathBuf,
    /// Do not redraw the report
    #[arg(long)]
    no_report: bool,
}

pub fn run(args: &EnrichArgs, console: &Console) -> Result<()> {
    let mut amendment = Amendment::open(&args.folder, true)?;
    amendment.require_closed(&[Part::Enrichment, Part::Report])?;
    let results = &mut amendment.results;
    let enrichment = enrich(&results.analysis, &GeneSets::read(&args.sets)?)?;
    let findings = findings(&enrichment, &unit(&results.analysis.dataset));
    let warnings = enrichment.warnings.clone();

    let mut stale = vec![Part::Enrichment];
    // A page that shows the earlier sets must not outlive them.
    if results.enrichment.replace(enrichment).is_some() || !args.no_report {
        stale.push(Part::Report);
    }
    let mut files = results.data_files()?;
    files.retain(|file| file.part == Part::Enrichment || file.path == names::WORKBOOK);
    let mut places =
        format!("Table:  {} (also in results.xlsx)", args.folder.join(names::GENE_SETS).display());
    if !args.no_report {
        files.extend(results.report_files()?);
        places += &format!("\n{}", closing::report_place(&args.folder));
    }
    amendment.commit(&stale, &files, console)?;
    console.tell(&findings)?;
    console.warn_all(&warnings);
    console.tell(&[places])
}

fn findings(enrichment: &Enrichment, unit: &str) -> Vec<String> {
    let mut paragraphs = vec![format!(
        "{} of the {} in {} match the study.\n\
         {} of {} have {FEWEST_GENES} or more measured genes, and were tested. At a false discovery rate of {}:\n{}",
        count(enrichment.matched_names),
        counted(enrichment.names, "gene name"),
        enrichment.source,
        count(enrichment.count(|_, set| set.enrichment.is_some())),
        counted(enrichment.sets.len(), "set"),
        enrichment.fdr,
        aligned([
            ["rich in periodic genes".into(), count(enrichment.count(Enrichment::is_enriched))],
            ["peaking together".into(), count(enrichment.count(Enrichment::peaks_together))],
        ]),
    )];
    let rows = enrichment.leaders().take(SETS_SHOWN).map(|(_, set)| {
        let cut = if set.name.chars().nth(LONGEST_NAME).is_some() { "…" } else { "" };
        let peak = set.peak_time.filter(|_| enrichment.peaks_together(set));
        [
            set.name.chars().take(LONGEST_NAME).collect::<String>() + cut,
            format!("{} of {}", count(set.periodic), count(set.members.len())),
            decimals(set.expected, 1),
            peak.map_or("–".into(), |time| significant(time, 3) + unit),
        ]
    });
    if enrichment.leaders().next().is_some() {
        let header = ["set", "periodic", "expected", "shared peak"].map(str::to_owned);
        paragraphs.push(format!(
            "The best, without near-duplicates:\n{}",
            aligned([header].into_iter().chain(rows))
        ));
    }
    paragraphs
}
