//! Figures and the page. Nothing here touches the disk.
//!
//! A `Subject` is an analysis with its [`FollowUps`]. `gallery` makes every [`Figure`] of it: `figures` and
//! `heatmap` say what each shows, and `draw` turns that into SVG and PNG. `page` puts them into one HTML file.
//! [`diff`] does the same for a comparison and [`time`] for the times of samples, and [`plot`] draws chosen genes.

pub mod design;
pub mod diff;
mod draw;
mod figures;
mod gallery;
mod heatmap;
mod page;
pub mod plot;
mod subject;
mod summaries;
#[cfg(test)]
mod tests;
pub mod time;
mod timeline;
mod times_in_words;
pub mod wells;
pub mod wording;

pub use draw::Figure;
pub use figures::power::curves as power_figure;
pub use subject::FollowUps;
pub use times_in_words::TimeWriter;

use cophase_analysis::Analysis;
use cophase_analysis::evaluate::{HeldOutAgreement, held_out_agreement};
use cophase_core::Result;
use cophase_core::data::Symbols;
use subject::Subject;

/// The page, the figures and the TreeView files, by their paths in a results folder.
pub fn render(analysis: &Analysis, follow_ups: FollowUps) -> Result<Vec<(String, Vec<u8>)>> {
    files_of(analysis, || Subject::new(analysis, follow_ups, held_out_agreement(analysis)))
}

/// The genes whose series a report reads, beside those that have periods of their own.
pub fn genes_drawn(analysis: &Analysis) -> Vec<usize> {
    let ranked = analysis.ranked();
    let second = analysis.second_rhythms().into_iter().flatten().take(figures::gene_fits::BEST_GENES);
    let averaged = summaries::thinned(&ranked, figures::residuals::AVERAGED_GENES);
    ranked.iter().take(page::genes::MOST_LISTED).chain(averaged).copied().chain(second).collect()
}

/// What [`render`] gives, for an analysis that has the series of [`genes_drawn`] alone.
pub fn render_outline(
    outline: &Analysis,
    held_out: Option<HeldOutAgreement>,
) -> Result<Vec<(String, Vec<u8>)>> {
    files_of(outline, || Subject::new(outline, FollowUps::default(), held_out))
}

fn files_of<'a>(
    analysis: &Analysis,
    subject: impl FnOnce() -> Subject<'a>,
) -> Result<Vec<(String, Vec<u8>)>> {
    if analysis.is_plate() {
        return wells::of_analysis(analysis);
    }
    let subject = &subject();
    let (exhibits, payload) = rayon::join(|| gallery::render(subject), || page::genes::payload(subject));
    let exhibits = exhibits?;
    let mut files = vec![("report.html".into(), page::write(subject, &payload?, &exhibits)?)];
    files.extend(exhibits.into_iter().flat_map(gallery::Exhibit::into_files));
    Ok(files)
}

/// One gene's data and fitted curves in each experiment, and all of them folded onto one cycle.
pub fn gene_figure(analysis: &Analysis, gene: usize) -> Result<Figure> {
    Ok(figures::gene_fits::gene(analysis, gene, &Symbols::new(&analysis.dataset)))
}
