//! Where a heatmap's genes lie, for the page's pointer.

use serde::Serialize;

use crate::draw::{Figure, Rect};
use crate::summaries::thinned;

/// More genes than a pointer can tell apart in one block.
const POINTED_GENES: usize = 5000;

/// A run of genes from top to bottom, in a box given in shares of the figure's width and height.
#[derive(Clone, Debug, Serialize)]
pub struct Block {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) ranks: Vec<u32>,
}

impl Block {
    /// `figure` must have its full height. `rank` gives a gene's row in the page's table, from 1.
    pub fn new(figure: &Figure, area: Rect, genes: &[usize], rank: impl Fn(usize) -> u32) -> Self {
        let (width, height) = figure.size();
        Self {
            left: area.x / width,
            right: area.right() / width,
            top: area.y / height,
            bottom: area.bottom() / height,
            ranks: thinned(genes, POINTED_GENES).map(|&gene| rank(gene)).collect(),
        }
    }
}
