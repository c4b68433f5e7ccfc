//! Comparing conditions from the library: run a comparison, read its tables, save and load them.

use std::path::Path;

use cophase_analysis::diff::{Comparison, DiffSettings, Setup};
use cophase_analysis::enrich::{SetChanges, enrich_comparison};
use cophase_core::data::{Dataset, TimeUnit};
use cophase_core::model::Settings;
use cophase_core::{Observer, Result, Silent};
use cophase_models::BothModels;
use cophase_read::Aim;
use cophase_read::GeneSets;
use cophase_read::prepare::prepare_for;
use cophase_read::study::Study;
use cophase_report::plot::{PlotSettings, Source};
use cophase_report::{self as report, Figure};
use cophase_results::diff::tables;
use cophase_results::{self as results, Folder, NewFile, Part, Stored, StreamedFile, Table, names};

use super::power::Power;
use super::saved::{Saved, claim};

/// A finished comparison of conditions. Its tables have the columns and the values of the files in its folder.
#[derive(Clone, Debug)]
pub struct DiffResults {
    pub(crate) comparison: Comparison,
    pub(crate) set_changes: Option<SetChanges>,
}

/// Reads a study's data, analyses each condition and compares their rhythms, on the current rayon pool.
pub fn diff(
    study: &Study,
    settings: &Settings,
    choices: &DiffSettings,
    observer: &dyn Observer,
) -> Result<DiffResults> {
    settings.validate()?;
    let dataset =
        prepare_for(study, Aim::comparing(choices.by.as_deref(), choices.along.as_deref())?)?.dataset;
    let setup = Setup::new(&dataset, choices)?;
    Comparison::run(dataset, setup, settings, &BothModels, observer).map(DiffResults::new)
}

/// Opens the folder of a comparison. The input files are not needed.
pub fn load_diff(folder: impl AsRef<Path>) -> Result<DiffResults> {
    let stored = Stored::open(folder.as_ref())?;
    stored.verify_tables()?;
    DiffResults::read(&stored)
}

impl DiffResults {
    /// A row for each gene in each two conditions that were compared, clearest first: `differences.tsv`.
    pub fn differences(&self) -> Table {
        tables::differences(&self.comparison).whole()
    }

    /// With several factors, a row for each gene, the clearest interaction first: `interactions.tsv`.
    pub fn interactions(&self) -> Option<Table> {
        tables::interactions(&self.comparison).map(|table| table.whole())
    }

    /// A row for each gene in each condition: `rhythms.tsv`.
    pub fn rhythms(&self) -> Table {
        tables::rhythms(&self.comparison).whole()
    }

    /// A row for each gene, with columns for each condition: `by_condition.tsv`.
    pub fn by_condition(&self) -> Table {
        tables::by_condition(&self.comparison).whole()
    }

    /// A row for each condition, the reference first: `conditions.tsv`.
    pub fn conditions(&self) -> Table {
        tables::conditions(&self.comparison)
    }

    /// A row for each gene, over all conditions: `genes.tsv`.
    pub fn genes(&self) -> Table {
        tables::genes(&self.comparison).whole()
    }

    /// Where wells are compared, a row for each: `wells.tsv`.
    pub fn wells(&self) -> Option<Table> {
        tables::wells(&self.comparison)
    }

    /// Where subjects gave several samples, how early or late each one's clock is: `subjects.tsv`.
    pub fn subjects(&self) -> Option<Table> {
        results::tables::subjects(&self.comparison.subjects())
    }

    /// A row for each experiment: `experiments.tsv`.
    pub fn experiments(&self) -> Table {
        tables::experiments(&self.comparison)
    }

    /// A row for each gene in each experiment: `series.tsv`.
    pub fn series(&self) -> Table {
        tables::series(&self.comparison).whole()
    }

    /// A row for each sample, as its own condition's genes judge it: `samples.tsv`.
    pub fn samples(&self) -> Table {
        tables::samples(&self.comparison)
    }

    /// The input rows that were dropped or merged: `skipped.tsv`.
    pub fn skipped(&self) -> Table {
        results::tables::skipped(&self.comparison.study)
    }

    /// The changes that these designs would find, with each in every condition. See [`Results::power`](crate::Results::power).
    pub fn power(&self, designs: &[impl AsRef<str>]) -> Result<Power> {
        Power::of_changes(&self.comparison, designs)
    }

    /// Tests gene sets, as `cophase enrich` does, in place of any that were tested before.
    ///
    /// Returns warnings about the sets. [`gene_sets`](Self::gene_sets) then gives the table, and a saved folder holds it.
    pub fn enrich(&mut self, sets: &GeneSets) -> Result<Vec<String>> {
        Ok(self
            .set_changes
            .insert(enrich_comparison(&self.comparison, sets.as_ref())?)
            .rhythms
            .warnings
            .clone())
    }

    /// A row for each gene set in each condition but the reference, once some have been tested: `gene_sets.tsv`.
    pub fn gene_sets(&self) -> Option<Table> {
        Some(results::changed_set_table(&self.comparison, self.set_changes.as_ref()?))
    }

    /// The settings of each condition's analysis.
    pub fn settings(&self) -> &Settings {
        self.comparison.settings()
    }

    /// The unit of all times and periods, if the study names one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.comparison.study.time_unit
    }

    /// The design in one line, with what was merged and allowed for.
    pub fn design(&self) -> String {
        report::design::in_words(&self.comparison.study)
    }

    /// What was guessed or defaulted, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        self.comparison.notes()
    }

    /// Reasons to doubt the results, a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        results::diff::warnings(&self.comparison)
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&results::diff::summary(&self.comparison)?).into_owned())
    }

    /// Draws a gene's data and fitted curves in each condition. An alias will do, in any letter case.
    pub fn plot(&self, gene: &str) -> Result<Figure> {
        self.gene_figure(self.find_genes(&[gene])?[0])
    }

    /// Draws several genes in one figure, or a heatmap of them, as `cophase plot` does into a file.
    pub fn plot_genes(&self, genes: &[impl AsRef<str>], settings: &PlotSettings) -> Result<Figure> {
        self.figure(genes, settings)
    }

    /// Gives the genes the other names in a table of aliases, for gene sets, figures and the report. None is renamed.
    pub fn add_aliases(&mut self, file: impl AsRef<Path>) -> Result<()> {
        self.learn_aliases(file.as_ref())
    }

    /// Writes a results folder, as `cophase diff` does: all or nothing, and never over a file of the user's.
    ///
    /// Returns a warning for each earlier result that had been edited, and so was renamed and not replaced.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_comparison(folder.as_ref(), true)?, true, &Silent)
    }

    /// Like [`save`](Self::save), without the page and the figures.
    pub fn save_without_report(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(claim_for_comparison(folder.as_ref(), false)?, false, &Silent)
    }

    pub(crate) fn new(comparison: Comparison) -> Self {
        Self { comparison, set_changes: None }
    }
}

impl Saved for DiffResults {
    fn read(stored: &Stored) -> Result<Self> {
        Ok(Self { comparison: stored.comparison()?, set_changes: stored.optional(names::SET_CHANGES)? })
    }

    fn study(&self) -> &Dataset {
        &self.comparison.study
    }

    fn studies_mut(&mut self) -> impl Iterator<Item = &mut Dataset> {
        let Comparison { study, conditions, .. } = &mut self.comparison;
        [study].into_iter().chain(conditions.iter_mut().map(|condition| &mut condition.analysis.dataset))
    }

    fn source(&self) -> Source<'_> {
        Source::Comparison(&self.comparison)
    }

    fn gene_figure(&self, gene: usize) -> Result<Figure> {
        Ok(report::diff::gene_figure(&self.comparison, gene))
    }

    fn report_files(&self) -> Result<Vec<NewFile>> {
        Ok(Part::Report.files(report::diff::render(&self.comparison, self.set_changes.as_ref())?))
    }

    fn streamed_files(&self) -> Result<Vec<StreamedFile<'_>>> {
        let gene_sets = self.gene_sets();
        let mut files = results::diff::comparison_files(&self.comparison, gene_sets.as_ref())?;
        if let Some((changes, table)) = self.set_changes.as_ref().zip(gene_sets) {
            files.push(Part::Enrichment.file(names::GENE_SETS, table.to_tsv()).into());
            files.push(Part::Enrichment.file(names::SET_CHANGES, results::stored_json(changes)?).into());
        }
        Ok(files)
    }
}

/// Takes the folder that a comparison will be written to.
pub(crate) fn claim_for_comparison(folder: &Path, report: bool) -> Result<Folder> {
    claim(folder, &names::COMPARISON_TABLES, report)
}
