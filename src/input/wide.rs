//! The usual layout: a row for each gene and a column for each sample.

use super::head::{Content, Head};
use super::measurements::Measurements;
use super::numbers::{Numbers, is_number};
use super::samples::{Candidate, Chooser, Chosen, measured, times_in};
use super::time::{distinct, usual_step};
use super::vocabulary::names_genes;
use crate::Result;
use crate::study::{Reading, Table, TimeSource};
use crate::text::{Findings, counted, limits, quoted};

pub fn read(head: &mut Head, numbers: &mut Numbers, chooser: &mut Chooser) -> Result<Measurements> {
    let gene_column = gene_column(head, chooser.reading, chooser.findings)?;
    refuse_missing_header(head, gene_column)?;
    let (columns, samples) = choose(head, gene_column, chooser)?.into_iter().unzip();
    let columns: Vec<usize> = columns;
    let mut table = Measurements { samples, ..Measurements::default() };
    numbers.learn(&head.rows, &columns);
    let mut rows = 0;
    head.for_each_row(|head, row| {
        rows += 1;
        limits::GENES.check(rows, || head.grid.place(row.line))?;
        limits::VALUES.check(table.values.len(), || head.grid.place(row.line))?;
        let name = head.name(row, gene_column)?;
        if row.is_comment() {
            table.set_aside.push((name.into(), "commented out"));
            return Ok(());
        }
        for &column in &columns {
            table.values.push(head.value(numbers, row, column)?);
        }
        table.end_row(name, || format!("line {}", row.line));
        Ok(())
    })?;
    if let Some(declared) = head.declared_rows.filter(|&declared| declared != rows) {
        chooser.findings.warn(format!("the file declares {} but has {rows}", counted(declared, "row")));
    }
    Ok(table)
}

/// A table in memory, read by the rules for a file.
pub fn copy(source: &Table, chooser: &mut Chooser) -> Result<Measurements> {
    let headers = source.headers.iter().enumerate();
    let candidate =
        |(index, header)| Candidate { index, header: super::row::bare(header), content: Content::Numbers };
    let candidates: Vec<_> = headers.map(|(index, header)| candidate((index, header.as_str()))).collect();
    let (columns, samples): (Vec<_>, _) = chooser.choose(&candidates)?.into_iter().unzip();
    let mut table = Measurements { samples, ..Measurements::default() };
    for (row, name) in source.genes.iter().enumerate() {
        table.values.extend(columns.iter().map(|column| source.values[row * source.headers.len() + column]));
        table.end_row(super::row::bare(name), || format!("row {}", row + 1));
    }
    Ok(table)
}

/// The first column, unless that is empty or only numbers the rows.
pub fn gene_column(head: &Head, reading: &Reading, findings: &mut Findings) -> Result<usize> {
    if let Some(name) = &reading.gene_column {
        return head.named_column("gene_column", name);
    }
    let first = head.first_column();
    let holds_text = |column: &usize| head.contents[*column] == Content::Text;
    let holds_names = |column: &usize| holds_text(column) || names_genes(&head.headers[*column]);
    let mut later =
        (first + 1..head.headers.len()).filter(|&column| head.contents[column] != Content::Nothing);
    let (column, reason) = if head.format.is_some() {
        return Ok(first);
    } else if is_a_sample(head, first) {
        let column = later
            .clone()
            .find(|&column| names_genes(&head.headers[column]))
            .or_else(|| later.find(holds_text));
        let missing = || {
            head.error(&format!(
                "there is no column of gene names: the first, {}, is a sample",
                quoted(&head.headers[first])
            ))
            .with_help("add one, or name it with `gene_column` (--gene-column)")
        };
        (column.ok_or_else(missing)?, "is a sample")
    } else if let Some(next) = later.next().filter(holds_names).filter(|_| numbers_the_rows(head, first)) {
        (next, "only numbers the rows")
    } else {
        (first, "is empty")
    };
    if column != first || head.headers[..first].iter().any(|header| !header.is_empty()) {
        findings.note(format!(
            "the first column {reason}, so the genes are in {}",
            quoted(&head.headers[column])
        ));
    }
    Ok(column)
}

/// Whether a column holds numbers under a header that has a time, as the other headers have.
fn is_a_sample(head: &Head, column: usize) -> bool {
    let has_time = || {
        let columns = measured(&candidates(head, usize::MAX));
        let position = columns.iter().position(|candidate| candidate.index == column)?;
        times_in(&columns)?.times[position]
    };
    head.contents.get(column) == Some(&Content::Numbers)
        && head.headers[column] != "X1"
        && has_time().is_some()
}

/// Whether a column counts the rows; without a header it may skip some, as a filtered data frame's does.
pub fn numbers_the_rows(head: &Head, column: usize) -> bool {
    let rows = head.data_rows();
    let Some(numbers) = rows.map(|row| row.cell(column).parse::<u64>().ok()).collect::<Option<Vec<_>>>()
    else {
        return false;
    };
    let is_unnamed =
        matches!(head.headers[column].as_str(), "" | "X" | "X1" | "...1" | "Unnamed: 0" | "index");
    let counts =
        numbers.first().is_some_and(|&first| first <= 1 && numbers.iter().zip(first..).all(|(&a, b)| a == b));
    counts || is_unnamed && numbers.is_sorted()
}

/// Every column but the genes' and those that the format or the row numbers take.
pub fn candidates<'h>(head: &'h Head, gene_column: usize) -> Vec<Candidate<'h>> {
    let first = head.first_column();
    let is_counter = |index: usize| index == first && index < gene_column && numbers_the_rows(head, index);
    let columns = (head.annotation_columns..head.headers.len())
        .filter(|&index| index != gene_column && !is_counter(index));
    columns
        .map(|index| Candidate { index, header: &head.headers[index], content: head.contents[index] })
        .collect()
}

fn choose(head: &Head, gene_column: usize, chooser: &mut Chooser) -> Result<Chosen> {
    let mut candidates = candidates(head, gene_column);
    if candidates.is_empty() {
        return Err(head.error("the table has only one column").with_help(
            "it needs a column of genes and one for each sample, parted by tabs, commas or semicolons",
        ));
    }
    // GEO heads its columns with accessions, and may give the times in the samples' titles.
    if let (Some(titles), TimeSource::Headers) = (head.metadata("!Sample_title"), &chooser.reading.times) {
        let title = |column: &Candidate| titles.cell(column.index).trim_matches('"');
        let titled: Vec<_> =
            candidates.iter().map(|column| Candidate { header: title(column), ..*column }).collect();
        if times_in(&titled).is_some_and(|found| found.are_certain) {
            chooser.findings.note("the samples' titles stand in for their accessions");
            candidates = titled;
        }
    }
    chooser.choose(&candidates)
}

/// Without this, the first gene's values would pass for times.
fn refuse_missing_header(head: &Head, gene_column: usize) -> Result<()> {
    let corner = &head.headers[gene_column];
    let columns = measured(&candidates(head, gene_column));
    if corner.is_empty() || names_genes(corner) || columns.len() < 3 {
        return Ok(());
    }
    let is_value = |column: &Candidate| is_number(column.header) || super::numbers::is_gap(column.header);
    let values: Vec<f64> =
        columns.iter().filter_map(|column| column.header.replace(',', ".").parse().ok()).collect();
    let times = distinct(values.iter().copied());
    let is_regular = usual_step(&times).is_some_and(|(_, share)| share > 0.5);
    let is_course = values.is_sorted() || is_regular || 2 * times.len() <= values.len();
    if !columns.iter().all(is_value)
        || is_course
        || times_in(&columns).is_some_and(|found| found.has_dotted_replicates)
    {
        return Ok(());
    }
    Err(head
        .error(&format!("the first row, {}, looks like a gene's values, not a header", quoted(corner)))
        .with_help(
            "add a header with the times; if this row is the header, write \"gene\" in its first cell",
        ))
}
