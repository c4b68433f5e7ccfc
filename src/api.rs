//! The library's front door: run a study, read its tables, save and load them.

mod design;
mod diff;
mod power;
mod saved;
mod time;

use std::path::Path;

use cophase_analysis::Analysis;
use cophase_analysis::enrich::{Enrichment, enrich};
use cophase_analysis::evaluate::Evaluation;
use cophase_analysis::subsets::SubsetComparison;
use cophase_core::data::{Dataset, TimeUnit};
use cophase_core::model::Settings;
use cophase_core::{Observer, Result, Silent};
use cophase_models::BothModels;
use cophase_read::GeneSets;
use cophase_read::prepare::prepare;
use cophase_read::study::Study;
use cophase_report::plot::{PlotSettings, Source};
use cophase_report::{self as report, Figure};
use cophase_results::{self as results, Folder, NewFile, Part, Stored, StreamedFile, Table, names, tables};

pub use diff::{DiffResults, diff, load_diff};
pub use power::Power;
pub(crate) use saved::Saved;
use saved::claim;
pub use time::{Clock, TimeSettings, Times, time};
#[cfg(feature = "cli")]
pub(crate) use {
    diff::claim_for_comparison,
    saved::{catching_bugs, commit},
    time::claim_for_times,
};

/// A finished analysis. Its tables have the columns and the values of the files in a results folder.
#[derive(Clone, Debug)]
pub struct Results {
    pub(crate) analysis: Analysis,
    pub(crate) evaluation: Option<Evaluation>,
    pub(crate) subsets: Option<SubsetComparison>,
    pub(crate) enrichment: Option<Enrichment>,
}

/// Reads a study's data, fits the model and calls the periodic genes, on the current rayon pool.
pub fn run(study: &Study, settings: &Settings, observer: &dyn Observer) -> Result<Results> {
    settings.validate()?;
    Analysis::run(prepare(study)?, settings, &BothModels, observer).map(Results::new)
}

/// Opens a results folder that this or an earlier release wrote. The input files are not needed.
pub fn load(folder: impl AsRef<Path>) -> Result<Results> {
    let stored = Stored::open(folder.as_ref())?;
    stored.verify_tables()?;
    Results::read(&stored)
}

impl Results {
    /// A row for each gene, best first: `genes.tsv`.
    pub fn genes(&self) -> Table {
        tables::genes(&self.analysis).whole()
    }

    /// A row for each experiment: `experiments.tsv`.
    pub fn experiments(&self) -> Table {
        tables::experiments(&self.analysis.fit)
    }

    /// A row for each gene in each experiment: `series.tsv`.
    pub fn series(&self) -> Table {
        tables::series(&self.analysis).whole()
    }

    /// A row for each sample, with its noise and its fitted time: `samples.tsv`.
    pub fn samples(&self) -> Table {
        results::sample_table([&self.analysis])
    }

    /// Where subjects gave several samples, how early or late each one's clock is: `subjects.tsv`.
    pub fn subjects(&self) -> Option<Table> {
        results::tables::subjects(&cophase_analysis::subjects::clocks(&self.analysis))
    }

    /// The input rows that were dropped or merged: `skipped.tsv`.
    pub fn skipped(&self) -> Table {
        tables::skipped(&self.analysis.dataset)
    }

    /// The experiment parameters at each kept sweep, one chain after another: `draws.tsv`. The robust model has no
    /// chains, and so no rows.
    pub fn draws(&self) -> Table {
        tables::draws(&self.analysis.fit)
    }

    /// Tests gene sets, as `cophase enrich` does, in place of any that were tested before.
    ///
    /// Returns warnings about the sets. [`gene_sets`](Self::gene_sets) then gives the table, and a saved folder holds it.
    pub fn enrich(&mut self, sets: &GeneSets) -> Result<Vec<String>> {
        Ok(self.enrichment.insert(enrich(&self.analysis, sets.as_ref())?).warnings.clone())
    }

    /// A row for each gene set, best first, once some have been tested: `gene_sets.tsv`.
    pub fn gene_sets(&self) -> Option<Table> {
        Some(results::gene_set_table(&self.analysis, self.enrichment.as_ref()?))
    }

    /// What these designs would find, with this study's noise and rhythms, as `cophase power` says it.
    ///
    /// A design lists every sample's time: `0,4,8,12`, `0:44:4`, or `0:20:4x3` for three samples at each.
    pub fn power(&self, designs: &[impl AsRef<str>]) -> Result<Power> {
        Power::of_rhythms(&self.analysis, designs)
    }

    /// The settings of the run.
    pub fn settings(&self) -> &Settings {
        &self.analysis.fit.settings
    }

    /// The unit of all times and periods, if the study names one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.analysis.dataset.time_unit
    }

    /// What was guessed or defaulted while reading the input, a sentence each.
    pub fn notes(&self) -> &[String] {
        &self.analysis.dataset.notes
    }

    /// Reasons to doubt the results, a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        results::warnings(&self.analysis)
    }

    /// The design in one line, with what was merged and allowed for.
    pub fn design(&self) -> String {
        cophase_report::design::in_words(&self.analysis.dataset)
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&results::summary::of_analysis(&self.analysis)?).into_owned())
    }

    /// Draws a gene's data and fitted curves. An alias will do, in any letter case.
    pub fn plot(&self, gene: &str) -> Result<Figure> {
        report::gene_figure(&self.analysis, self.find_genes(&[gene])?[0])
    }

    /// Draws several genes in one figure, or a heatmap of them, as `cophase plot` does into a file.
    pub fn plot_genes(&self, genes: &[impl AsRef<str>], settings: &PlotSettings) -> Result<Figure> {
        self.figure(genes, settings)
    }

    /// Gives the genes the other names in a table of aliases, for gene sets, figures and the report. None is renamed.
    pub fn add_aliases(&mut self, file: impl AsRef<Path>) -> Result<()> {
        self.learn_aliases(file.as_ref())
    }

    /// Writes a results folder, as `cophase run` does: all or nothing, and never over a file of the user's.
    ///
    /// Returns a warning for each earlier result that had been edited, and so was renamed and not replaced.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_results(folder.as_ref(), true)?, true, &Silent)
    }

    /// Like [`save`](Self::save), without the page and the figures.
    pub fn save_without_report(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_results(folder.as_ref(), false)?, false, &Silent)
    }

    pub(crate) fn new(analysis: Analysis) -> Self {
        Self { analysis, evaluation: None, subsets: None, enrichment: None }
    }

    pub(crate) fn evaluation_files(&self) -> Result<Vec<NewFile>> {
        let Some(evaluation) = &self.evaluation else { return Ok(Vec::new()) };
        Ok(vec![
            Part::Evaluation.file(names::EVALUATION_TABLE, evaluation.to_tsv().into_bytes()),
            Part::Evaluation.file(names::EVALUATION, results::stored_json(evaluation)?),
        ])
    }
}

impl Saved for Results {
    fn read(stored: &Stored) -> Result<Self> {
        Ok(Self {
            analysis: stored.analysis()?,
            evaluation: stored.optional(names::EVALUATION)?,
            subsets: stored.optional(names::SUBSETS)?,
            enrichment: stored.optional(names::ENRICHMENT)?,
        })
    }

    fn study(&self) -> &Dataset {
        &self.analysis.dataset
    }

    fn studies_mut(&mut self) -> impl Iterator<Item = &mut Dataset> {
        std::iter::once(&mut self.analysis.dataset)
    }

    fn source(&self) -> Source<'_> {
        Source::Analysis(&self.analysis)
    }

    fn gene_figure(&self, gene: usize) -> Result<Figure> {
        report::gene_figure(&self.analysis, gene)
    }

    fn report_files(&self) -> Result<Vec<NewFile>> {
        let follow_ups = report::FollowUps {
            evaluation: self.evaluation.as_ref(),
            subsets: self.subsets.as_ref(),
            enrichment: self.enrichment.as_ref(),
        };
        Ok(Part::Report.files(report::render(&self.analysis, follow_ups)?))
    }

    fn streamed_files(&self) -> Result<Vec<StreamedFile<'_>>> {
        let gene_sets = self.gene_sets();
        let mut files = results::analysis_files(&self.analysis, gene_sets.as_ref())?;
        files.extend(self.evaluation_files()?.into_iter().map(StreamedFile::from));
        if let Some((enrichment, table)) = self.enrichment.as_ref().zip(gene_sets) {
            files.push(Part::Enrichment.file(names::GENE_SETS, table.to_tsv()).into());
            files.push(Part::Enrichment.file(names::ENRICHMENT, results::stored_json(enrichment)?).into());
        }
        if let Some(subsets) = &self.subsets {
            files.push(Part::Analysis.file(names::SUBSETS, results::stored_json(subsets)?).into());
        }
        Ok(files)
    }
}

/// Takes the folder that an analysis will be written to.
pub(crate) fn claim_for_results(folder: &Path, report: bool) -> Result<Folder> {
    claim(folder, &names::TABLES, report)
}
