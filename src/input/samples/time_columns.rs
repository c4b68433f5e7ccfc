//! The column of a sheet or table that holds the times, and any column of days beside it.

use crate::input::grid::numbers::is_gap;
use crate::input::grid::row::Row;
use crate::input::headers::{read_time_cells, read_times};
use crate::input::table::head::{Content, Head};
use crate::input::time::{Time, Unit};
use crate::input::vocabulary::{folded, is_among, mentions_time, names_time};
use crate::study::Reading;
use crate::text::{Findings, Place, listed, quoted};
use crate::{Error, Result};

/// The columns that bear on the time.
pub struct TimeColumns {
    pub main: usize,
    /// Whether the user or the header left no doubt.
    pub is_sure: bool,
    header: String,
    day: Option<(usize, String)>,
    /// More columns that sound like times, and are not used.
    others: Vec<(usize, String)>,
}

/// A row's time and day, as they are written.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct TimeCells {
    pub time: String,
    pub day: String,
}

impl TimeColumns {
    /// The columns that `name` or else the headers point to.
    pub fn find(head: &Head, name: Option<&str>, reading: &Reading) -> Option<Self> {
        let only = |main: usize, is_sure| Self {
            main,
            is_sure,
            header: head.headers[main].clone(),
            day: None,
            others: Vec::new(),
        };
        if let Some(name) = name {
            return Some(only(head.named_column("time_column", name).ok()?, true));
        }
        let is_day = |column: usize| names_time(&head.headers[column]) == Some(Some(Unit::Days));
        let mut named = head.columns_named(|header| names_time(header).is_some());
        named.retain(|&column| {
            reading.value_column.as_ref().is_none_or(|value| folded(value) != folded(&head.headers[column]))
        });
        named.sort_by_key(|&column| {
            let header = folded(&head.headers[column]);
            // Beside another time, "Ct" with fractions is of qPCR.
            let is_cycles = header == "ct" && head.has_fractions(column);
            (is_cycles, is_day(column), !header.contains("time") && header != "zt" && header != "ct")
        });
        let Some((&main, rest)) = named.split_first() else {
            let mentioned =
                head.columns_named(mentions_time).into_iter().filter(|&column| holds_times(head, column));
            let mentioned: Vec<_> = mentioned.map(|column| (column, head.headers[column].clone())).collect();
            let ((main, _), others) = mentioned.split_first()?;
            return Some(Self { others: others.to_vec(), ..only(*main, false) });
        };
        // "ct" and "h" are genes of the fly too.
        let mut others: Vec<_> = rest.iter().copied().filter(|&column| !head.has_fractions(column)).collect();
        if head.cells(main).any(|cell| cell.contains(':')) {
            others.extend(head.columns_named(|header| is_among(header, "date")));
        }
        others.retain(|&column| {
            !reading.adjust.iter().any(|name| folded(name) == folded(&head.headers[column]))
        });
        let day = others
            .iter()
            .position(|&column| is_day(column) && !is_day(main))
            .map(|position| others.remove(position));
        let with_header = |column: usize| (column, head.headers[column].clone());
        Some(Self {
            day: day.map(with_header),
            others: others.into_iter().map(with_header).collect(),
            ..only(main, !is_day(main))
        })
    }

    /// The one column whose cells are plainly times, as `ZT4` and `4h` are, whatever its header.
    pub fn by_content(head: &Head) -> Option<Self> {
        let columns =
            (0..head.headers.len().min(200)).filter(|&column| head.contents[column] == Content::Text);
        let length = |&column: &usize| head.cells(column).map(str::len).sum::<usize>();
        let main = columns.filter(|&column| holds_marked_times(head, column)).min_by_key(length)?;
        Some(Self { main, is_sure: false, header: head.headers[main].clone(), day: None, others: Vec::new() })
    }

    pub fn contains(&self, column: usize) -> bool {
        column == self.main || self.day.iter().chain(&self.others).any(|(own, _)| *own == column)
    }

    pub fn cells(&self, row: &Row) -> TimeCells {
        TimeCells {
            time: row.cell(self.main).into(),
            day: self.day.as_ref().map_or("", |(day, _)| row.cell(*day)).into(),
        }
    }

    /// The time of each row, given by its line in `file`. A gap has none.
    pub fn read(
        &self,
        file: &Place,
        rows: &[(u64, &TimeCells)],
        findings: &mut Findings,
    ) -> Result<Vec<Option<Time>>> {
        let unit = names_time(&self.header).flatten().or_else(|| unit_mentioned(&self.header));
        let read = read_time_cells(&rows.iter().map(|(_, cells)| cells.time.as_str()).collect::<Vec<_>>());
        let checked = |(time, (line, cells)): (Option<Time>, &(u64, &TimeCells))| match time {
            Some(time) => Ok(Some(Time { unit: time.unit.or(unit), ..time })),
            None if is_gap(&cells.time) => Ok(None),
            None => Err(not_a_time(&file.line(*line).column(&self.header), &cells.time)),
        };
        let mut times: Vec<_> = read.into_iter().zip(rows).map(checked).collect::<Result<_>>()?;
        let mut unused: Vec<_> = self.others.iter().map(|(_, header)| header).collect();
        let mut source = quoted(&self.header);
        if let Some((_, day)) =
            self.day.as_ref().filter(|_| rows.iter().any(|(_, cells)| cells.day != rows[0].1.day))
        {
            match add_days(&mut times, rows) {
                true => source = format!("{source}, with 24 hours for each {} after the first", quoted(day)),
                false => unused.push(day),
            }
        }
        let (sentences, sentence) = match unused.is_empty() {
            true => (&mut findings.notes, format!("times come from the column {source}")),
            false => (
                &mut findings.warnings,
                format!(
                    "times come from the column {source} alone, not from {}; `time_column` (--time-column) chooses",
                    listed(unused)
                ),
            ),
        };
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
        Ok(times)
    }
}

fn not_a_time(place: &Place, cell: &str) -> Error {
    place.error(format!("{} is not a time", quoted(cell)))
        .with_help("write times as 4, 0.5, 90 min, 2h, ZT4 or 1:30 PM; `time_column` (--time-column) chooses another column")
}

fn unit_mentioned(header: &str) -> Option<Unit> {
    header
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| *word == "h" || word.len() > 1)
        .find_map(Unit::named)
}

/// Adds the days to hours that start again each day. Returns whether they do.
fn add_days(times: &mut [Option<Time>], rows: &[(u64, &TimeCells)]) -> bool {
    let day = |cells: &TimeCells| {
        cells
            .day
            .trim_matches(|c: char| c.is_alphabetic() || " _".contains(c))
            .parse::<f64>()
            .ok()
            .filter(|day| day.abs() < 1e6)
    };
    let timed = times.iter().zip(rows).filter_map(|(time, (_, cells))| Some(((*time)?, day(cells))));
    let in_a_day = |(time, day): (Time, Option<f64>)| {
        let is_hour = matches!(time.unit, None | Some(Unit::Hours)) && (0.0..=24.0).contains(&time.value);
        Some((day.filter(|_| is_hour)?, time.value))
    };
    let Some(pairs) = timed.map(in_a_day).collect::<Option<Vec<_>>>() else { return false };
    let first = pairs.iter().map(|pair| pair.0).fold(f64::INFINITY, f64::min);
    // Hours that count on from the start reach 24 only on the second day.
    let count_on = pairs.iter().all(|&(day, hour)| (day > first) == (hour == 24.0));
    for (time, (day, _)) in times.iter_mut().flatten().zip(pairs).filter(|_| !count_on) {
        time.value += 24.0 * (day - first);
    }
    !count_on
}

fn is_most(count: usize, head: &Head) -> bool {
    count > 0 && 10 * count >= 8 * head.data_rows().count()
}

pub fn holds_times(head: &Head, column: usize) -> bool {
    is_most(read_time_cells(&head.cells(column).collect::<Vec<_>>()).into_iter().flatten().count(), head)
}

/// Whether a clock's name or a unit marks a time in most cells.
pub fn holds_marked_times(head: &Head, column: usize) -> bool {
    let found = read_times(&head.cells(column).collect::<Vec<_>>());
    found.is_some_and(|found| found.are_certain && is_most(found.times.iter().flatten().count(), head))
}
