//! The key `where`: keeps the rows of a sheet or table whose cells are among those wanted.

use std::collections::{BTreeMap, BTreeSet};

use cophase_core::text::{Findings, Remedy, counted, listed, nearest, quoted};
use cophase_core::{Result, message};

use super::head::Head;
use crate::grid::numbers::with_ascii_signs;
use crate::grid::row::Row;
use crate::vocabulary::folded;
use cophase_core::text::Warning;

/// A test for each column of `where`.
#[derive(Default)]
pub struct Filter(Vec<Test>);

struct Test {
    column: usize,
    /// Lowercase. `wt,het` is one label if some cell has it, and otherwise two.
    wanted: Vec<String>,
    /// The wanted labels that were met, and the first few of all labels with the number of their rows.
    met: BTreeSet<String>,
    seen: BTreeMap<String, usize>,
}

impl Filter {
    pub fn new(head: &Head, filter: &[(String, Vec<String>)]) -> Result<Self> {
        let test = |(name, labels): &(String, Vec<String>)| {
            let wanted = labels.iter().map(|label| label.to_lowercase()).collect();
            Ok(Test {
                column: head.named_column("where", name)?,
                wanted,
                met: BTreeSet::new(),
                seen: BTreeMap::new(),
            })
        };
        filter.iter().map(test).collect::<Result<_>>().map(Self)
    }

    pub fn keeps(&mut self, row: &Row) -> bool {
        self.0.iter_mut().map(|test| test.passes(row)).filter(|passes| !passes).count() == 0
    }

    /// Fails if a wanted label was never met: it is most likely mistyped.
    pub fn finish(&self, head: &Head, findings: &mut Findings) -> Result<()> {
        for test @ Test { column, wanted, met, seen } in &self.0 {
            let mut parts =
                wanted.iter().filter(|label| !met.contains(*label)).flat_map(|label| label.split(','));
            if let Some(absent) = parts.find(|part| !met.contains(part.trim())) {
                let cause =
                    message!("no row has {}, which {} asks for", quoted(absent.trim()), Remedy::key("where"));
                return Err(head.grid.name.column(&head.headers[*column]).error(cause).with_help(
                    if seen.is_empty() {
                        "there is no row below the header".into()
                    } else {
                        format!("the column holds {}", listed(seen.keys()))
                    },
                ));
            }
            for (slip, kept) in test.slips() {
                findings.add(
                    Warning::MistypedLabel,
                    message!(
                        "{} left out {} with {} in the column {}; if that is a slip for {}, correct it",
                        Remedy::name("where"),
                        counted(seen[slip], "row"),
                        quoted(slip),
                        quoted(&head.headers[*column]),
                        quoted(kept)
                    ),
                );
            }
        }
        Ok(())
    }
}

impl Test {
    fn passes(&mut self, row: &Row) -> bool {
        const MOST_SHOWN: usize = 100;
        if let Some(rows) = self.seen.get_mut(row.cell(self.column)) {
            *rows += 1;
        } else if self.seen.len() < MOST_SHOWN {
            self.seen.insert(row.cell(self.column).into(), 1);
        }
        let cell = row.cell(self.column).to_lowercase();
        let passes = self
            .wanted
            .iter()
            .any(|label| *label == cell || label.split(',').any(|part| part.trim() == cell));
        if passes {
            self.met.insert(cell);
        }
        passes
    }

    /// Rare labels that were left out, each with a common one that was kept and is spelled almost the same.
    fn slips(&self) -> Vec<(&str, &str)> {
        let (kept, others): (Vec<_>, Vec<_>) =
            self.seen.iter().partition(|(label, _)| self.met.contains(&label.to_lowercase()));
        let meant = |label: &str, rows: usize| {
            let common = kept.iter().filter(|(_, own)| **own > 3 * rows).map(|(own, _)| own.as_str());
            let letters = folded(&with_ascii_signs(label));
            let same =
                common.clone().find(|own| !letters.is_empty() && folded(&with_ascii_signs(own)) == letters);
            same.or_else(|| nearest(label, common))
        };
        others.into_iter().filter_map(|(label, &rows)| Some((label.as_str(), meant(label, rows)?))).collect()
    }
}
