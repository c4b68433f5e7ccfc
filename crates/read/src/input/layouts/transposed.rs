//! A row for each sample and a column for each gene, as BioDare2 and plate readers write.

use cophase_core::Result;
use cophase_core::text::{listed, quoted};

use super::first_column::numbers_the_rows;
use super::orientation::column_of_samples;
use crate::input::design::chooser::Chooser;
use crate::input::design::design_columns::{DesignColumns, Record};
use crate::input::grid::numbers::Numbers;
use crate::input::measurements::Measurements;
use crate::input::table::head::{Content, Head};
use crate::input::tally::counts_up;
use crate::input::vocabulary::{mentions_cycles, names_cycles, names_identifier, names_trait, scale_named};
use crate::study::TimeSource;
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
    let is_counter = !label_samples(head, &mut design, chooser) && numbers_the_rows(head, first);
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
    question_strays(head, &design, &genes, chooser);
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
    filter.finish(head, chooser.findings)?;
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

/// Adds the column that names the samples, where its header does not say so. Returns whether it is the first.
fn label_samples(head: &Head, design: &mut DesignColumns, chooser: &mut Chooser) -> bool {
    let first = head.first_column();
    let is_text = head.contents[first] == Content::Text;
    // Times and serial numbers ascend, and a gene's values do not.
    let ascends = head.cells(first).map(|cell| cell.parse::<f64>().ok()).is_sorted();
    let column = match &design.time {
        _ if is_text => first,
        Some(_) => return false,
        None if ascends && !numbers_the_rows(head, first) => first,
        None => column_of_samples(head, design, chooser.sheet).unwrap_or(first),
    };
    if design.contains(column) {
        return column == first;
    }
    design.labels.insert(0, column);
    let header = &head.headers[column];
    let may_be_a_gene =
        column == first && !(is_text || ascends || header.is_empty() || names_identifier(header));
    if may_be_a_gene && (design.labels.len() > 1 || matches!(chooser.reading.times, TimeSource::Given(_))) {
        chooser.findings.warn(format!(
            "the numbers in {} were taken for the samples' names; if it is a gene, put a column of names before it",
            quoted(header)
        ));
    }
    column == first
}

/// Whole numbers on one side of the times, where the genes are on the other, more likely describe the samples.
fn question_strays(head: &Head, design: &DesignColumns, genes: &[usize], chooser: &mut Chooser) {
    let Some(time) = &design.time else { return };
    let (before, after) = genes.split_at(genes.partition_point(|&column| column < time.main));
    let (few, many) = if before.len() <= after.len() { (before, after) } else { (after, before) };
    let is_stray = |&&column: &&usize| !head.headers[column].is_empty() && !head.has_fractions(column);
    let strays: Vec<_> = few.iter().filter(is_stray).map(|&column| &head.headers[column]).collect();
    if !strays.is_empty() && few.len() < many.len() {
        chooser.findings.warn(format!(
            "columns that the times part from the rest were read as genes: {}; if they describe the samples, `exclude` (--exclude) leaves them out",
            listed(strays)
        ));
    }
}

/// Takes from the genes the columns of numbers that describe the samples, such as `Animal_ID` and `Weight`.
fn take_traits(head: &Head, genes: &mut Vec<usize>, chooser: &mut Chooser) -> Vec<usize> {
    // Such columns stand at either end of the table.
    const NEAR_AN_END: usize = 12;
    let is_large = |column: usize| {
        head.cells(column).any(|cell| cell.parse::<f64>().is_ok_and(|value| value.abs() > 60.0))
    };
    let is_numbering = |column: usize| {
        let numbers = head.cells(column).map(|cell| cell.parse().ok()).collect::<Option<Vec<f64>>>();
        numbers.is_some_and(|mut numbers| counts_up(&mut numbers))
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
        } else if is_whole && (are_logarithms && is_large(column) || is_numbering(column)) {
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
        chooser.findings.warn(format!("left out {}, whose whole numbers are unlike the genes' values; `exclude` (--exclude) confirms that", headers(&odd)));
    }
    named.extend(odd);
    genes.retain(|column| !named.contains(column));
    named
}
