//! The exports of plate readers and luminometers, in which the readings lie among settings, temperatures and results.

use cophase_core::Result;

use crate::grid::numbers::is_number;
use crate::grid::row::{Grid, Row};
use crate::text::limits;
use crate::time::Unit;
use crate::vocabulary::{is_among, names_time, names_well};

/// How the table of readings begins.
#[derive(Clone, Copy)]
enum Start {
    /// With a header that has the times and the wells, as Gen5 and SoftMax write.
    WellsAcross,
    /// With a row that counts the cycles, and one of times, as Tecan's i-control writes.
    WellsDown,
    /// With LumiCycle's header.
    OneDish,
}

fn counts_cycles(cell: &str) -> bool {
    is_among(cell, "cyclenr cycle kineticread")
}

fn is_temperature(cell: &str) -> bool {
    cell.contains('°') || cell.to_lowercase().starts_with("temp")
}

fn start(row: &Row) -> Option<Start> {
    let first = || row.cells().take(5);
    let has = |names: &str| first().any(|cell| is_among(cell, names));
    if has("countssec") && has("timedays") {
        Some(Start::OneDish)
    } else if is_among(row.cell(0), "cyclenr") && is_number(row.cell(1)) {
        Some(Start::WellsDown)
    } else {
        let is_export = first().any(|cell| is_temperature(cell) || counts_cycles(cell));
        (is_export && first().any(names_well) && first().any(|cell| names_time(cell).is_some()))
            .then_some(Start::WellsAcross)
    }
}

fn picked(row: &Row, columns: &[usize]) -> Row {
    let mut picked = Row::default();
    picked.start(row.line);
    for &column in columns {
        match row.number(column) {
            Some(number) => picked.push_number(number),
            None => picked.push(row.cell(column)),
        }
    }
    picked
}

/// If the first `rows` are of such an export, reads all of it, and gives the header and the rows of its readings.
pub fn readings(grid: &mut Grid, rows: &mut Vec<Row>) -> Result<Option<(Row, Vec<Row>)>> {
    let Some((first, kind)) = rows.iter().enumerate().find_map(|(at, row)| Some((at, start(row)?))) else {
        return Ok(None);
    };
    let mut row = Row::default();
    while grid.rows.read(&mut row)? {
        limits::SAMPLES.check(rows.len(), || grid.place(row.line))?;
        rows.push(row.clone());
    }
    let (head, below) = (&rows[first], &rows[first + 1..]);
    if let Some(second) = below.iter().find(|row| start(row).is_some()) {
        let cause = format!("a second table of readings begins here, after that of line {}", head.line);
        return Err(grid
            .place(second.line)
            .error(cause)
            .with_help("export one measurement, or delete the others' tables"));
    }
    let columns = |is_kept: &dyn Fn(&str) -> bool| {
        (0..head.extent()).filter(|&at| is_kept(head.cell(at))).collect::<Vec<_>>()
    };
    let columns = match kind {
        Start::OneDish => columns(&|cell| is_among(cell, "timedays countssec")),
        Start::WellsAcross => {
            columns(&|cell| !cell.is_empty() && !is_temperature(cell) && !counts_cycles(cell))
        }
        Start::WellsDown => {
            let Some((times, unit)) = below.first().and_then(|row| Some((row, names_time(row.cell(0))?)))
            else {
                return Ok(None);
            };
            let unit = unit.unwrap_or(Unit::Seconds).symbol();
            let headers = times
                .cells()
                .take(times.extent())
                .skip(1)
                .map(|time| format!("{} {unit}", time.replace(',', ".")));
            let header = Row::of(times.line, ["well".to_owned()].into_iter().chain(headers));
            let wells = below[1..]
                .iter()
                .skip_while(|row| is_temperature(row.cell(0)))
                .take_while(|row| names_well(row.cell(0)));
            let columns: Vec<usize> = (0..header.len()).collect();
            return Ok(Some((header, wells.map(|row| picked(row, &columns)).collect())));
        }
    };
    // Cycles that were never read have a time alone, and what follows them is no reading.
    let is_reading = |row: &Row| row.cell(0).starts_with(|c: char| c.is_ascii_digit()) && row.filled() > 1;
    Ok(Some((
        picked(head, &columns),
        below.iter().map(|row| picked(row, &columns)).take_while(is_reading).collect(),
    )))
}
