//! One sample's file, as Salmon, kallisto, RSEM, featureCounts, HTSeq or STAR writes it.

use std::collections::HashMap;

use cophase_core::Result;
use cophase_core::text::{counted, listed, quoted};

use crate::input::grid::numbers::{Missing, Numbers, is_number};
use crate::input::grid::row::{Grid, Row};
use crate::input::measurements::Names;
use crate::input::vocabulary::{
    folded, is_among, is_annotation, names_counts, names_genes, names_time, names_values, scale_named,
};
use crate::study::{Reading, Scale};
use crate::text::limits;

/// STAR writes no header. Its columns count reads on either strand, on the first read's, and on the second's.
const STAR_COLUMNS: [&str; 4] = ["gene", "unstranded", "forward", "reverse"];
const JUDGED_ROWS: usize = 50;

/// The program that writes this header, for one sample.
pub fn program(headers: &[String]) -> Option<&'static str> {
    let has = |name: &str| headers.len() < 20 && headers.iter().any(|header| header == name);
    match () {
        () if has("NumReads") && has("EffectiveLength") => Some("Salmon"),
        () if has("est_counts") && has("target_id") => Some("kallisto"),
        () if has("expected_count") && has("effective_length") => Some("RSEM"),
        () if has("Geneid") && has("Length") && has("Strand") && headers.len() == 7 => Some("featureCounts"),
        () if has("Gene ID") && has("Coverage") && has("TPM") => Some("StringTie"),
        () if has("tracking_id") && has("FPKM") && has("FPKM_status") => Some("Cufflinks"),
        () => None,
    }
}

/// The top of one sample's file.
pub struct Top {
    pub program: &'static str,
    headers: Vec<String>,
    /// The columns that could be the values, the best first.
    measures: Vec<usize>,
    rows: Vec<Row>,
}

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
        let program = match program(&headers) {
            Some(program) => program,
            None if is_star || has_strands => "STAR",
            None if is_long || 10 * names.len() < 9 * rows.len() => return Ok(None),
            None if measures.len() == 1 || has_header && measures.iter().all(is_measure) => "plain",
            None => return Ok(None),
        };
        Ok((!measures.is_empty()).then_some(Self { program, headers, measures, rows }))
    }

    /// Reads the column that `wanted` names or numbers, or else the counts.
    pub fn read_column(
        self,
        grid: Grid,
        wanted: Option<&str>,
        reading: &Reading,
        numbers: &mut Numbers,
    ) -> Result<Column> {
        let Self { program, headers, measures, rows } = self;
        let named = |key: &str, name: &str| {
            let numbered =
                || name.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < headers.len());
            headers.iter().position(|header| folded(header) == folded(name)).or_else(numbered).ok_or_else(
                || {
                    grid.name
                        .error(format!("there is no column {}, which `{key}` names", quoted(name)))
                        .with_help(format!("the columns are {}", listed(&headers)))
                },
            )
        };
        let gene = reading.gene_column.as_deref().map_or(Ok(0), |name| named("gene_column", name))?;
        let chosen = wanted.map(|name| named("value_column", name)).transpose()?;
        let columns = match program {
            "STAR" if measures.len() >= 3 => {
                let mut strands = measures.clone();
                strands.sort_unstable();
                strands[..3].iter().copied().chain(chosen).collect()
            }
            _ => vec![chosen.unwrap_or(measures[0])],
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
                        .with_help("set `isoform_lengths` (--isoform-lengths) to false")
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
        let is_of_counter = matches!(program, "STAR" | "featureCounts") && (is_whole || chosen.is_none())
            || is_whole && genes.iter().any(|name| name == "__no_feature");
        let scale = if is_of_counter { scale_named("counts") } else { scale_named(&header) };
        Ok(Column {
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
