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
pub use picture::{
    NAMED_ROW, block, draw_light, draw_profiles, draw_scale, draw_short_scale, mark_all_times,
    name_experiments, name_genes, names_width,
};
pub use profiles::{centred, columns, common_scale, profile};
pub use strata::{Shuffled, Strata, stratified};
pub use treeview::{clustered_files, exported_genes, stratified_file};
