//! A table in memory, read by the rules for a file.

use cophase_core::text::Place;

use super::raw_samples::{Details, Heading, RawSamples};
use super::values::Values;
use crate::grid::numbers::Missing;
use crate::grid::row::bare;
use crate::study::{Reading, Table};
use crate::table::candidates::Candidate;

pub fn samples(source: &Table, place: Place, reading: &Reading) -> RawSamples {
    let headers = source.headers.iter().enumerate().filter(|(_, header)| !reading.exclude.contains(header));
    let headings = headers.map(|(index, header)| Heading::of_numbers(index, bare(header))).collect();
    RawSamples::new(place, headings, Details::None)
}

/// The values of the chosen columns.
pub fn values(source: &Table, chosen: &[Candidate], reading: &Reading) -> Values {
    let missing = Missing::new(&reading.missing);
    let mut table = Values { width: chosen.len(), ..Values::default() };
    for (row, name) in source.genes.iter().enumerate() {
        let cells = &source.values[row * source.headers.len()..];
        table.cells.extend(chosen.iter().map(|column| missing.screen(cells[column.index])));
        table.end_row(bare(name), || format!("row {}", row + 1));
    }
    table
}
