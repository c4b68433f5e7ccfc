//! A study as the models see it: a [`Dataset`] with an [`Experiment`] for each table, and a centred log2 series for
//! each gene.

mod cohort;
mod dataset;
mod daylight;
mod design;
mod file_scale;
mod gene_index;
pub mod gene_names;
mod gene_sets;
mod preparation;
mod priors;
mod subjects;
mod symbols;

pub use cohort::{Cohort, Member};
pub use dataset::{Annotation, Covariate, Dataset, Experiment, InputChecksum, Skipped, Well};
pub use daylight::{Darkness, is_about_a_day};
pub use design::{PeriodRange, Sampling, TimeUnit, Trend, distinct, is_long};
pub use file_scale::{FileScale, ScaleKind};
pub use gene_index::GeneIndex;
pub use gene_sets::{ListedSet, SetCollection};
pub use preparation::{Preparation, Replicates, Scale};
pub use priors::PriorOverrides;
pub use subjects::Subjects;
pub use symbols::Symbols;
