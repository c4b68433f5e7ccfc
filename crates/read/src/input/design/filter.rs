//! The key `where`: keeps the rows of a sheet or table whose cells are among those wanted.

use std::collections::BTreeSet;

use cophase_core::Result;
use cophase_core::text::{listed, quoted};

use crate::input::grid::row::Row;
use crate::input::table::head::Head;

/// A test for each column of `where`.
#[derive(Default)]
pub struct Filter(Vec<Test>);

struct Test {
    column: usize,
    /// Lowercase. `wt,het` is one label if some cell has it, and otherwise two.
    wanted: Vec<String>,
    /// The wanted labels that were met, and the first few of all labels.
    met: BTreeSet<String>,
    seen: BTreeSet<String>,
}

impl Filter {
    pub fn new(head: &Head, filter: &[(String, Vec<String>)]) -> Result<Self> {
        let test = |(name, labels): &(String, Vec<String>)| {
            let wanted = labels.iter().map(|label| label.to_lowercase()).collect();
            Ok(Test {
                column: head.named_column("where", name)?,
                wanted,
                met: BTreeSet::new(),
                seen: BTreeSet::new(),
            })
        };
        filter.iter().map(test).collect::<Result<_>>().map(Self)
    }

    pub fn keeps(&mut self, row: &Row) -> bool {
        self.0.iter_mut().map(|test| test.passes(row)).filter(|passes| !passes).count() == 0
    }

    /// Fails if a wanted label was never met: it is most likely mistyped.
    pub fn finish(&self, head: &Head) -> Result<()> {
        for Test { column, wanted, met, seen } in &self.0 {
            let mut parts =
                wanted.iter().filter(|label| !met.contains(*label)).flat_map(|label| label.split(','));
            if let Some(absent) = parts.find(|part| !met.contains(part.trim())) {
                let cause = format!("no row has {}, which `where` (--where) asks for", quoted(absent.trim()));
                return Err(head.grid.name.column(&head.headers[*column]).error(cause).with_help(
                    if seen.is_empty() {
                        "there is no row below the header".into()
                    } else {
                        format!("the column holds {}", listed(seen))
                    },
                ));
            }
        }
        Ok(())
    }
}

impl Test {
    fn passes(&mut self, row: &Row) -> bool {
        const MOST_SHOWN: usize = 100;
        if self.seen.len() < MOST_SHOWN && !self.seen.contains(row.cell(self.column)) {
            self.seen.insert(row.cell(self.column).into());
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
}
