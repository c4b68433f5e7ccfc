//! Joins the files of single samples into one table.

use cophase_core::text::Doubt;
use std::collections::HashMap;

use cophase_core::text::{Findings, Place, Remedy, counted, listed, quoted};
use cophase_core::{Result, message};

use super::raw_samples::{Details, Heading, RawSamples};
use super::sample_file::Column;
use super::values::{Names, Values};
use crate::detect::folder::SampleFile;
use crate::detect::sample_file::Top;
use crate::detect::vendors::{PLAIN, Quantifier, STAR};
use crate::grid::numbers::Numbers;
use crate::grid::open::with_grid;
use crate::study::Reading;
use crate::table::candidates::Candidate;
use crate::text::{NamedFile, limits};
use cophase_core::text::{Note, Warning};

/// The files' names stand in for a table's headers.
pub fn samples(files: &[SampleFile], place: Place) -> RawSamples {
    let headings =
        files.iter().enumerate().map(|(index, file)| Heading::of_numbers(index, &file.name)).collect();
    RawSamples::new(place, headings, Details::Paths)
}

/// The values of the chosen files, and their layout in words. Adds each of them to `checksums`.
pub fn values(
    files: &[SampleFile],
    chosen: &[Candidate],
    reading: &Reading,
    checksums: &mut Vec<(String, String)>,
    findings: &mut Findings,
) -> Result<(Values, String)> {
    let (mut rows, mut wanted) =
        (Rows { width: chosen.len(), ..Rows::default() }, reading.value_column.clone());
    let (mut first, mut other_strands, mut lengths_are_of_genes) = (None, Vec::new(), false);
    for (position, file) in chosen.iter().map(|column| &files[column.index].file).enumerate() {
        let mut guessed = Findings::default();
        let (program, mut column) = read_file(file, wanted.as_deref(), reading, &mut guessed, checksums)?;
        if program.lists_loci {
            let rows = column.genes.len();
            column.sum_repeats();
            if column.genes.len() < rows {
                guessed.add(
                    Note::SummedLoci,
                    message!("rows that share a gene were summed, here and in the other files"),
                );
            }
        }
        lengths_are_of_genes = column.is_of_genes || file.name.contains("quant.genes.sf");
        // What is guessed of one file is guessed of all.
        guessed.notes.retain(|_| position == 0);
        findings.absorb(&file.name, guessed);
        let (first_file, first_program, scale, strand) =
            *first.get_or_insert((&file.name, program, column.scale, column.strand));
        if program != first_program || column.scale.zip(scale).is_some_and(|(own, first)| own.0 != first.0) {
            return Err(Place::file(&file.name)
                .error(format!("this file is not of the same kind as {first_file}"))
                .with_help("name the files of one program, and one measure"));
        }
        if position == 0 {
            let flag = message!("{} chooses", Remedy::key("value_column"));
            findings.add(
                Note::ValueColumn,
                match *program == STAR && wanted.is_none() {
                    true => message!(
                        "values come from STAR's column {}, by the share of reads on each strand; {}",
                        quoted(&column.header),
                        flag
                    ),
                    false => {
                        message!("values come from each file's column {}; {}", quoted(&column.header), flag)
                    }
                },
            );
            wanted = wanted.or(column.strand.map(|_| column.header.clone()));
        }
        other_strands.extend((column.strand != strand).then_some(&file.name));
        rows.add(position, &column, &file.name, first_file)?;
    }
    if !other_strands.is_empty() && reading.value_column.is_none() {
        findings.doubt(
        Doubt::Other,
        message!("some libraries are stranded otherwise than the first, so their counts would be far too low: {}", listed(other_strands)),
        message!("{} suits all", Remedy::set("value_column", "unstranded")),
    );
    }
    let (program, scale) = first.map_or((&PLAIN, None), |(_, program, scale, _)| (program, scale));
    let mut table =
        Values { width: rows.width, scale, rows_add_up: true, lengths_are_of_genes, ..Values::default() };
    let mut partial = Vec::new();
    for (row, (name, values)) in
        rows.genes.iter().zip(rows.values.chunks_exact(rows.width.max(1))).enumerate()
    {
        table.cells.extend_from_slice(values);
        table.end_row(name, || format!("row {}", row + 1));
        if rows.lengths.len() == rows.values.len() {
            table.lengths.extend_from_slice(&rows.lengths[row * rows.width..][..rows.width]);
            table.lengths.truncate(table.cells.len());
        }
        partial.extend((rows.files[row].0 < rows.width).then_some(name));
    }
    if !partial.is_empty() {
        findings.add(
            Warning::RowsMissingInFiles,
            message!(
                "some files lack {}, and have gaps there: {}",
                counted(partial.len(), "row"),
                listed(partial)
            ),
        );
    }

    Ok((table, format!("{} {} files, one for each sample", chosen.len(), program.name)))
}

fn read_file(
    file: &NamedFile,
    wanted: Option<&str>,
    reading: &Reading,
    findings: &mut Findings,
    checksums: &mut Vec<(String, String)>,
) -> Result<(&'static Quantifier, Column)> {
    let opened = with_grid(file.open()?, reading.sheet.as_ref(), findings, |mut grid, findings| {
        let top = Top::read(&mut grid)?.ok_or_else(|| {
            grid.name
                .error("this is not the file of one sample, as the others are")
                .with_help("it needs a column of genes and one of values; it may be empty or damaged")
        })?;
        let (program, mut numbers) = (top.program, Numbers::new(reading, grid.separator));
        let column = Column::read(top, grid, wanted, reading, &mut numbers)?;
        numbers.report(findings);
        Ok((program, column))
    })?;
    checksums.push((file.name.clone(), opened.sha256));
    Ok(opened.content)
}

/// The table while it is filled, a sample at a time.
#[derive(Default)]
struct Rows {
    width: usize,
    genes: Names,
    values: Vec<f32>,
    lengths: Vec<f32>,
    /// For each row, how many files have it, and the last that did.
    files: Vec<(usize, usize)>,
    /// Filled only once a file lists its genes in another order than the first.
    index: HashMap<String, usize>,
    indexed: usize,
}

impl Rows {
    fn add(&mut self, sample: usize, column: &Column, file: &str, first_file: &str) -> Result<()> {
        let known = self.genes.len();
        for (line, (name, &value)) in column.genes.iter().zip(&column.values).enumerate() {
            let is_in_place = line < known && self.genes.get(line) == name;
            let row = if is_in_place {
                Some(line)
            } else if sample > 0 {
                self.find(name)
            } else {
                None
            };
            let row = match row.filter(|&row| self.files[row].1 != sample) {
                Some(row) => row,
                None => {
                    self.genes.push(name);
                    limits::GENES.check(self.genes.len(), || Place::file(file))?;
                    limits::VALUES.check(self.genes.len() * self.width, || Place::file(file))?;
                    self.values.resize(self.genes.len() * self.width, f32::NAN);
                    self.files.push((0, sample));
                    self.genes.len() - 1
                }
            };
            self.values[row * self.width + sample] = value;
            if let Some(&length) = column.lengths.get(line) {
                self.lengths.resize(self.values.len(), f32::NAN);
                self.lengths[row * self.width + sample] = length;
            }
            self.files[row] = (self.files[row].0 + 1, sample);
        }
        if sample > 0 && 2 * (self.genes.len() - known) > column.genes.len() {
            return Err(Place::file(file)
                .error(format!(
                    "under half of its names are in {first_file}; it has {}",
                    quoted(self.genes.get(known))
                ))
                .with_help("every sample must be counted against the same annotation"));
        }
        Ok(())
    }

    fn find(&mut self, name: &str) -> Option<usize> {
        for row in std::mem::replace(&mut self.indexed, self.genes.len())..self.genes.len() {
            self.index.entry(self.genes.get(row).into()).or_insert(row);
        }
        self.index.get(name).copied()
    }
}
