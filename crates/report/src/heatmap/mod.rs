//! The data as heatmaps: in strata by rank as in the paper's Figure 3, and clustered for comparison.
//!
//! [`Strata`] and [`Clustering`] order the genes, `picture` draws them, and `treeview` writes them as files.

mod block;
mod clustering;
mod distances;
mod picture;
mod profiles;
mod strata;
mod treeview;

pub use block::Block;
pub use clustering::{Clustering, clustered};
pub use picture::{draw_profiles, draw_scale, mark_all_times};
pub use strata::{Shuffled, Strata, stratified};
pub use treeview::{clustered_files, exported_genes, stratified_file};
