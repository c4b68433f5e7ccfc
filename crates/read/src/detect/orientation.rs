//! Tells which way a table runs.

use crate::table::time_columns::TimeColumns;
use std::collections::HashSet;

use cophase_core::data::distinct;

use super::first_column::{candidates, counts_the_rows};
use super::roles::Roles;
use crate::given::Given;
use crate::grid::numbers::is_number;
use crate::headers::read_time_cells;
use crate::sheet::sample_sheet::SampleSheet;
use crate::study::{Layout, TimeSource};
use crate::table::candidates::{measured, times_in};
use crate::table::head::{Content, Head, JUDGED_COLUMNS};
use crate::table::time_columns::{holds_marked_times, holds_times, is_most};
use crate::time::usual_step;
use crate::vocabulary::{folded, names_genes, names_samples};

/// Genes are in rows unless the table shows otherwise. `may_be_long` says whether it has the columns of a long table.
pub fn layout(head: &Head, roles: &Roles, may_be_long: bool, given: Given) -> Layout {
    let Given { reading, sheet, aim, .. } = given;
    if let Some(layout) = reading.layout.or(head.format.map(|_| Layout::GenesInRows)) {
        return layout;
    }
    let first = head.first_column();
    let mut columns = candidates(head, first);
    columns.truncate(JUDGED_COLUMNS);
    let columns = measured(&columns);
    let names_a_column =
        |name: &Option<String>| name.as_ref().is_some_and(|name| head.named_column("", name).is_ok());
    if names_a_column(&reading.value_column) && may_be_long {
        return Layout::Long;
    }
    let in_headers = times_in(&columns);
    let are_plain_numbers =
        2 * columns.iter().filter(|column| is_number(column.header)).count() > columns.len();
    if in_headers.as_ref().is_some_and(|found| found.are_certain) {
        return Layout::GenesInRows;
    }
    if !are_plain_numbers && may_be_long {
        return Layout::Long;
    }
    // "id" heads BioDare2's times, and "name" or "id" may head samples.
    let corner = head.headers.get(first).map_or("", String::as_str);
    let says_genes =
        reading.gene_column.is_some() || names_genes(corner) && !["id", "name"].contains(&&*folded(corner));

    let are_named =
        || column_of_samples(head, roles, sheet).is_some_and(|column| column == first || columns.len() > 1);
    let are_samples = match (&roles.time, sheet) {
        _ if sheet.is_none_or(|sheet| sheet.is_design) && names_a_column(&reading.time_column) => true,
        _ if says_genes => false,
        (Some(time), _) if holds_times(head, time.main) => time.main == first || !are_plain_numbers,
        (_, Some(sheet)) => {
            let in_headers =
                sheet.best_column(&columns.iter().map(|column| column.header).collect::<Vec<_>>()).1;
            are_named() && 2 * in_headers < columns.len().min(500)
        }
        // Wells are numbered from one, so beside a rising first column they are no times.
        _ if are_plain_numbers
            && columns.first().is_some_and(|it| it.header == "1")
            && is_a_course(&head.cells(first).collect::<Vec<_>>()) =>
        {
            true
        }
        _ if are_plain_numbers || matches!(reading.times, TimeSource::Given(_)) => false,
        _ if !aim.needs_times() && names_samples(corner) && columns.len() > head.data_rows().count() => true,
        _ if head.contents.get(first) == Some(&Content::Numbers) => {
            is_a_course(&head.cells(first).collect::<Vec<_>>()) || are_named()
        }
        _ => are_named() || TimeColumns::by_content(head).is_some() && columns.len() > 1,
    };
    if are_samples { Layout::SamplesInRows } else { Layout::GenesInRows }
}

/// A column whose cells the sheet lists or, with no sheet, have times as `ZT4_1` has. It is the first, or one that is
/// headed as samples are, or stands after the rows' numbers.
pub fn column_of_samples(head: &Head, roles: &Roles, sheet: Option<&SampleSheet>) -> Option<usize> {
    let first = head.first_column();
    let headed = roles.labels.iter().copied().filter(|&column| names_samples(&head.headers[column]));
    let is_free = |&next: &usize| head.headers.get(next).is_some_and(|header| !names_genes(header));
    let after_numbers = Some(first + 1).filter(is_free).filter(|_| counts_the_rows(head, first));
    // A sheet has small numbers of its own, among which those of the rows would be found.
    let columns = after_numbers.into_iter().chain([first]).chain(headed);
    // In a long table, a sample's name comes again for each gene.
    let is_distinct =
        |column: usize| head.cells(column).collect::<HashSet<_>>().len() == head.data_rows().count();
    columns.filter(|&column| column == first || is_distinct(column)).find(|&column| match sheet {
        Some(sheet) => is_most(sheet.best_column(&head.cells(column).collect::<Vec<_>>()).1, head),
        None => holds_marked_times(head, column),
    })
}

/// Whether numbers under no telling header ascend evenly, and do more than count the rows.
fn is_a_course(cells: &[&str]) -> bool {
    let Some(times) =
        read_time_cells(cells).into_iter().map(|time| Some(time?.value)).collect::<Option<Vec<_>>>()
    else {
        return false;
    };
    let distinct = distinct(times.iter().copied());
    let is_even = usual_step(&distinct)
        .is_some_and(|(step, share)| step != 1.0 && share > 0.7 && distinct[0] < 100.0 * step);
    distinct.len() >= 4 && times.is_sorted() && is_even
}
