//! Tables with a row for each gene or more, made a stretch at a time so that none need fit in memory.

use std::io::{self, Write};
use std::ops::Range;

use cophase_core::parallel::in_parallel;
use cophase_core::{Error, Result};

use crate::folder::{Part, StreamedFile};
use crate::table::Table;
use crate::workbook::MOST_ROWS;

/// The items whose rows one thread makes at once.
const BATCH: usize = 1024;

/// A table that is yet to be made. Each of its items gives one row or more.
pub struct LongTable<'a> {
    items: usize,
    make: Box<dyn Fn(Range<usize>) -> Table + Send + Sync + 'a>,
}

impl<'a> LongTable<'a> {
    pub fn new<Item: Send + Sync + 'a>(
        items: Vec<Item>,
        columns: impl Fn(&[Item]) -> Table + Send + Sync + 'a,
    ) -> Self {
        Self { items: items.len(), make: Box::new(move |range| columns(&items[range])) }
    }

    pub fn whole(&self) -> Table {
        (self.make)(0..self.items)
    }

    pub fn stretches(self) -> Stretches<'a> {
        Stretches { items: self.items, make: Box::new(move |range| Ok((self.make)(range))) }
    }
}

/// A long table on its way to a file. Its rows may come from the disk, and so may fail.
pub struct Stretches<'a> {
    items: usize,
    make: Box<dyn Fn(Range<usize>) -> io::Result<Table> + Send + Sync + 'a>,
}

impl<'a> Stretches<'a> {
    pub fn new<Item: Send + Sync + 'a>(
        items: Vec<Item>,
        columns: impl Fn(&[Item]) -> io::Result<Table> + Send + Sync + 'a,
    ) -> Self {
        Self { items: items.len(), make: Box::new(move |range| columns(&items[range])) }
    }

    /// The rows for a sheet, and the file. The file takes up those rows, which costs less than to make them again.
    pub fn into_sheet_and_file(self, path: &str) -> Result<(Table, StreamedFile<'a>)> {
        // One row more than a sheet holds tells the workbook that the table goes on.
        let items = self.items.min(MOST_ROWS + 1);
        let sheet = (self.make)(0..items).map_err(|error| Error::io(path, error))?;
        let beginning = sheet.to_tsv();
        let file = Part::Analysis.streamed(path, move |out| {
            out.write_all(&beginning)?;
            write_in_batches(items..self.items, &self.make, out)
        });
        Ok((sheet, file))
    }

    pub fn into_file(self, path: &str) -> StreamedFile<'a> {
        Part::Analysis.streamed(path, move |out| {
            out.write_all(&(self.make)(0..0)?.to_tsv())?;
            write_in_batches(0..self.items, &self.make, out)
        })
    }
}

/// Writes the rows of these items in order, while the threads make a few batches each.
fn write_in_batches(
    items: Range<usize>,
    make: &(dyn Fn(Range<usize>) -> io::Result<Table> + Sync),
    out: &mut impl Write,
) -> io::Result<()> {
    let starts: Vec<usize> = items.clone().step_by(BATCH).collect();
    let rows = |&start: &usize| make(start..items.end.min(start + BATCH)).map(|table| table.to_rows());
    for starts in starts.chunks(4 * rayon::current_num_threads()) {
        in_parallel(starts.iter(), rows).into_iter().try_for_each(|rows| out.write_all(&rows?))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::TableBuilder;

    #[test]
    fn a_file_has_every_row_once_however_it_was_cut() {
        for items in [0, 1, BATCH, MOST_ROWS + 1, MOST_ROWS + 3 * BATCH] {
            let table = || {
                LongTable::new((0..items).collect(), |rows| {
                    TableBuilder::new(rows).count("n", |&n| n).finish()
                })
            };
            let expected: String = (0..items).map(|item| format!("{item}\n")).collect();
            let (sheet, after_sheet) = table().stretches().into_sheet_and_file("a.tsv").unwrap();
            assert_eq!(sheet.rows(), items.min(MOST_ROWS + 1));
            for file in [after_sheet, table().stretches().into_file("a.tsv")] {
                assert!(file.in_memory().unwrap().content == format!("n\n{expected}").as_bytes(), "{items}");
            }
        }
    }
}
