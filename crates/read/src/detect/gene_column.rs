//! Where genes are in rows: which column names them, and which are left to be samples.

use crate::vocabulary::names_form;
use cophase_core::text::Doubt;
use std::collections::HashSet;

use cophase_core::text::{Findings, Message, Remedy, counted, quoted};
use cophase_core::{Result, message};

use super::first_column::{counts_the_rows, is_a_sample, may_be_a_sample, numbers_the_rows};
use crate::sheet::sample_sheet::SampleSheet;
use crate::study::Reading;
use crate::table::head::{Content, Head};
use crate::vocabulary::{is_among, names_genes};
use cophase_core::text::Note;

/// The first column, unless that is empty, is a sample or only numbers the rows.
pub fn gene_column(
    head: &Head,
    reading: &Reading,
    sheet: Option<&SampleSheet>,
    findings: &mut Findings,
) -> Result<usize> {
    if let Some(name) = &reading.gene_column {
        return head.named_column("gene_column", name);
    }
    let first = head.first_column();
    if head.format.is_some() {
        return Ok(first);
    }
    let holds_text = |column: &usize| head.contents[*column] == Content::Text;
    let is_headed_genes =
        |column: &usize| head.headers.get(*column).is_some_and(|header| names_genes(header));
    let later = (first + 1..head.headers.len()).filter(|&column| head.contents[column] != Content::Nothing);
    let headed = later.clone().find(is_headed_genes).filter(|_| !is_headed_genes(&first));
    let next = later.clone().next().filter(|next| holds_text(next) || is_headed_genes(next));
    let other = headed.or_else(|| later.clone().find(holds_text));
    let (column, reason) = if is_a_sample(head, reading, sheet) {
        let missing = || {
            head.error(format!(
                "there is no column of gene names: the first, {}, is a sample",
                quoted(&head.headers[first])
            ))
            .with_help(message!("add one, or name it with {}", Remedy::key("gene_column")))
        };
        (other.ok_or_else(missing)?, "is a sample")
    } else if let Some(column) =
        (next.filter(|_| numbers_the_rows(head, first))).or(headed.filter(|_| counts_the_rows(head, first)))
    {
        (column, "only numbers the rows")
    } else {
        (first, "is empty")
    };
    if column != first || head.headers[..first].iter().any(|header| !header.is_empty()) {
        findings.add(
            Note::GeneColumn,
            message!("the first column {}, so the genes are in {}", reason, quoted(&head.headers[column])),
        );
    }
    let column = unless_a_category(head, column, findings);
    let is_unheaded = |column: usize| head.headers[column].is_empty();
    let has_a_rival = || headed.is_some() || numbers_the_rows(head, first);
    let are_bare_numbers = head.contents.get(first) == Some(&Content::Numbers)
        && !is_headed_genes(&first)
        && !names_form(&head.headers[first]);
    if column == first
        && are_bare_numbers
        && (may_be_a_sample(head) || !is_unheaded(first) && later.clone().any(is_unheaded))
    {
        findings.doubt(
            Doubt::Other,
            message!("the numbers in the first column may name the genes, or be a sample's values"),
            remedy(head, other),
        );
    } else if let Some(other) = other.filter(|_| column == first && are_bare_numbers && has_a_rival()) {
        let rival = quoted(&head.headers[other]);
        findings.add(
            Note::GeneColumn,
            message!(
                "the genes are named by the numbers in the first column, and not by {}; {} chooses",
                rival,
                Remedy::key("gene_column")
            ),
        );
    }
    Ok(column)
}

/// How to settle a first column whose numbers may as well be values.
fn remedy(head: &Head, other: Option<usize>) -> Message {
    let header = &head.headers[head.first_column()];
    let confirmation = match header.is_empty() {
        true => message!("the header \"id\" above them"),
        false => message!("{}", Remedy::set_text("gene_column", header)),
    };
    let remedy = match other {
        Some(other) => message!(
            "if the names are in {}, give that to {}",
            quoted(&head.headers[other]),
            Remedy::key("gene_column")
        ),
        None => message!("otherwise add a column of names"),
    };
    message!("{} confirms that they are names; {}", confirmation, remedy)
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
        Some(better)
            if !names_genes(header(column)) && 2 * own <= rows && 10 * variety(better) >= 9 * rows =>
        {
            findings.add(
                Note::GeneColumn,
                message!(
                    "{}, so the rows are named by {}; {} chooses",
                    fact,
                    quoted(header(better)),
                    Remedy::key("gene_column")
                ),
            );
            return better;
        }
        _ if names_genes(header(column)) || better.is_none() && 3 * own > rows => {}
        _ => findings.doubt(
            Doubt::Other,
            message!("{}, so rows that measure different things may be averaged", fact),
            message!(
                "name the column of genes with {}, as in {}",
                Remedy::key("gene_column"),
                quoted(header(better.unwrap_or(column)))
            ),
        ),
    }
    column
}

/// The columns that are added to the genes' names, as they tell apart rows that measure different things.
pub fn form_columns(head: &Head, gene_column: usize) -> Vec<usize> {
    let variety =
        |columns: &[usize]| head.data_rows().map(|row| row.joined(columns)).collect::<HashSet<_>>().len();
    let mut naming = vec![gene_column];
    for column in head.columns_named(names_form).into_iter().filter(|&column| column != gene_column) {
        // A peptide's modified forms may lie far apart in a table.
        let is_always_needed = is_among(&head.headers[column], "modifications")
            && is_among(&head.headers[gene_column], "sequence");
        if is_always_needed || variety(&[&naming[..], &[column]].concat()) > variety(&naming) {
            naming.push(column);
        }
    }
    naming.split_off(1)
}
