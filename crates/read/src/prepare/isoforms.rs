//! Counts of transcripts, freed of their lengths before they are summed.
//!
//! A long isoform gives more reads for each molecule, so a gene that switches isoforms round the clock would seem to
//! cycle. This is the length-scaled TPM of Soneson, Love and Robinson (2015).

use cophase_core::message;
use cophase_core::text::{Findings, Remedy};

use super::names::Renamer;
use crate::matrix::mean;
use crate::parse::values::Values;
use crate::tally::partition;
use cophase_core::text::Note;

/// Makes each count its molecules times its gene's mean length over the samples, and keeps each library's size.
pub fn level_lengths(table: &mut Values, aliases: &Renamer, findings: &mut Findings) {
    let (lengths, width) = (std::mem::take(&mut table.lengths), table.width);
    if lengths.is_empty() {
        return;
    }
    let genes = partition(table.genes.iter().map(|name| aliases.gene_of(name)));
    if genes.len() == table.genes.len() && !table.lengths_are_of_genes {
        return;
    }
    let values = &mut table.cells;
    let before = library_sizes(values, width);
    // RSEM gives a length of zero to what is shorter than the fragments.
    let molecules = |values: &[f32], cell: usize| values[cell] / lengths[cell].max(1.0);
    for rows in &genes {
        let length_in = |sample: usize| {
            let cells = || rows.iter().map(|row| row * width + sample);
            cells().map(|cell| values[cell]).sum::<f32>()
                / cells().map(|cell| molecules(values, cell)).sum::<f32>()
        };
        let length = mean((0..width).map(length_in)) as f32;
        for cell in rows.iter().flat_map(|row| row * width..(row + 1) * width).filter(|_| length.is_finite())
        {
            values[cell] = molecules(values, cell) * length;
        }
    }
    let after = library_sizes(values, width);
    for row in values.chunks_exact_mut(width) {
        for (sample, value) in row.iter_mut().enumerate().filter(|&(sample, _)| after[sample] > 0.0) {
            *value *= (before[sample] / after[sample]) as f32;
        }
    }
    findings.add(
        Note::IsoformLengths,
        message!(
            "the counts allow for the lengths of each gene's isoforms; for 3'-tag libraries, set \
             {} to false",
            Remedy::key("isoform_lengths")
        ),
    );
}

fn library_sizes(values: &[f32], width: usize) -> Vec<f64> {
    let size = |sample| {
        values.iter().skip(sample).step_by(width).filter(|it| it.is_finite()).map(|&it| f64::from(it)).sum()
    };
    (0..width).map(size).collect()
}
