//! The data as heatmaps: in strata by rank as in the paper's Figure 3, and clustered for comparison.

mod clustering;
mod distances;
mod picture;
mod profiles;
mod strata;
mod treeview;

use serde::Serialize;

pub use clustering::{Clustering, clustered};
pub use strata::{Shuffled, Strata, stratified};
pub use treeview::{clustered_files, exported_genes, stratified_file};

/// A run of genes from top to bottom, in a box given in shares of the figure's width and height.
#[derive(Clone, Debug, Serialize)]
pub struct Block {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    ranks: Vec<u32>,
}
