//! Joins the files of single samples into one table.

use std::collections::HashMap;

use cophase_core::Result;
use cophase_core::text::{Findings, Place, counted, listed, quoted};

use super::folder::SampleFile;
use super::formats::{Column, Top};
use crate::input::design::candidates::Candidate;
use crate::input::design::chooser::Chooser;
use crate::input::grid::numbers::Numbers;
use crate::input::grid::open::with_grid;
use crate::input::measurements::{Measurements, Names};
use crate::input::table::head::Content;
use crate::study::{Reading, TimeSource};
use crate::text::{NamedFile, limits};

/// The samples' names, which stand in for a table's headers.
pub fn candidates(files: &[SampleFile]) -> Vec<Candidate<'_>> {
    files
        .iter()
        .enumerate()
        .map(|(index, file)| Candidate { index, header: &file.name, content: Content::Numbers })
        .collect()
}

/// The table, and its layout in words. Adds each file that was read to `checksums`.
pub fn read(
    files: &[SampleFile],
    chooser: &mut Chooser,
    checksums: &mut Vec<(String, String)>,
) -> Result<(Measurements, String)> {
    chooser.refuse_keys_of_sheets()?;
    let (chosen, samples): (Vec<_>, Vec<_>) = chooser.choose(&candidates(files))?.into_iter().unzip();
    let (reading, findings) = (chooser.reading, &mut *chooser.findings);
    if matches!(reading.times, TimeSource::Given(_)) {
        findings.note(format!(
            "the times were given to the files in the order {}",
            listed(samples.iter().map(|sample| &sample.header))
        ));
    }
    let (mut rows, mut wanted) =
        (Rows { width: samples.len(), ..Rows::default() }, reading.value_column.clone());
    let (mut first, mut other_strands, mut lengths_are_of_genes) = (None, Vec::new(), false);
    for (position, file) in chosen.iter().map(|&index| &files[index].file).enumerate() {
        let mut guessed = Findings::default();
        let (program, mut column) = read_file(file, wanted.as_deref(), reading, &mut guessed, checksums)?;
        if matches!(program, "StringTie" | "Cufflinks") {
            let rows = column.genes.len();
            column.sum_repeats();
            if column.genes.len() < rows {
                guessed.note("rows that share a gene were summed, here and in the other files");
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
            let flag = "`value_column` (--value-column) chooses";
            findings.note(match program {
                "STAR" if wanted.is_none() => format!(
                    "values come from STAR's column {}, by the share of reads on each strand; {flag}",
                    quoted(&column.header)
                ),
                _ => format!("values come from each file's column {}; {flag}", quoted(&column.header)),
            });
            wanted = wanted.or(column.strand.map(|_| column.header.clone()));
        }
        other_strands.extend((column.strand != strand).then_some(&file.name));
        rows.add(position, &column, &file.name, first_file)?;
    }
    if !other_strands.is_empty() {
        findings.warn(format!("some libraries are stranded otherwise than the first, so their counts may be far too low: {}; --value-column unstranded suits all", listed(other_strands)));
    }
    let (program, scale) = first.map_or(("plain", None), |(_, program, scale, _)| (program, scale));
    let mut table =
        Measurements { samples, scale, rows_add_up: true, lengths_are_of_genes, ..Measurements::default() };
    let mut partial = Vec::new();
    for (row, (name, values)) in
        rows.genes.iter().zip(rows.values.chunks_exact(rows.width.max(1))).enumerate()
    {
        table.values.extend_from_slice(values);
        table.end_row(name, || format!("row {}", row + 1));
        if rows.lengths.len() == rows.values.len() {
            table.lengths.extend_from_slice(&rows.lengths[row * rows.width..][..rows.width]);
            table.lengths.truncate(table.values.len());
        }
        partial.extend((rows.files[row].0 < rows.width).then_some(name));
    }
    if !partial.is_empty() {
        findings.warn(format!(
            "some files lack {}, and have gaps there: {}",
            counted(partial.len(), "row"),
            listed(partial)
        ));
    }
    chooser.sign(&mut table);
    Ok((table, format!("{} {program} files, one for each sample", chosen.len())))
}

fn read_file(
    file: &NamedFile,
    wanted: Option<&str>,
    reading: &Reading,
    findings: &mut Findings,
    checksums: &mut Vec<(String, String)>,
) -> Result<(&'static str, Column)> {
    let opened = with_grid(file.open()?, reading.sheet.as_ref(), findings, |mut grid, findings| {
        let top = Top::read(&mut grid)?.ok_or_else(|| {
            grid.name
                .error("this is not the file of one sample, as the others are")
                .with_help("it needs a column of genes and one of values; it may be empty or damaged")
        })?;
        let (program, mut numbers) = (top.program, Numbers::new(reading, grid.separator));
        let column = top.read_column(grid, wanted, reading, &mut numbers)?;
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
