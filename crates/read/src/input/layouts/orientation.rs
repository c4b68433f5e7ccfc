//! Tells which way a table runs.

use cophase_core::data::distinct;

use super::gene_column::candidates;
use super::long;
use crate::input::design::candidates::{measured, times_in};
use crate::input::design::design_columns::DesignColumns;
use crate::input::design::sheet::SampleSheet;
use crate::input::design::time_columns::{holds_marked_times, holds_times};
use crate::input::grid::numbers::is_number;
use crate::input::headers::read_time_cells;
use crate::input::table::head::{Content, Head, JUDGED_COLUMNS};
use crate::input::time::usual_step;
use crate::input::vocabulary::{folded, names_genes, names_samples};
use crate::study::{Layout, Reading, TimeSource};

/// Genes are in rows unless the table shows otherwise.
pub fn layout(head: &Head, reading: &Reading, sheet: Option<&SampleSheet>) -> Layout {
    if let Some(layout) = reading.layout.or(head.format.map(|_| Layout::GenesInRows)) {
        return layout;
    }
    let first = head.first_column();
    let mut columns = candidates(head, first);
    columns.truncate(JUDGED_COLUMNS);
    let columns = measured(&columns);
    let names_a_column =
        |name: &Option<String>| name.as_ref().is_some_and(|name| head.named_column("", name).is_ok());
    if names_a_column(&reading.value_column) && long::Columns::find(head, reading).is_some() {
        return Layout::Long;
    }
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
    // "id" heads BioDare2's times, and "name" or "id" may head samples.
    let corner = head.headers.get(first).map_or("", String::as_str);
    let says_genes =
        reading.gene_column.is_some() || names_genes(corner) && !["id", "name"].contains(&&*folded(corner));
    let are_samples = match (DesignColumns::find(head, reading).time, sheet) {
        _ if sheet.is_none_or(|sheet| sheet.is_design) && names_a_column(&reading.time_column) => true,
        _ if says_genes => false,
        (Some(time), _) if holds_times(head, time.main) => time.main == first || !are_plain_numbers,
        (_, Some(sheet)) => {
            let in_headers =
                sheet.best_column(&columns.iter().map(|column| column.header).collect::<Vec<_>>()).1;
            let in_rows = sheet.best_column(&cells(first)).1;
            is_most(in_rows) && 2 * in_headers < columns.len().min(500)
        }
        _ if are_plain_numbers || matches!(reading.times, TimeSource::Given(_)) => false,
        _ if reading.needs_no_times && names_samples(corner) && columns.len() > head.data_rows().count() => {
            true
        }
        _ if head.contents.get(first) == Some(&Content::Numbers) => is_a_course(&cells(first)),
        _ => holds_marked_times(head, first),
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
