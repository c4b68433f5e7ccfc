//! Tables to series: scales, normalisation, names and gaps.

mod assemble;
mod conditions;
mod covariates;
mod dataset;
mod draft;
mod gene_index;
mod matrix;
mod names;
mod scale;
mod timing;

pub use assemble::{prepare, prepare_conditions, shared_genes, tally_reasons};
pub use dataset::{Annotation, Covariate, Dataset, Experiment, InputChecksum, Skipped};
pub use gene_index::GeneIndex;
pub use scale::guess as guess_scale;
