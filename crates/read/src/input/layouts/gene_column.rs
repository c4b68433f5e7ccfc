//! Where genes are in rows: which column names them, and which are left to be samples.

use std::collections::HashSet;

use cophase_core::Result;
use cophase_core::text::{Findings, counted, quoted};

use crate::input::design::candidates::{Candidate, measured, times_in};
use crate::input::table::head::{Content, Head};
use crate::input::vocabulary::{is_among, names_genes};
use crate::study::Reading;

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
    Ok(unless_a_category(head, column, findings))
}

/// A column with few distinct values, such as a site's amino acid, would have its rows averaged into a few series.
fn unless_a_category(head: &Head, column: usize, findings: &mut Findings) -> usize {
    let names = |column: usize| head.cells(column).filter(|cell| !matches!(*cell, "" | "NA"));
    let variety = |column: usize| names(column).collect::<HashSet<_>>().len();
    let (own, rows) = (variety(column), names(column).count());
    if rows < 6 || 3 * own > 2 * rows {
        return column;
    }
    let header = |column: usize| head.headers[column].as_str();
    let may_name = |&other: &usize| head.contents[other] == Content::Text || names_genes(header(other));
    let is_prose = |other: usize| {
        is_among(header(other), "description sequence sequencewindow")
            || names(other).any(|cell| cell.len() > 60)
    };
    let others = (0..head.headers.len()).filter(may_name).filter(|&other| 2 * variety(other) >= 3 * own);
    let better = others.max_by_key(|&other| (!is_prose(other), variety(other), std::cmp::Reverse(other)));
    let fact = format!(
        "the column {} has only {} in its first {rows} rows",
        quoted(header(column)),
        counted(own, "distinct value")
    );
    match better {
        Some(better) if !names_genes(header(column)) && 2 * own <= rows && 10 * variety(better) >= 9 * rows => {
            findings.warn(format!("{fact}, so the rows are named by {}; `gene_column` (--gene-column) chooses", quoted(header(better))));
            return better;
        }
        Some(better) => findings.warn(format!(
            "{fact}, and rows that share one are averaged; to keep them apart, name {} with `gene_column` (--gene-column)",
            quoted(header(better))
        )),
        None if !names_genes(header(column)) && 3 * own <= rows => {
            findings.warn(format!("{fact}, and rows that share one are averaged; `gene_column` (--gene-column) names the column of genes"));
        }
        None => {}
    }
    column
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
