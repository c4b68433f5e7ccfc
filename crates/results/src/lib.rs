//! The results folder, written and read.

pub mod diff;
mod files;
mod folder;
mod layout;
mod long_table;
mod merge;
pub mod names;
mod outputs;
mod shard;
mod table;
pub mod time;
mod wire;

use cophase_core::text::{Findings, Warning};
use outputs::{export, gene_sets, power, samples, workbook};
pub use outputs::{summary, tables};

pub use export::{Format, export};
pub use files::{analysis_files, fit_files, shard_files};
pub use folder::{
    EARLIER_RESULTS, Folder, NewFile, Part, Stored, StreamedFile, file_stems, whole_folder, within,
};
pub use gene_sets::{changed_set_table, gene_set_table};

pub use layout::analysis_of;
pub use merge::{MergedAnalysis, MergedComparison};
pub use power::power_table;
pub use samples::sample_table;
pub use shard::{FittedStudy, Shard};
pub use table::{Column, Table};

use cophase_analysis::Analysis;
use cophase_core::data::Dataset;
use cophase_core::{Error, Result};

/// The version of the folder's layout, in `summary.json`, the manifest and each binary file.
const FORMAT_VERSION: u32 = 4;

/// The analysis's own warnings, and one if the tables have to spell names differently.
pub fn warnings(analysis: &Analysis) -> Vec<String> {
    analysis.warnings.iter().cloned().chain(about_formulas(&analysis.dataset)).collect()
}

fn about_formulas(dataset: &Dataset) -> Vec<String> {
    let names = (dataset.genes.iter())
        .chain(dataset.experiments.iter().map(|experiment| &experiment.name))
        .chain(dataset.skipped.iter().map(|row| &row.gene));
    let formulas: std::collections::BTreeSet<&String> =
        names.filter(|name| cophase_core::text::is_formula(name)).collect();
    let mut findings = Findings::default();
    if let Some(example) = formulas.first() {
        let subject = match formulas.len() {
            1 => format!("the name {example:?}"),
            count => format!("{count} names, such as {example:?},"),
        };
        let sentence = format!(
            "A spreadsheet would run {subject} as a formula, so the text tables put an apostrophe in front. \
             results.xlsx has all names as they are."
        );
        findings.add(Warning::FormulaNames, sentence.into());
    }
    findings.into_warnings()
}

fn pretty_json(value: &impl serde::Serialize) -> Result<Vec<u8>> {
    let mut text = serde_json::to_vec_pretty(value).map_err(|error| Error::Internal(error.to_string()))?;
    text.push(b'\n');
    Ok(text)
}

/// JSON for the store, which must read back: JSON has no NaN, and would lose one silently.
pub fn stored_json<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> Result<Vec<u8>> {
    serde_json::to_vec(value)
        .and_then(|text| serde_json::from_slice::<T>(&text).map(|_| text))
        .map_err(|error| Error::Internal(format!("cannot store the results: {error}")))
}
