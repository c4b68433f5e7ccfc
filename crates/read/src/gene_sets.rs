//! Gene sets as a user gave them, and the GMT format.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use cophase_core::data::{ListedSet, SetCollection};
use cophase_core::text::{Findings, counted, quoted};
use cophase_core::{Error, Result, message};

use crate::text::limits::{IDLE_LINES, NAME_BYTES, SET_MEMBERS, SET_NAMES, SETS};
use crate::text::{Lines, NamedFile};
use cophase_core::text::Warning;

const FORMAT: &str =
    "a GMT file has a set on each line: its name, a description and its genes, with tabs between";

/// Named sets of genes, such as pathways, for `Results::enrich`.
#[derive(Clone, Debug, Default)]
pub struct GeneSets(SetCollection);

impl AsRef<SetCollection> for GeneSets {
    fn as_ref(&self) -> &SetCollection {
        &self.0
    }
}

impl GeneSets {
    /// Reads a GMT file, plain or gzip.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::of_file(&NamedFile::at(path.as_ref()))
    }

    #[doc(hidden)]
    pub fn of_file(file: &NamedFile) -> Result<Self> {
        let mut lines = Lines::new(file.open()?)?;
        let (mut builder, mut line) = (Builder::default(), String::new());
        while lines.read(&mut line)? {
            let place = || format!("{}, line {}", lines.name, lines.number);
            if line.trim().is_empty() || (line.starts_with('#') && !line.contains('\t')) {
                IDLE_LINES.check(lines.number as usize - builder.sets.len(), place)?;
                continue;
            }
            let mut fields = line.split('\t');
            let (Some(name), Some(description)) = (fields.next(), fields.next()) else {
                return Err(
                    Error::input(format!("{}: {} has no tab", place(), quoted(&line))).with_help(FORMAT)
                );
            };
            let are_weighted =
                fields.clone().all(|gene| gene.trim().is_empty() || without_weight(gene).is_some());
            let genes = fields.map(|gene| without_weight(gene).filter(|_| are_weighted).unwrap_or(gene));
            builder.add(name, description, genes, place)?;
        }
        let mut findings = Findings::default();
        lines.report(&mut findings);
        builder.finish(lines.name, findings).map_err(|error| error.with_help(FORMAT))
    }

    /// Takes each set's name and the names of its genes.
    pub fn new(sets: impl IntoIterator<Item = (String, Vec<String>)>) -> Result<Self> {
        let mut builder = Builder::default();
        for (number, (name, genes)) in (1..).zip(sets) {
            builder.add(&name, "", genes.iter().map(String::as_str), || format!("gene set {number}"))?;
        }
        builder.finish("the gene sets".into(), Findings::default())
    }
}

/// Some of Enrichr's libraries write `GENE,1.0`.
fn without_weight(member: &str) -> Option<&str> {
    member.rsplit_once(',').filter(|(_, weight)| weight.trim().parse::<f64>().is_ok()).map(|(gene, _)| gene)
}

/// Holds each gene's name once: a large collection repeats it thousands of times.
#[derive(Default)]
struct Builder {
    sets: Vec<ListedSet>,
    numbers: HashMap<String, u32>,
    members: usize,
    text_bytes: usize,
}

impl Builder {
    fn add<'a>(
        &mut self,
        name: &str,
        description: &str,
        genes: impl Iterator<Item = &'a str>,
        place: impl Fn() -> String,
    ) -> Result<()> {
        let (name, description) = (name.trim(), description.trim());
        if name.is_empty() {
            return Err(Error::input(format!("{}: the set has no name", place())).with_help("give it one"));
        }
        NAME_BYTES.check(name.len().max(description.len()), &place)?;
        self.text_bytes += name.len() + description.len();
        let mut members = Vec::new();
        for gene in genes.map(str::trim).filter(|gene| !gene.is_empty()) {
            NAME_BYTES.check(gene.len(), &place)?;
            let next = self.numbers.len() as u32;
            members.push(self.numbers.get(gene).copied().unwrap_or_else(|| {
                self.numbers.insert(gene.into(), next);
                self.text_bytes += gene.len();
                next
            }));
        }
        self.members += members.len();
        self.sets.push(ListedSet { name: name.into(), description: description.into(), members });
        let sizes = [(SETS, self.sets.len()), (SET_MEMBERS, self.members), (SET_NAMES, self.text_bytes)];
        (sizes.iter().try_for_each(|(limit, size)| limit.check(*size, &place))).map_err(|error| {
            error.with_help("test one collection at a time, such as Reactome or GO processes")
        })
    }

    fn finish(self, source: String, mut findings: Findings) -> Result<GeneSets> {
        if self.members == 0 {
            let problem = if self.sets.is_empty() { "there is no gene set" } else { "no set has a gene" };
            return Err(Error::input(format!("{source}: {problem}")));
        }
        let mut warn = |fault: &str, names: Vec<&String>| {
            if let Some(first) = names.first() {
                findings.add(
                    Warning::FaultySets,
                    message!("{} {}, such as {}", counted(names.len(), "set"), fault, quoted(first)),
                );
            }
        };
        let (sets, mut seen) = (|| self.sets.iter(), HashSet::new());
        warn("with no genes", sets().filter(|set| set.members.is_empty()).map(|set| &set.name).collect());
        warn(
            "with the name of an earlier one",
            sets().map(|set| &set.name).filter(|name| !seen.insert(*name)).collect(),
        );
        let warnings =
            findings.warnings.iter().map(|warning| format!("Among the gene sets: {warning}.")).collect();
        let mut names = vec![String::new(); self.numbers.len()];
        self.numbers.into_iter().for_each(|(name, number)| names[number as usize] = name);
        Ok(GeneSets(SetCollection { source, sets: self.sets, names, warnings }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Origin;

    #[test]
    fn weights_are_no_part_of_a_name() {
        let text = "weighted\t\tDBP,1.0\tPER2,0.25\t\nplain\t\t2,3\tcitrate\n";
        let sets = GeneSets::of_file(&NamedFile {
            name: "sets".into(),
            origin: Origin::Memory(text.as_bytes().into()),
        });
        assert_eq!(sets.unwrap().0.names, ["DBP", "PER2", "2,3", "citrate"]);
    }
}
