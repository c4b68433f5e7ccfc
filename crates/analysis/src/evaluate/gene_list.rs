//! A user's list of genes, looked up in a study.

use cophase_core::data::{Dataset, GeneIndex};
use cophase_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// The unmatched names that a message quotes.
const NAMES_QUOTED: usize = 10;

/// Gene names as a user gave them, before they are looked up.
#[derive(Clone, Debug)]
pub struct GeneList {
    /// What messages and figures call the list.
    pub name: String,
    pub genes: Vec<String>,
}

/// What became of a list's names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ListMatch {
    pub name: String,
    /// Distinct genes of the study that the list names.
    pub matched: usize,
    /// Names that are neither a gene of the study nor an alias of one.
    pub unmatched: Vec<String>,
}

impl GeneList {
    /// For each gene of the study, whether the list holds it. A list that matches nothing is an error.
    pub(crate) fn look_up(&self, dataset: &Dataset) -> Result<(Vec<bool>, ListMatch)> {
        let index = GeneIndex::new(dataset);
        let (mut holds, mut unmatched) = (vec![false; dataset.genes.len()], Vec::new());
        for name in &self.genes {
            match index.find(name) {
                Some(gene) => holds[gene] = true,
                None => unmatched.push(name.clone()),
            }
        }
        let matched = count(&holds);
        if matched == 0 {
            let theirs = if unmatched.is_empty() { "no names".into() } else { quote(&unmatched) };
            return Err(Error::input(format!("{}: no name matches a gene of the study", self.name)).with_help(
                format!(
                    "the list has {theirs}; the study has {}. An `aliases` table in the study file links two kinds of name",
                    quote(&dataset.genes)
                ),
            ));
        }
        Ok((holds, ListMatch { name: self.name.clone(), matched, unmatched }))
    }
}

impl ListMatch {
    pub(crate) fn warning(&self) -> Option<String> {
        let names = match self.unmatched.len() {
            0 => return None,
            1 => "1 name matches".into(),
            many => format!("{many} names match"),
        };
        Some(format!("In {}, {names} no gene of the study: {}.", self.name, quote(&self.unmatched)))
    }
}

pub(crate) fn count(holds: &[bool]) -> usize {
    holds.iter().filter(|&&held| held).count()
}

pub(crate) fn quote(names: &[String]) -> String {
    let quoted = names[..names.len().min(NAMES_QUOTED)].join(", ");
    match names.len().saturating_sub(NAMES_QUOTED) {
        0 => quoted,
        rest => format!("{quoted} and {rest} more"),
    }
}
