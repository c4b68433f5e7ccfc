//! Gene sets: which are rich in rhythmic genes, and whose genes peak together.
//!
//! [`GeneSets`] is a user's collection, as names. [`enrich`] looks them up in an analysis and gives an
//! [`Enrichment`], with a [`TestedSet`] for each.
//!
//! The two tests know nothing of an analysis. `OverRepresentation` takes a flag and a level for each gene, and
//! `PhaseClustering` an angle for some. Both ask how a set differs from as many genes drawn from the study at random.

mod collection;
mod enrichment;
mod matching;
mod over_representation;
mod phase_clustering;
mod redundancy;
mod rhythmic_sets;
#[cfg(test)]
mod tests;

pub use collection::GeneSets;
pub use enrichment::{Enrichment, FEWEST_GENES, TestedSet};
pub use rhythmic_sets::enrich;
