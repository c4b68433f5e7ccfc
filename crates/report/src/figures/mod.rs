//! Every figure but the heatmaps. A function gives `None` when the study has nothing for it to show.

pub mod backgrounds;
pub mod chains;
pub mod dial;
pub mod fitted_series;
pub mod forest;
pub mod gene_fits;
pub mod gene_sets;
pub mod held_out;
pub mod known_genes;
pub mod overlap;
pub mod overview;
pub mod own_periods;
pub mod power;
pub mod residuals;
pub mod samples;
pub mod subjects;
pub mod subsets;
pub mod trace;
