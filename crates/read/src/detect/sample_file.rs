//! One sample's file, as Salmon, kallisto, RSEM, featureCounts, HTSeq or STAR writes it.

use cophase_core::Result;

use super::vendors::{PLAIN, Quantifier, STAR, STAR_COLUMNS, quantifier};
use crate::grid::numbers::{Missing, is_number};
use crate::grid::row::{Grid, Row};
use crate::vocabulary::{
    folded, is_among, is_annotation, names_counts, names_genes, names_time, names_values,
};

const JUDGED_ROWS: usize = 50;

/// The top of one sample's file.
pub struct Top {
    pub program: &'static Quantifier,
    pub headers: Vec<String>,
    /// The columns that could be the values, the best first.
    pub measures: Vec<usize>,
    pub rows: Vec<Row>,
}

impl Top {
    /// `None` if the file does not hold exactly one sample.
    pub fn read(grid: &mut Grid) -> Result<Option<Self>> {
        let (mut rows, mut row) = (Vec::new(), Row::default());
        while rows.len() < JUDGED_ROWS && grid.rows.read(&mut row)? {
            if row.len() > 40 && !row.is_comment() {
                return Ok(None);
            }
            rows.extend((!row.is_comment()).then(|| row.clone()));
        }
        let [first, .., last] = &rows[..] else { return Ok(None) };
        let width = last.extent().max(first.extent());
        let corner = first.cell(0);
        let has_header = !first.cells().skip(1).any(is_number) || corner.is_empty() || names_genes(corner);
        let is_star = !has_header && width == 4 && corner == "N_unmapped";
        let mut headers: Vec<String> = match (has_header, is_star) {
            (true, _) => first.cells().map(String::from).collect(),
            (_, true) => STAR_COLUMNS.map(String::from).to_vec(),
            _ => (1..=width).map(|number| number.to_string()).collect(),
        };
        // R writes no header over its row names.
        if headers.len() + 1 == width {
            headers.insert(0, String::new());
        }
        rows.drain(..usize::from(has_header));
        let is_numeric = |&column: &usize| {
            let mut cells = rows
                .iter()
                .map(|row| row.cell(column))
                .filter(|cell| !Missing::default().has_word(cell))
                .peekable();
            cells.peek().is_some() && 2 * cells.clone().filter(|cell| is_number(cell)).count() > cells.count()
        };
        let is_length = |column: usize| {
            is_annotation(&headers[column]) || is_among(&headers[column], "efflength coverage reference")
        };
        let mut measures: Vec<_> =
            (1..headers.len()).filter(is_numeric).filter(|&column| !is_length(column)).collect();
        // HTSeq heads none of its columns, and may put a gene's chromosome before its count.
        let is_chromosome = |column: usize| {
            let is_small = |row: &Row| {
                row.cell(column)
                    .parse::<f64>()
                    .ok()
                    .is_none_or(|it| it.fract() == 0.0 && (1.0..100.0).contains(&it))
            };
            (!has_header || headers[column].is_empty()) && rows.iter().all(is_small)
        };
        if !is_star && matches!(measures[..], [first, _] if is_chromosome(first)) {
            measures.remove(0);
        }
        measures.sort_by_key(|&column| (!names_counts(&headers[column]), folded(&headers[column]) != "tpm"));
        let names: std::collections::HashSet<_> = rows.iter().map(|row| row.cell(0)).collect();
        let is_measure = |&column: &usize| names_counts(&headers[column]) || names_values(&headers[column]);
        let has_strands = headers.iter().any(|header| header == "stranded_first");
        let is_long = headers.iter().any(|header| names_time(header).is_some() || is_among(header, "sample"));
        let program = match quantifier(&headers) {
            Some(program) => program,
            None if is_star || has_strands => &STAR,
            None if is_long || 10 * names.len() < 9 * rows.len() => return Ok(None),
            None if measures.len() == 1 || has_header && measures.iter().all(is_measure) => &PLAIN,
            None => return Ok(None),
        };
        Ok((!measures.is_empty()).then_some(Self { program, headers, measures, rows }))
    }
}
