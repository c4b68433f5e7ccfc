//! The values in one sample's file.

use std::collections::HashMap;

use cophase_core::text::{Remedy, counted, listed, quoted};
use cophase_core::{Result, message};

use super::values::Names;
use crate::detect::sample_file::Top;
use crate::detect::vendors::{STAR, STAR_COLUMNS};
use crate::grid::numbers::Numbers;
use crate::grid::row::{Grid, Row};
use crate::study::{Reading, Scale};
use crate::text::limits;
use crate::vocabulary::{folded, is_among, names_counts, scale_named};

/// One sample's values.
pub struct Column {
    pub genes: Names,
    pub values: Vec<f32>,
    /// The effective lengths beside estimated counts; empty where there are none.
    pub lengths: Vec<f32>,
    /// Whether the program summed its transcripts into genes.
    pub is_of_genes: bool,
    /// The column that was read.
    pub header: String,
    pub scale: Option<(Scale, &'static str)>,
    /// For STAR, the column that this file's own reads point to.
    pub strand: Option<&'static str>,
}

impl Column {
    /// Adds up the rows that share a name. StringTie and Cufflinks list a gene once for each of its loci.
    pub fn sum_repeats(&mut self) {
        let (mut genes, mut values, mut row_of) = (Names::default(), Vec::new(), HashMap::new());
        for (name, value) in self.genes.iter().zip(&self.values) {
            let row = *row_of.entry(name).or_insert_with(|| {
                genes.push(name);
                values.push(0.0);
                values.len() - 1
            });
            values[row] += value;
        }
        (self.genes, self.values) = (genes, values);
    }

    /// Reads the column that `wanted` names or numbers, or else the counts.
    pub fn read(
        top: Top,
        grid: Grid,
        wanted: Option<&str>,
        reading: &Reading,
        numbers: &mut Numbers,
    ) -> Result<Self> {
        let Top { program, headers, measures, rows } = top;
        let named = |key: &str, name: &str| {
            let numbered =
                || name.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < headers.len());
            headers.iter().position(|header| folded(header) == folded(name)).or_else(numbered).ok_or_else(
                || {
                    grid.name
                        .error(message!(
                            "there is no column {}, which {} names",
                            quoted(name),
                            Remedy::name(key)
                        ))
                        .with_help(format!("the columns are {}", listed(&headers)))
                },
            )
        };
        let gene = reading.gene_column.as_deref().map_or(Ok(0), |name| named("gene_column", name))?;
        let chosen = wanted.map(|name| named("value_column", name)).transpose()?;
        let columns = match *program == STAR && measures.len() >= 3 {
            true => {
                let mut strands = measures.clone();
                strands.sort_unstable();
                strands[..3].iter().copied().chain(chosen).collect()
            }
            false => vec![chosen.unwrap_or(measures[0])],
        };
        numbers.learn(&rows, &columns);
        let length_column = (headers.iter().position(|header| is_among(header, "effectivelength efflength")))
            .filter(|_| reading.isoform_lengths && names_counts(&headers[columns[0]]));
        let (mut lengths, is_of_genes) =
            (Vec::new(), headers.iter().any(|header| header == "transcript_id(s)"));
        let (mut genes, mut values, mut totals) =
            (Names::default(), vec![Vec::new(); columns.len()], [0.0; 4]);
        let (mut first_rows, mut row) = (rows.into_iter(), Row::default());
        while first_rows.next().map(|next| row = next).is_some() || grid.rows.read(&mut row)? {
            if row.is_comment() {
                continue;
            }
            let place = || grid.place(row.line);
            if grid.separator.is_some() && row.len() < headers.len() || row.extent() > headers.len() {
                return Err(place()
                    .error(format!(
                        "the row has {}, but the first has {}",
                        counted(row.len(), "cell"),
                        headers.len()
                    ))
                    .with_help("if this is the last line, the file may be cut short"));
            }
            let name = row.cell(gene);
            limits::NAME_BYTES.check(name.len(), place)?;
            limits::GENES.check(genes.len() + 1, place)?;
            // GENCODE heads a transcript's sequence with all its identifiers.
            genes.push(name.split_once('|').filter(|_| name.starts_with("ENS")).map_or(name, |(id, _)| id));
            if let Some(column) = length_column {
                // Whole lengths must not cast doubt on the counts' decimal mark.
                let length = row.cell(column).replace(',', ".").parse();
                lengths.push(length.map_err(|_| {
                    place()
                        .column(&headers[column])
                        .error("the length is not a number")
                        .with_help(message!("set {} to false", Remedy::key("isoform_lengths")))
                })?);
            }
            for ((&column, values), total) in columns.iter().zip(&mut values).zip(&mut totals) {
                let value = numbers
                    .read(&row, column)
                    .map_err(|error| place().column(&headers[column]).locate(error))?;
                *total += if name.starts_with("N_") || value.is_nan() { 0.0 } else { f64::from(value) };
                values.push(value);
            }
        }
        // A stranded library puts nearly all its reads on one strand, and an unstranded one half on each.
        let strand = (columns.len() > 1).then(|| match totals[1] / (totals[1] + totals[2]) {
            0.8.. => 1,
            ..=0.2 => 2,
            _ => 0,
        });
        let position = strand.filter(|_| chosen.is_none()).unwrap_or(columns.len() - 1);
        let header = headers[columns[position]].clone();
        let is_whole =
            values[position].iter().all(|value| value.is_nan() || *value >= 0.0 && value.fract() == 0.0);
        let is_of_counter = program.counts_reads && (is_whole || chosen.is_none())
            || is_whole && genes.iter().any(|name| name == "__no_feature");
        let scale = if is_of_counter { scale_named("counts") } else { scale_named(&header) };
        Ok(Self {
            genes,
            values: values.swap_remove(position),
            lengths,
            is_of_genes,
            header,
            scale,
            strand: strand.map(|strand| STAR_COLUMNS[strand + 1]),
        })
    }
}
