//! A row for each sample and a column for each gene, as BioDare2 and plate readers write.

use cophase_core::Result;
use cophase_core::text::listed;

use super::first_column::numbers_the_rows;
use crate::input::design::chooser::Chooser;
use crate::input::design::design_columns::{DesignColumns, Record};
use crate::input::grid::numbers::Numbers;
use crate::input::measurements::Measurements;
use crate::input::table::head::{Content, Head};
use crate::input::vocabulary::{mentions_cycles, names_cycles, names_identifier, names_trait, scale_named};
use crate::text::limits;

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
    let is_chosen_by = |column: usize| {
        chooser.reading.filter.iter().any(|(name, _)| name.eq_ignore_ascii_case(&head.headers[column]))
    };
    let others = others.filter(|&column| !is_chosen_by(column));
    let (texts, mut genes): (Vec<_>, Vec<_>) =
        others.partition(|&column| head.contents[column] == Content::Text);
    let traits = take_traits(head, &mut genes, chooser);
    let described: Vec<_> = (0..head.headers.len()).filter(|&column| design.contains(column)).collect();
    design.annotate(head, described.into_iter().chain(texts.iter().copied()).chain(traits));
    if !texts.is_empty() {
        let headers = listed(texts.iter().map(|&column| &head.headers[column]));
        chooser
            .findings
            .warn(format!("left out columns of text, which name no experiment or sample: {headers}"));
    }
    design.report(head, chooser.findings);
    limits::GENES.check(genes.len(), || chooser.place.clone())?;
    numbers.learn(&head.rows, &genes);
    let mut parts: Vec<Part> = Vec::new();
    let mut filter = chooser.row_filter(head)?;
    head.for_each_row(|head, row| {
        if head.is_remark(row, chooser.findings) || !filter.keeps(row) {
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
    filter.finish(head)?;
    let is_cycles =
        |&column: &usize| mentions_cycles(&head.headers[column]) || names_cycles(&head.headers[column]);
    let scale = genes.iter().all(is_cycles).then(|| scale_named("Ct")).flatten();
    let mut tables = Vec::new();
    for Part { name, records, values } in parts {
        let (rows, samples): (Vec<_>, _) = design.choose(head, &name, &records, chooser)?.into_iter().unzip();
        let mentions_cycles = head.mentions_cycles;
        let mut table =
            Measurements { part: Some(name), samples, scale, mentions_cycles, ..Measurements::default() };
        for (position, &column) in genes.iter().enumerate() {
            table.values.extend(rows.iter().map(|row| values[row * genes.len() + position]));
            table.end_row(&head.headers[column], || format!("column {}", column + 1));
        }
        chooser.sign(&mut table);
        tables.push(table);
    }
    Ok(tables)
}

/// Takes from the genes the columns of numbers that describe the samples, such as `Animal_ID` and `Weight`.
fn take_traits(head: &Head, genes: &mut Vec<usize>, chooser: &mut Chooser) -> Vec<usize> {
    // Such columns stand at either end of the table.
    const NEAR_AN_END: usize = 12;
    let is_large = |column: usize| {
        head.cells(column).any(|cell| cell.parse::<f64>().is_ok_and(|value| value.abs() > 60.0))
    };
    let middle = genes.iter().skip(genes.len().saturating_sub(50) / 2).take(50);
    let fractional: Vec<_> = middle.clone().filter(|&&column| head.has_fractions(column)).collect();
    let are_logarithms =
        2 * fractional.len() > middle.count() && !fractional.iter().any(|&&column| is_large(column));
    let (mut named, mut odd) = (Vec::new(), Vec::new());
    for (position, &column) in genes.iter().enumerate() {
        if position.min(genes.len() - 1 - position) >= NEAR_AN_END {
            continue;
        }
        let (header, is_whole) = (&head.headers[column], !head.has_fractions(column));
        let has_digit = header.contains(|c: char| c.is_ascii_digit());
        if names_trait(header) || is_whole && !has_digit && names_identifier(header) {
            named.push(column);
        } else if is_whole && are_logarithms && is_large(column) {
            odd.push(column);
        }
    }
    if named.len() + odd.len() == genes.len() {
        return Vec::new();
    }
    let headers = |columns: &[usize]| listed(columns.iter().map(|&column| &head.headers[column]));
    if !named.is_empty() {
        chooser.findings.note(format!(
            "{} describe the samples, and were not read as genes; `exclude` (--exclude) leaves out more",
            headers(&named)
        ));
    }
    if !odd.is_empty() {
        chooser.findings.warn(format!("left out {}, whose large whole numbers are unlike the genes' values; `exclude` (--exclude) confirms that", headers(&odd)));
    }
    named.extend(odd);
    genes.retain(|column| !named.contains(column));
    named
}
