//! Where a command writes its results.

use std::path::PathBuf;

use clap::Args;
use cophase_core::Result;
use cophase_results::Folder;

use super::closing;
use super::console::Console;
use super::monitor::Monitor;
use crate::api::{Results, Saved, claim_for_results};

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The folder to write. Earlier results in it are replaced, and other files are left alone
    #[arg(short = 'o', long = "output", value_name = "DIR")]
    pub folder: PathBuf,
    /// Leave out report.html and the figures
    #[arg(long)]
    pub no_report: bool,
}

impl OutputArgs {
    pub fn claim(&self) -> Result<Folder> {
        claim_for_results(&self.folder, !self.no_report)
    }

    /// Writes the results and sums them up, with a command's own `findings` after the usual ones.
    pub fn deliver(
        &self,
        folder: Folder,
        results: &Results,
        findings: &[String],
        console: &Console,
    ) -> Result<()> {
        self.announce(console);
        let set_aside = results.write(folder, !self.no_report, &Monitor::new(console))?;
        self.sum_up(results, findings, &set_aside, console)
    }

    pub fn announce(&self, console: &Console) {
        console.say(if self.no_report { "writing tables" } else { "writing tables and the report" });
    }

    /// Tells the user what was written. `set_aside` are the warnings that writing gave.
    pub fn sum_up(
        &self,
        results: &Results,
        findings: &[String],
        set_aside: &[String],
        console: &Console,
    ) -> Result<()> {
        let analysis = &results.analysis;
        let periods = (!analysis.is_plate()).then(|| closing::periods(&analysis.dataset, &analysis.fit));
        let own = [closing::design(&analysis.dataset), closing::calls(analysis)].into_iter().chain(periods);
        console.tell(&own.chain(findings.iter().cloned()).collect::<Vec<_>>())?;
        let of_subsets = results.subsets.iter().flat_map(|subsets| &subsets.warnings);
        console.warn_all(results.warnings().iter().chain(of_subsets).chain(set_aside));
        console.tell(&[closing::places(&self.folder, !self.no_report)])
    }
}
