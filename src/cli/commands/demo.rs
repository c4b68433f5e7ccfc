//! `demo`: a simulated study, analysed and held against its truth.

use std::path::PathBuf;

use clap::Args;
use cophase_analysis::Analysis;
use cophase_core::Result;
use cophase_models::BothModels;
use cophase_read::study::Study;
use cophase_report::wording::{count, counted};
use cophase_results::Part;
use cophase_simulate::{Recipe, Recovery, simulate};

use crate::api::Results;
use crate::cli::console::Console;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::cli::settings_args::SettingsArgs;

const STUDY_FOLDER: &str = "study";

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase demo")]
pub struct DemoArgs {
    /// The folder for the study and its results
    #[arg(short, long, value_name = "DIR", default_value = "cophase-demo")]
    output: PathBuf,
    /// Genes to simulate
    #[arg(long, value_name = "N", default_value_t = Recipe::demo().genes)]
    genes: usize,
    /// Leave out report.html and the figures
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: &DemoArgs, console: &Console) -> Result<()> {
    let settings = args.settings.settings()?;
    let output = OutputArgs { folder: args.output.clone(), no_report: args.no_report };
    let folder = output.claim()?;
    console.say("simulating a study with the ten designs of Fan, Pyne and Liu (2010)");
    let simulation = simulate(&Recipe { genes: args.genes, seed: settings.seed, ..Recipe::demo() })?;
    let files = simulation.files().into_iter();
    let files = files.map(|(name, content)| Part::Study.file(format!("{STUDY_FOLDER}/{name}"), content));
    console.warn_all(&folder.commit(&[Part::Study], &files.collect::<Vec<_>>())?);

    // Reading the files back makes this the same analysis as `run` on them.
    let study_file = args.output.join(STUDY_FOLDER).join("study.toml");
    let folder = output.claim()?;
    let mut dataset = crate::cli::run::read(&Study::load(&study_file)?, console)?;
    dataset.notes.push("This study is simulated, not measured.".to_owned());
    let analysis = Analysis::run(dataset, &settings, &BothModels, &Monitor::new(console))?;
    let findings = [recovered(&simulation.recovery(&analysis)), format!("Study:  {}", study_file.display())];
    output.deliver(folder, &Results::new(analysis), &findings, console)
}

fn recovered(recovery: &Recovery) -> String {
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let mut lines = vec!["This study is simulated, so its truth is known. Recovered:".to_owned()];
    if let Some(power) = recovery.power() {
        let (found, periodic) = (count(recovery.found), counted(recovery.periodic, "truly periodic gene"));
        lines.push(format!("{found} of the {periodic} ({})", percent(power)));
    }
    let false_calls = counted(recovery.called - recovery.found, "false call");
    lines.push(format!("with {false_calls} ({} of all calls)", percent(recovery.false_discovery_share())));
    if let Some(coverage) = recovery.peak_time_coverage() {
        lines.push(format!("{} of their peak times within the 95% interval", percent(coverage)));
    }
    let (period, shift) = (100.0 * recovery.period_error, recovery.shift_error);
    lines.push(format!("every period within {period:.2}%, and every phase shift within {shift:.3} rad"));
    lines.join("\n  ")
}
