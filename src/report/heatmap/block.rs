//! Where a heatmap's genes lie, for the page's pointer.

use serde::Serialize;

/// A run of genes from top to bottom, in a box given in shares of the figure's width and height.
#[derive(Clone, Debug, Serialize)]
pub struct Block {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) ranks: Vec<u32>,
}
