//! Gene sets: which are rich in rhythmic genes, whose genes peak together, and which change between conditions.
//!
//! [`enrich`] looks a user's sets up in an analysis and gives an
//! [`Enrichment`], with a [`TestedSet`] for each. [`enrich_comparison`] gives [`SetChanges`], which adds a
//! [`ChangedSet`] for each set in each condition.
//!
//! The tests know nothing of an analysis. `OverRepresentation` takes a flag and a level for each gene, and
//! `PhaseClustering` and `ShiftRanks` an angle for some. All ask how a set differs from as many genes drawn from the
//! study at random.

mod changed_sets;

mod enrichment;
mod matching;
mod over_representation;
mod phase_clustering;
mod redundancy;
mod rhythmic_sets;
mod shift_ranks;
#[cfg(test)]
mod tests;

pub use changed_sets::{Altered, ChangedSet, SetChanges, enrich_comparison};

pub use enrichment::{Enrichment, FEWEST_GENES, Significance, TestedSet};
pub use rhythmic_sets::enrich;
