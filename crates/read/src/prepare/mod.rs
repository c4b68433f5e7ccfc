//! Step 5, tables to series: scales, normalisation, names and gaps.
//!
//! [`prepare`] makes a `Dataset` of a study: an `Experiment` for each table, with a centred log2 series for each
//! gene, and an `Annotation` or `Covariate` for what is known of its samples. [`prepare_conditions`] also parts
//! tables by condition, and [`prepare_cohort`] needs no times. Each table passes through a `Draft`, whose `Matrix`
//! is changed in place; a row that is lost on the way is `Skipped`. A [`Design`] shows the samples as they were read.

mod along;
mod assemble;
mod cohort;
mod conditions;
pub(crate) mod covariates;
mod design;
mod draft;
mod guess;
mod isoforms;
mod likeness;
mod names;
mod references;
mod roles;
mod scale;
mod shared_covariates;
mod specimen_column;
mod specimens;
mod stages;
mod timing;
mod told_times;
mod traces;
mod wells;

pub use assemble::{
    Prepared, prepare, prepare_conditions, prepare_despite, prepare_for, shared_genes, tally_reasons,
};
pub use cohort::{cohort_of, prepare_cohort};
pub use design::Design;
pub use guess::{Guess, guess as guess_scale, zeros_are_gaps};
