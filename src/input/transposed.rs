//! A row for each sample and a column for each gene, as BioDare2 and plate readers write.

use super::design_columns::{DesignColumns, Record};
use super::head::{Content, Head};
use super::measurements::Measurements;
use super::numbers::Numbers;
use super::samples::Chooser;
use super::wide::numbers_the_rows;
use crate::Result;
use crate::text::{limits, listed};

/// One condition's samples, and a row of values for each.
struct Part {
    name: String,
    records: Vec<Record>,
    values: Vec<f32>,
}

pub fn read(head: &mut Head, numbers: &mut Numbers, chooser: &mut Chooser) -> Result<Vec<Measurements>> {
    let mut design = DesignColumns::find(head, chooser.reading);
    let first = head.first_column();
    let is_counter = design.time.is_some() && numbers_the_rows(head, first);
    if !design.contains(first) && (design.time.is_none() || head.contents[first] == Content::Text) {
        design.labels.insert(0, first);
    }
    let others =
        (first + usize::from(is_counter)..head.headers.len()).filter(|&column| !design.contains(column));
    let others = others
        .filter(|&column| !head.headers[column].is_empty() || head.contents[column] != Content::Nothing);
    let (texts, genes): (Vec<_>, Vec<_>) = others.partition(|&column| head.contents[column] == Content::Text);
    let described: Vec<_> = (0..head.headers.len()).filter(|&column| design.contains(column)).collect();
    design.annotate(head, described.into_iter().chain(texts.iter().copied()));
    if !texts.is_empty() {
        let headers = listed(texts.iter().map(|&column| &head.headers[column]));
        chooser
            .findings
            .warn(format!("left out columns of text, which name no experiment or sample: {headers}"));
    }
    design.report(head, chooser.findings);
    numbers.learn(&head.rows, &genes);
    let mut parts: Vec<Part> = Vec::new();
    head.for_each_row(|head, row| {
        if head.is_remark(row, chooser.findings) {
            return Ok(());
        }
        let name = row.joined(&design.conditions);
        let index = parts.iter().position(|part| part.name == name).unwrap_or_else(|| {
            parts.push(Part { name, records: Vec::new(), values: Vec::new() });
            parts.len() - 1
        });
        limits::EXPERIMENTS.check(parts.len(), || head.grid.place(row.line))?;
        let part = &mut parts[index];
        part.records.push(design.record(row));
        limits::SAMPLES.check(part.records.len(), || head.grid.place(row.line))?;
        limits::VALUES.check(part.values.len(), || head.grid.place(row.line))?;
        for &column in &genes {
            part.values.push(head.value(numbers, row, column)?);
        }
        Ok(())
    })?;
    let mut tables = Vec::new();
    for Part { name, records, values } in parts {
        let (rows, samples): (Vec<_>, _) = design.choose(head, &name, &records, chooser)?.into_iter().unzip();
        let mut table = Measurements { part: Some(name), samples, ..Measurements::default() };
        for (position, &column) in genes.iter().enumerate() {
            table.values.extend(rows.iter().map(|row| values[row * genes.len() + position]));
            table.end_row(&head.headers[column], || format!("column {}", column + 1));
        }
        tables.push(table);
    }
    Ok(tables)
}
