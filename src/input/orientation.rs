//! Tells which way a table runs.

use super::design_columns::DesignColumns;
use super::head::{Content, Head};
use super::headers::{read_time_cells, read_times};
use super::long;
use super::numbers::is_number;
use super::sample_sheet::SampleSheet;
use super::samples::{measured, times_in};
use super::time::{distinct, usual_step};
use super::vocabulary::{folded, names_genes};
use super::wide::candidates;
use crate::study::{Layout, Reading, TimeSource};

/// Genes are in rows unless the table shows otherwise.
pub fn layout(head: &Head, reading: &Reading, sheet: Option<&SampleSheet>) -> Layout {
    if let Some(layout) = reading.layout.or(head.format.map(|_| Layout::GenesInRows)) {
        return layout;
    }
    let first = head.first_column();
    let columns = measured(&candidates(head, first));
    let in_headers = times_in(&columns);
    let are_plain_numbers =
        2 * columns.iter().filter(|column| is_number(column.header)).count() > columns.len();
    if in_headers.as_ref().is_some_and(|found| found.are_certain) {
        return Layout::GenesInRows;
    }
    if !are_plain_numbers && long::Columns::find(head, reading).is_some() {
        return Layout::Long;
    }
    let cells = |column: usize| head.data_rows().map(|row| row.cell(column)).collect::<Vec<_>>();
    let is_most = |count: usize| count > 0 && 10 * count >= 8 * head.data_rows().count();
    let holds_times = |column: usize| is_most(read_time_cells(&cells(column)).into_iter().flatten().count());
    // "id" heads BioDare2's times, and "name" or "id" may head samples.
    let corner = head.headers.get(first).map_or("", String::as_str);
    let says_genes =
        reading.gene_column.is_some() || names_genes(corner) && !["id", "name"].contains(&&*folded(corner));
    let are_samples = match (DesignColumns::find(head, reading).time, sheet) {
        _ if says_genes => false,
        (Some(time), _) if holds_times(time) => time == first || !are_plain_numbers,
        (_, Some(sheet)) => is_most(sheet.rows_of(cells(first).into_iter()).into_iter().flatten().count()),
        _ if are_plain_numbers || matches!(reading.times, TimeSource::Given(_)) => false,
        _ if head.contents.get(first) == Some(&Content::Numbers) => is_a_course(&cells(first)),
        _ => read_times(&cells(first))
            .is_some_and(|found| found.are_certain && is_most(found.times.iter().flatten().count())),
    };
    if are_samples { Layout::SamplesInRows } else { Layout::GenesInRows }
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
