//! Finds a dataset's genes by the names that people use.

use std::collections::HashMap;

use super::Dataset;
use super::gene_names::{fold, identity};
use crate::text::likeness;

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
        let alike = self.spellings.iter().map(|(folded, spellings)| (likeness(&wanted, folded), spellings));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_finds_its_one_gene() {
        let genes = ["Dl", "ENSG00000109846.7", "YPL256C", "dl"].map(String::from).to_vec();
        let aliases = [("CLN2", "YPL256C"), ("both", "Dl"), ("both", "dl"), ("YPL256C", "dl")];
        let aliases = aliases.map(|(alias, gene)| (alias.into(), gene.into())).to_vec();
        let index = GeneIndex::new(&Dataset { genes, aliases, ..Dataset::default() });
        let found = ["Dl", "dl", "ensg00000109846", "ENSG00000109846.9", " cln2", "ypl256c"]
            .map(|name| index.find(name));
        assert_eq!(found, [0, 3, 1, 1, 2, 2].map(Some));
        assert_eq!(["DL", "both", "CLN3"].map(|name| index.find(name)), [None; 3]);
        assert_eq!(index.nearest("CLN3")[0], "CLN2");
    }

    #[test]
    fn two_swapped_letters_suggest_the_gene_first() {
        let genes = ["Dbp", "Dpcd", "Dpf2", "Dpf3", "Dpt", "Pdhb"].map(String::from).to_vec();
        let index = GeneIndex::new(&Dataset { genes, ..Dataset::default() });
        for typed in ["Dpb", "bdp"] {
            assert_eq!(index.nearest(typed)[0], "Dbp");
        }
    }
}
