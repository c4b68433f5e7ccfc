//! The report of a comparison of conditions, made with the drawing code and the page of a single study's.
//!
//! A `Subject` is a comparison with its genes in the report's order. `figures` says what each figure shows, `classes`
//! how a class is coloured and named, and `page` puts them into one HTML file.

mod classes;
pub(crate) mod figures;
mod page;
mod subject;
#[cfg(test)]
mod tests;

use cophase_analysis::diff::Comparison;
use cophase_analysis::enrich::SetChanges;
use cophase_core::Result;
use cophase_core::data::Symbols;
use rayon::prelude::*;

use crate::Figure;
use crate::gallery::Exhibit;
pub use classes::effect_titles;
pub(crate) use classes::in_a_word;
pub use figures::gene_sets::findings as set_findings;
use subject::Subject;

/// The page and the figures, by their paths in a results folder.
pub fn render(comparison: &Comparison, sets: Option<&SetChanges>) -> Result<Vec<(String, Vec<u8>)>> {
    if comparison.study.compares_wells() {
        return crate::wells::of_comparison(comparison);
    }
    let subject = Subject::new(comparison, sets);
    let exhibit =
        |(name, recipe): (&'static str, figures::Recipe)| Some(Exhibit::new(name, recipe(&subject)?));
    let exhibits =
        || figures::RECIPES.into_par_iter().with_max_len(1).filter_map(exhibit).collect::<Result<Vec<_>>>();
    let (exhibits, payload) = rayon::join(exhibits, || page::payload(&subject));
    let exhibits = exhibits?;
    let mut files = vec![("report.html".into(), page::write(&subject, &payload?, &exhibits)?)];
    files.extend(exhibits.into_iter().flat_map(Exhibit::into_files));
    Ok(files)
}

/// The genes whose series a report reads.
pub fn genes_drawn(comparison: &Comparison) -> Vec<usize> {
    subject::ranked(comparison)[..page::listed_genes(comparison)].to_vec()
}

/// One gene's data and fitted curves in each condition, over the reference's.
pub fn gene_figure(comparison: &Comparison, gene: usize) -> Figure {
    figures::curves::gene(comparison, gene, &Symbols::new(&comparison.study))
}
