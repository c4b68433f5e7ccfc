//! A study as the models see it: a [`Dataset`] with an [`Experiment`] for each table, and a centred log2 series for
//! each gene.

mod dataset;
mod design;
mod gene_index;
pub mod gene_names;
mod gene_sets;
mod priors;
mod subjects;

pub use dataset::{Annotation, Covariate, Dataset, Experiment, InputChecksum, Skipped};
pub use design::{PeriodRange, Sampling, TimeUnit, Trend, distinct, is_long};
pub use gene_index::GeneIndex;
pub use gene_sets::{ListedSet, SetCollection};
pub use priors::PriorOverrides;
pub use subjects::Subjects;
