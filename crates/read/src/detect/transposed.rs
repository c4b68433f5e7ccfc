//! A row for each sample and a column for each gene, as BioDare2 and plate readers write.

use crate::table::time_columns::{TimeColumns, holds_marked_times};
use cophase_core::text::Doubt;
use cophase_core::text::{Findings, Remedy, listed, quoted};
use cophase_core::{Result, message};

use super::first_column::numbers_the_rows;
use super::orientation::column_of_samples;
use super::roles::Roles;
use crate::given::Given;
use crate::study::TimeSource;
use crate::table::head::{Content, Head};
use crate::tally::counts_up;
use crate::text::limits;
use crate::vocabulary::{names_identifier, names_trait};
use cophase_core::text::Note;

/// The columns of a table with a row for each sample.
pub struct Transposed {
    pub roles: Roles,
    pub genes: Vec<usize>,
}

impl Transposed {
    pub fn find(head: &Head, mut roles: Roles, given: Given, findings: &mut Findings) -> Result<Self> {
        let first = head.first_column();
        if roles.time.is_none()
            && given.sheet.is_none()
            && !roles.labels.iter().chain([&first]).any(|&it| holds_marked_times(head, it))
        {
            roles.time = TimeColumns::by_content(head);
        }
        let is_counter = !label_samples(head, &mut roles, given, findings) && numbers_the_rows(head, first);
        let is_chosen_by = |column: usize| {
            given.reading.filter.iter().any(|(name, _)| name.eq_ignore_ascii_case(&head.headers[column]))
        };
        let (texts, mut genes): (Vec<_>, Vec<_>) = (first + usize::from(is_counter)..head.headers.len())
            .filter(|&column| !roles.contains(column) && !is_chosen_by(column))
            .filter(|&column| !head.headers[column].is_empty() || head.contents[column] != Content::Nothing)
            .partition(|&column| head.contents[column] == Content::Text);
        let mut traits = take_traits(head, &mut genes, findings);
        traits.extend(take_strays(head, &roles, &mut genes, findings));
        let described: Vec<_> = (0..head.headers.len()).filter(|&column| roles.contains(column)).collect();
        roles.annotate(head, described.into_iter().chain(texts.iter().copied()).chain(traits));

        limits::GENES.check(genes.len(), || head.place())?;
        Ok(Self { roles, genes })
    }
}

/// Adds the column that names the samples, where its header does not say so. Returns whether it is the first.
fn label_samples(head: &Head, roles: &mut Roles, given: Given, findings: &mut Findings) -> bool {
    let first = head.first_column();
    let is_text = head.contents[first] == Content::Text;
    // Times and serial numbers ascend, and a gene's values do not.
    let ascends = head.cells(first).map(|cell| cell.parse::<f64>().ok()).is_sorted();
    let column = match &roles.time {
        _ if is_text => first,
        Some(_) => return false,
        None if ascends && !numbers_the_rows(head, first) => first,
        None => column_of_samples(head, roles, given.sheet).unwrap_or(first),
    };
    if roles.contains(column) {
        return column == first;
    }
    roles.labels.insert(0, column);
    let header = &head.headers[column];
    let may_be_a_gene =
        column == first && !(is_text || ascends || header.is_empty() || names_identifier(header));
    if may_be_a_gene && (roles.labels.len() > 1 || matches!(given.reading.times, TimeSource::Given(_))) {
        findings.doubt(
            Doubt::Other,
            message!("the numbers in {} may name the samples, or be a gene's values", quoted(header)),
            message!(
                "{} confirms that they are names; otherwise put a column of names before it",
                Remedy::set_text("sample_column", header)
            ),
        );
    }
    column == first
}

/// Whole numbers on one side of the times, where the genes are on the other, more likely describe the samples.
fn take_strays(head: &Head, roles: &Roles, genes: &mut Vec<usize>, findings: &mut Findings) -> Vec<usize> {
    let Some(time) = &roles.time else { return Vec::new() };
    let (before, after) = genes.split_at(genes.partition_point(|&column| column < time.main));
    let (few, many) = if before.len() <= after.len() { (before, after) } else { (after, before) };
    let is_stray = |&column: &usize| {
        !head.has_fractions(column) && !head.headers[column].contains(|c: char| c.is_ascii_digit())
    };
    let strays: Vec<_> = few.iter().copied().filter(|it| is_stray(it) && few.len() < many.len()).collect();
    genes.retain(|column| !strays.contains(column));
    report_traits(head, &strays, findings);
    strays
}

fn report_traits(head: &Head, columns: &[usize], findings: &mut Findings) {
    if !columns.is_empty() {
        let headers = listed(columns.iter().map(|&column| &head.headers[column]));
        findings.add(
            Note::TraitColumns,
            message!(
                "{} describe the samples, and were not read as genes; {} leaves out more",
                headers,
                Remedy::key("exclude")
            ),
        );
    }
}

/// Takes from the genes the columns of numbers that describe the samples, such as `Animal_ID` and `Weight`.
fn take_traits(head: &Head, genes: &mut Vec<usize>, findings: &mut Findings) -> Vec<usize> {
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
    let mut named = Vec::new();
    for (position, &column) in genes.iter().enumerate() {
        if position.min(genes.len() - 1 - position) >= NEAR_AN_END {
            continue;
        }
        let (header, is_whole) = (&head.headers[column], !head.has_fractions(column));
        let has_digit = header.contains(|c: char| c.is_ascii_digit());
        let is_odd = || are_logarithms && is_large(column) || is_numbering(column);
        if names_trait(header) || is_whole && (!has_digit && names_identifier(header) || is_odd()) {
            named.push(column);
        }
    }
    if named.len() == genes.len() {
        return Vec::new();
    }
    report_traits(head, &named, findings);
    genes.retain(|column| !named.contains(column));
    named
}
