//! Figures and the page.

use crate::Result;
use crate::compare::{Evaluation, SubsetComparison};
use crate::evidence::Analysis;

/// A picture that can be saved as SVG or PNG.
#[derive(Clone, Debug)]
pub struct Figure {}

impl Figure {
    /// The text of an SVG file that needs no font.
    pub fn svg(&self) -> String {
        todo!()
    }

    /// The bytes of a PNG file at 300 dots an inch.
    pub fn png(&self) -> Result<Vec<u8>> {
        todo!()
    }
}

/// The page, the figures and the TreeView files, by their paths in a results folder.
pub fn render(
    _analysis: &Analysis,
    _evaluation: Option<&Evaluation>,
    _subsets: Option<&SubsetComparison>,
) -> Result<Vec<(String, Vec<u8>)>> {
    Ok(Vec::new())
}

/// One gene's data and fitted curves in each experiment, and all of them folded onto one cycle.
pub fn gene_figure(_analysis: &Analysis, _gene: usize) -> Result<Figure> {
    todo!()
}
