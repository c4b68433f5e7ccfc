//! Figures and the page. Nothing here touches the disk.

mod draw;
mod figures;
mod gallery;
mod heatmap;
mod page;
mod summaries;
#[cfg(test)]
mod tests;
pub mod wording;

pub use draw::Figure;

use crate::Result;
use crate::compare::{Evaluation, HeldOutAgreement, SubsetComparison, held_out_agreement};
use crate::evidence::Analysis;
use wording::Aliases;

/// What a report is about.
struct Subject<'a> {
    analysis: &'a Analysis,
    evaluation: Option<&'a Evaluation>,
    subsets: Option<&'a SubsetComparison>,
    held_out: Option<HeldOutAgreement>,
    /// Gene indices, best first.
    ranked: Vec<usize>,
    aliases: Aliases<'a>,
}

impl<'a> Subject<'a> {
    fn new(
        analysis: &'a Analysis,
        evaluation: Option<&'a Evaluation>,
        subsets: Option<&'a SubsetComparison>,
    ) -> Self {
        let (held_out, aliases) = (held_out_agreement(analysis), Aliases::new(&analysis.dataset));
        Self { analysis, evaluation, subsets, held_out, ranked: analysis.ranked(), aliases }
    }
}

/// The page, the figures and the TreeView files, by their paths in a results folder.
pub fn render(
    analysis: &Analysis,
    evaluation: Option<&Evaluation>,
    subsets: Option<&SubsetComparison>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let subject = Subject::new(analysis, evaluation, subsets);
    let exhibits = gallery::render(&subject)?;
    let mut files = vec![("report.html".into(), page::write(&subject, &exhibits)?)];
    files.extend(exhibits.into_iter().flat_map(gallery::Exhibit::into_files));
    Ok(files)
}

/// One gene's data and fitted curves in each experiment, and all of them folded onto one cycle.
pub fn gene_figure(analysis: &Analysis, gene: usize) -> Result<Figure> {
    Ok(figures::gene_fits::gene(analysis, gene, &Aliases::new(&analysis.dataset)))
}
