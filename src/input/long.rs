//! A row for each value, with its gene, its time and perhaps its experiment.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::design_columns::{DesignColumns, Record};
use super::head::{Content, Head};
use super::measurements::{Measurements, Names, reason_to_set_aside};
use super::numbers::Numbers;
use super::row::Row;
use super::samples::Chooser;
use super::vocabulary::{is_annotation, names_genes, names_values};
use crate::Result;
use crate::study::Reading;
use crate::text::{limits, listed};

/// The columns of a long table.
pub struct Columns {
    design: DesignColumns,
    gene: usize,
    value: usize,
}

impl Columns {
    /// The columns, if the header has those of a long table.
    pub fn find(head: &Head, reading: &Reading) -> Option<Self> {
        let mut design = DesignColumns::find(head, reading);
        if design.time.is_none() && design.labels.is_empty() {
            return None;
        }
        let free = || {
            (0..head.headers.len())
                .filter(|&column| !design.contains(column) && !head.headers[column].is_empty())
        };
        let gene = match &reading.gene_column {
            Some(name) => head.named_column("gene_column", name).ok()?,
            // A bare "id" is more often the row's or the sample's.
            None => free()
                .filter(|&c| names_genes(&head.headers[c]))
                .min_by_key(|&c| head.headers[c].len() == 2)?,
        };
        let numeric = free().filter(|&column| column != gene && head.contents[column] != Content::Text);
        let numeric: Vec<_> = numeric.filter(|&column| !is_annotation(&head.headers[column])).collect();
        let named = free().filter(|&column| names_values(&head.headers[column]));
        let value = match (
            named.min_by_key(|&column| !head.headers[column].eq_ignore_ascii_case("value")),
            &numeric[..],
        ) {
            (Some(value), others) if others.len() <= 8 => value,
            (None, &[value]) => value,
            _ => return None,
        };
        design.annotate(head, (0..head.headers.len()).filter(|&column| column != gene && column != value));
        Some(Self { design, gene, value })
    }
}

/// One experiment's values while they are gathered.
#[derive(Default)]
struct Part {
    name: String,
    genes: Names,
    rows: HashMap<String, usize>,
    /// The samples that share a time and a label; a gene's second value goes to the second of them.
    copies: HashMap<(String, String), Vec<usize>>,
    records: Vec<Record>,
    /// The columns that differ within a sample, and so do not describe it.
    varying: HashSet<Arc<str>>,
    /// For each sample, the value of each gene.
    values: Vec<Vec<Option<f32>>>,
    set_aside: Vec<(String, &'static str)>,
}

impl Part {
    /// Files a value, and returns the number of cells that the part grew by.
    fn add(&mut self, gene: &str, design: &DesignColumns, cells: &Row, value: f32) -> usize {
        let row = self.rows.get(gene).copied().unwrap_or_else(|| {
            self.rows.insert(gene.into(), self.genes.len());
            self.genes.push(gene);
            self.genes.len() - 1
        });
        let copies = self.copies.entry(design.key(cells)).or_default();
        // A gene fills the copies in order.
        let free =
            copies.partition_point(|&sample| self.values[sample].get(row).is_some_and(Option::is_some));
        if free == copies.len() {
            copies.push(self.records.len());
            self.records.push(design.record(cells));
            self.values.push(Vec::new());
        }
        design.mark_varying(&self.records[copies[free]], cells, &mut self.varying);
        let column = &mut self.values[copies[free]];
        let growth = (row + 1).saturating_sub(column.len());
        column.resize(column.len() + growth, None);
        column[row] = Some(value);
        growth
    }
}

pub fn read(
    head: &mut Head,
    columns: &Columns,
    numbers: &mut Numbers,
    chooser: &mut Chooser,
) -> Result<Vec<Measurements>> {
    let parts = gather(head, columns, numbers, chooser)?;
    columns.design.report(head, chooser.findings);
    let is_unused = |&column: &usize| {
        let is_used = column == columns.gene || column == columns.value || columns.design.contains(column);
        !is_used && !head.headers[column].is_empty()
    };
    let unused = listed((0..head.headers.len()).filter(is_unused).map(|column| &head.headers[column]));
    let has_repeats = parts.iter().any(|part| part.records.len() > part.copies.len());
    match (has_repeats, unused.is_empty()) {
        (true, true) => chooser.findings.note("values that share a gene and a time were read as replicates"),
        (true, false) => chooser.findings.warn(format!(
            "values that share a gene and a time were read as replicates; to part them by {unused}, head that column \"experiment\""
        )),
        (false, false) => chooser.findings.note(format!("left out the columns {unused}")),
        (false, true) => {}
    }
    let mut tables = Vec::new();
    for mut part in parts {
        for record in &mut part.records {
            record.annotations.retain(|(name, _)| !part.varying.contains(name));
        }
        let chosen = columns.design.choose(head, &part.name, &part.records, chooser)?;
        let (indices, samples): (Vec<_>, _) = chosen.into_iter().unzip();
        let mut table = Measurements {
            part: Some(part.name),
            samples,
            set_aside: part.set_aside,
            ..Measurements::default()
        };
        for (row, gene) in part.genes.iter().enumerate() {
            let value = |&sample: &usize| part.values[sample].get(row).copied().flatten().unwrap_or(f32::NAN);
            table.values.extend(indices.iter().map(value));
            table.end_row(gene, String::new);
        }
        tables.push(table);
    }
    Ok(tables)
}

fn gather(
    head: &mut Head,
    columns: &Columns,
    numbers: &mut Numbers,
    chooser: &mut Chooser,
) -> Result<Vec<Part>> {
    numbers.learn(&head.rows, &[columns.value]);
    let (mut parts, mut index_of) = (Vec::<Part>::new(), HashMap::new());
    let (mut filled, mut cells) = (0, 0);
    head.for_each_row(|head, row: &Row| {
        if head.is_remark(row, chooser.findings) {
            return Ok(());
        }
        let place = || head.grid.place(row.line);
        let index = *index_of.entry(row.joined(&columns.design.conditions)).or_insert_with_key(|name| {
            parts.push(Part { name: name.clone(), ..Part::default() });
            parts.len() - 1
        });
        limits::EXPERIMENTS.check(parts.len(), place)?;
        let (part, gene) = (&mut parts[index], head.name(row, columns.gene)?);
        match reason_to_set_aside(gene) {
            Some(reason) => {
                part.set_aside.push((format!("{gene} (line {})", row.line).trim_start().into(), reason))
            }
            None => cells += part.add(gene, &columns.design, row, head.value(numbers, row, columns.value)?),
        }
        filled += 1;
        limits::GENES.check(part.genes.len() + part.set_aside.len(), place)?;
        limits::SAMPLES.check(part.records.len(), place)?;
        limits::VALUES.check(cells, place)?;
        // Where each gene has times of its own, a small file would make a vast and empty table.
        let size = cells.max(part.genes.len() * part.records.len());
        limits::BLANK_CELLS.check(size.saturating_sub(4 * filled), place)
    })?;
    Ok(parts)
}
