//! Finds a dataset's genes by the names that people use.

use std::collections::HashMap;

use super::Dataset;
use super::names::{fold, identity};

/// Looks genes up by name or alias, whatever the case, spaces and Ensembl version.
pub struct GeneIndex {
    /// Spellings and their genes, by folded name. Genes' own names come before aliases.
    spellings: HashMap<String, Vec<Spelling>>,
}

struct Spelling {
    name: String,
    gene: usize,
    is_alias: bool,
}

impl GeneIndex {
    pub fn new(dataset: &Dataset) -> Self {
        let genes = dataset.genes.iter().enumerate().map(|(gene, name)| (name, gene, false));
        let aliases = dataset.aliases.iter();
        let aliases =
            aliases.filter_map(|(alias, gene)| Some((alias, dataset.genes.binary_search(gene).ok()?, true)));
        let mut spellings: HashMap<_, Vec<_>> = HashMap::new();
        for (name, gene, is_alias) in genes.chain(aliases) {
            spellings.entry(fold(name)).or_default().push(Spelling { name: name.clone(), gene, is_alias });
        }
        Self { spellings }
    }

    /// The index in [`Dataset::genes`] of the one gene that a name stands for.
    pub fn find(&self, name: &str) -> Option<usize> {
        let name = name.trim();
        let spellings = self.spellings.get(&fold(name))?;
        let closeness =
            |spelling: &Spelling| (identity(&spelling.name) == identity(name), !spelling.is_alias);
        let best = spellings.iter().map(closeness).max()?;
        let mut genes =
            spellings.iter().filter(|spelling| closeness(spelling) == best).map(|spelling| spelling.gene);
        genes.next().filter(|&first| genes.all(|gene| gene == first))
    }

    /// Up to five names or aliases that are spelled most like `name`, nearest first.
    pub fn nearest(&self, name: &str) -> Vec<String> {
        let wanted = fold(name.trim());
        let alike = self
            .spellings
            .iter()
            .map(|(folded, spellings)| (strsim::jaro_winkler(&wanted, folded), spellings));
        let mut near: Vec<_> = (alike.filter(|(likeness, _)| *likeness > 0.6))
            .flat_map(|(likeness, spellings)| {
                spellings.iter().map(move |spelling| (likeness, &spelling.name))
            })
            .collect();
        near.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
        near.dedup();
        near.into_iter().take(5).map(|(_, name)| name.clone()).collect()
    }
}
