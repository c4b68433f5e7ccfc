//! `cophase check`: how each file was read, without fitting.

use cophase_core::text::Doubt;
use std::io::{self, Write};

use clap::Args;
use cophase_analysis::diff::{DiffSettings, Setup};
use cophase_core::Result;
use cophase_core::data::{Dataset, Experiment, Replicates, Scale};
use cophase_core::text::{counted, inert, rounded, sentences};
use cophase_read::Aim;
use cophase_read::prepare::{Design, prepare_despite, shared_genes, tally_reasons};
use cophase_report::design;

use crate::cli::console::{Console, print, printable};
use crate::cli::diff::ConditionArgs;
use crate::cli::input_args::InputArgs;

/// Say how each file is read, without fitting
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase check study.toml
  cophase check liver.csv --period 24 --table
  cophase check liver.csv --period 24 --design > design.csv
  cophase check counts.tsv --samples sheet.csv --by genotype --period 24")]
pub struct CheckArgs {
    /// Print the prepared values instead, as TSV: experiment, gene, time, value
    #[arg(long)]
    table: bool,
    /// Print each sample's time, condition, specimen and subject instead, as a sheet to correct and give to --samples
    #[arg(long, conflicts_with = "table")]
    design: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    /// Read the input as `diff` does. The flags above imply it
    #[arg(long, help_heading = "Conditions")]
    diff: bool,
}

pub fn run(arguments: &CheckArgs, console: &Console) -> Result<()> {
    let (study, choices) = (arguments.input.study()?, arguments.conditions.settings());
    let compares = arguments.diff || choices != DiffSettings::default();
    let aim = if compares {
        Aim::comparing(choices.by.as_deref(), choices.along.as_deref())?
    } else {
        Aim::OneCondition
    };
    if arguments.design {
        let design = Design::of(&study, aim)?;
        print(|out| out.write_all(design.to_csv().as_bytes()))?;
        console.warn_all(&sentences(&design.findings.warnings));
        return Ok(());
    }
    let mut dataset = prepare_despite(&study, aim, &[Doubt::Values])?.dataset;
    if compares {
        let setup = Setup::new(&dataset, &choices)?;
        dataset.notes.extend(setup.notes);
    }
    if arguments.table {
        print(|out| write_values(&dataset, out))?;
        dataset.notes.iter().for_each(|note| console.note(note));
    } else {
        print(|out| out.write_all(printable(&describe(&dataset)).as_bytes()))?;
    }
    console.warn_all(&dataset.warnings);
    Ok(())
}

/// A row for each observation; gaps have none.
fn write_values(dataset: &Dataset, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "experiment\tgene\ttime\tvalue")?;
    for experiment in &dataset.experiments {
        let times: Vec<_> = experiment.times.iter().map(f64::to_string).collect();
        for (row, &gene) in experiment.genes.iter().enumerate() {
            let gene = inert(&dataset.genes[gene as usize]);
            for (time, value) in times.iter().zip(experiment.series(row)).filter(|(_, value)| !value.is_nan())
            {
                writeln!(out, "{}\t{gene}\t{time}\t{value}", experiment.name)?;
            }
        }
    }
    Ok(())
}

fn describe(dataset: &Dataset) -> String {
    let mut lines = Vec::new();
    for (experiment, shared) in dataset.experiments.iter().zip(shared_genes(dataset)) {
        lines.push(experiment.name.clone());
        let facts = facts(dataset, experiment, shared).into_iter().filter(|(_, fact)| !fact.is_empty());
        lines.extend(facts.map(|(label, fact)| format!("  {label:<8} {fact}")));
        lines.push(String::new());
    }
    lines.extend(dataset.notes.iter().map(|note| format!("note: {note}")));
    lines.push(format!("Design: {}", design::in_words(dataset)));
    let (genes, experiments) = (dataset.genes.len(), dataset.experiments.len());
    lines.push(format!("{} in {}\n", counted(genes, "gene"), counted(experiments, "experiment")));
    lines.join("\n")
}

fn facts(dataset: &Dataset, experiment: &Experiment, shared: usize) -> [(&'static str, String); 10] {
    let preparation = &experiment.preparation;
    let unit = dataset.unit_suffix();
    let words = |setting: &Option<String>| setting.clone().unwrap_or_default();
    let skipped: Vec<_> = dataset.skipped.iter().filter(|row| row.experiment == experiment.name).collect();
    let period = match experiment.period {
        period if period.is_fixed() => period.shortest.to_string(),
        period => format!("{} to {}", period.shortest, period.longest),
    };
    let trend = serde_json::json!(experiment.trend);
    let (trend, damping) = (trend.as_str().unwrap_or_default(), if experiment.damping { "" } else { "no " });
    let times = experiment.times.chunk_by(|a, b| a == b).count();
    let averaged = if preparation.replicates == Some(Replicates::Technical) {
        ", technical replicates averaged"
    } else {
        ""
    };
    let subjects = experiment
        .subjects
        .as_ref()
        .map_or(String::new(), |it| format!(", from {}", counted(it.names.len(), "subject")));
    let dropped = match skipped.len() {
        0 => "none".into(),
        count => format!("{} ({})", counted(count, "row"), tally_reasons(skipped)),
    };
    let overlap = format!("{} also in another experiment", counted(shared, "gene"));
    [
        ("file", words(&preparation.file)),
        ("condition", experiment.condition.clone()),
        ("layout", words(&preparation.layout)),
        ("samples", format!("{} at {}{averaged}{subjects}", experiment.times.len(), counted(times, "time"))),
        (
            "times",
            format!("{}{unit}, from {}", list_times(&experiment.times), words(&preparation.times_from)),
        ),
        (
            "scale",
            format!(
                "{}, {}normalised",
                preparation.values.map_or("", Scale::name),
                if preparation.is_normalised() { "" } else { "not " }
            ),
        ),
        ("model", format!("period {period}{unit}, trend {trend}, {damping}damping")),
        ("kept", counted(experiment.genes.len(), "gene")),
        ("dropped", dropped),
        ("overlap", if dataset.experiments.len() > 1 { overlap } else { String::new() }),
    ]
}

/// `0 (×2), 4, 8`; a long list loses its middle.
fn list_times(times: &[f64]) -> String {
    let show = |replicates: &[f64]| match replicates.len() {
        1 => rounded(replicates[0]).to_string(),
        count => format!("{} (×{count})", rounded(replicates[0])),
    };
    let mut shown: Vec<_> = times.chunk_by(|a, b| a == b).map(show).collect();
    if shown.len() > 26 {
        shown.splice(12..shown.len() - 3, ["…".to_string()]);
    }
    shown.join(", ")
}
