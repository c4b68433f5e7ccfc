//! The genes of a study that each set names.

use cophase_core::data::SetCollection;
use cophase_core::data::{Dataset, GeneIndex};
use cophase_core::text::listed;
use cophase_core::{Error, Result};

/// Of the genes that could have matched. Two kinds of name share a few by accident, and fewer than this.
const LEAST_SHARE: f64 = 0.05;
const DOUBTFUL_SHARE: f64 = 0.25;

/// A collection, looked up in a study.
pub struct Matching {
    /// For each set, ascending indices into the study's genes.
    pub members: Vec<Vec<u32>>,
    /// The collection's distinct names that stand for a gene of the study.
    pub matched_names: usize,
    pub warning: Option<String>,
}

impl Matching {
    /// Fails if almost no name matches.
    pub fn new(sets: &SetCollection, dataset: &Dataset) -> Result<Self> {
        let index = GeneIndex::new(dataset);
        let genes: Vec<Option<u32>> = sets.names.iter().map(|name| Some(index.find(name)? as u32)).collect();
        let matched_names = genes.iter().flatten().count();
        let share = matched_names as f64 / sets.names.len().min(dataset.genes.len()) as f64;
        let problem = format!(
            "{}: only {matched_names} of {} gene names match the study's",
            sets.source,
            sets.names.len()
        );
        let advice = || {
            let unmatched = sets.names.iter().zip(&genes).filter(|(_, gene)| gene.is_none());
            // Sorted names start with oddities such as 0610005C13Rik.
            let (early, late) = dataset.genes.split_at(dataset.genes.len() / 2);
            format!(
                "the sets have {}; the study has {}. Use sets for the same species and kind of name, or give \
                 aliases, a table that links two kinds",
                listed(unmatched.map(|(name, _)| name)),
                listed(late.iter().chain(early)),
            )
        };
        if share < LEAST_SHARE {
            return Err(Error::input(problem).with_help(advice()));
        }
        let members = sets.sets.iter().map(|set| {
            let mut members: Vec<u32> = set.members.iter().filter_map(|&name| genes[name as usize]).collect();
            members.sort_unstable();
            members.dedup();
            members
        });
        let warning = (share < DOUBTFUL_SHARE).then(|| format!("{problem}: {}.", advice()));
        Ok(Self { members: members.collect(), matched_names, warning })
    }
}
