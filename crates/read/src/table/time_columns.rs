//! The column of a sheet or table that holds the times, and any column of days beside it.

use crate::time::usual_step;
use cophase_core::text::Doubt;
use std::collections::HashSet;

use cophase_core::data::distinct;
use cophase_core::text::{Findings, Place, Remedy, listed, quoted};
use cophase_core::{Error, Result, message};

use super::dates::{days_after_the_first, split_date};
use super::head::{Content, Head};
use crate::grid::numbers::is_gap;
use crate::grid::row::Row;
use crate::headers::{read_time_cells, read_times};
use crate::study::Reading;
use crate::time::{Time, Unit, named_clock};
use crate::vocabulary::{folded, is_among, mentions_days, mentions_time, names_time};
use cophase_core::text::Note;

/// The columns that bear on the time.
#[derive(Clone)]
pub struct TimeColumns {
    pub main: usize,
    /// Whether the user or the header left no doubt.
    pub is_sure: bool,
    pub header: String,
    day: Option<(usize, String)>,
    /// A column of AM and PM.
    half_day: Option<usize>,
    /// More columns that sound like times, and are not used.
    others: Vec<(usize, String)>,
    /// Whether one of those would give other results.
    has_rival: bool,
    /// Whether the period is held at 24, so that whole days hardly matter.
    is_daily: bool,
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
        if let Some(name) = name {
            return Some(Self::only(head, head.named_column("time_column", name).ok()?, true));
        }
        let is_day = |column: usize| names_time(&head.headers[column]) == Some(Some(Unit::Days));
        let mut named = head.columns_named(|header| names_time(header).is_some());
        named.retain(|&column| {
            reading.value_column.as_ref().is_none_or(|value| folded(value) != folded(&head.headers[column]))
        });
        let spans = |column: usize| spans_the_period(head, column, reading);
        named.sort_by_cached_key(|&column| {
            let header = folded(&head.headers[column]);
            // Beside another time, "Ct" with fractions is of qPCR.
            let is_cycles = header == "ct" && head.has_fractions(column);
            (
                is_cycles,
                is_day(column),
                !spans(column),
                !header.contains("time") && header != "zt" && header != "ct",
            )
        });
        let Some((&main, rest)) = named.split_first() else {
            let mentioned =
                head.columns_named(mentions_time).into_iter().filter(|&column| holds_times(head, column));
            let mentioned: Vec<_> = mentioned.map(|column| (column, head.headers[column].clone())).collect();
            let ((main, _), others) = mentioned.split_first()?;
            return Some(Self { others: others.to_vec(), ..Self::only(head, *main, false) });
        };
        // "ct" and "h" are genes of the fly too.
        let mut others: Vec<_> = rest.iter().copied().filter(|&column| !head.has_fractions(column)).collect();
        let are_dates =
            |&column: &usize| head.cells(column).all(|cell| is_gap(cell) || split_date(cell).is_some());
        if head.cells(main).any(|cell| cell.contains(':') && split_date(cell).is_none()) {
            let dated = head.columns_named(|header| is_among(header, "date collectiondate samplingdate"));
            others.extend(dated.into_iter().filter(are_dates));
        }
        others.retain(|&column| {
            !reading.descriptive_columns().any(|name| folded(name) == folded(&head.headers[column]))
        });
        let day = others
            .iter()
            .position(|column| (is_day(*column) || are_dates(column)) && !is_day(main))
            .map(|position| others.remove(position));
        let variety = |column: usize| head.cells(column).collect::<HashSet<_>>().len();
        if day.is_none() && variety(main) < head.cells(main).count() {
            let counts_days = |&column: &usize| {
                let is_adjusted =
                    reading.descriptive_columns().any(|name| folded(name) == folded(&head.headers[column]));
                !named.contains(&column) && !is_adjusted && !head.has_fractions(column) && variety(column) > 1
            };
            others.extend(head.columns_named(mentions_days).into_iter().filter(counts_days));
        }
        let is_daily = reading.period.is_some_and(|period| period.is_fixed() && period.shortest == 24.0);
        let is_rival = |&other: &usize| match named.contains(&other) {
            true => !is_day(other) && spans(other) && !go_together(head, [main, other]),
            false => !is_daily,
        };
        let with_header = |column: usize| (column, head.headers[column].clone());
        Some(Self {
            has_rival: others.iter().any(is_rival),
            is_daily,
            day: day.map(with_header),
            others: others.into_iter().map(with_header).collect(),
            ..Self::only(head, main, !is_day(main))
        })
    }

    fn only(head: &Head, main: usize, is_sure: bool) -> Self {
        let is_half_day = |&column: &usize| {
            head.contents[column] == Content::Text
                && head.cells(column).all(|cell| is_gap(cell) || is_among(cell, "am pm"))
        };
        Self {
            main,
            is_sure,
            header: head.headers[main].clone(),
            day: None,
            half_day: (0..head.headers.len()).find(is_half_day),
            others: Vec::new(),
            has_rival: false,
            is_daily: false,
        }
    }

    /// The one column whose cells are plainly times, as `ZT4` and `4h` are, whatever its header.
    pub fn by_content(head: &Head) -> Option<Self> {
        let columns =
            (0..head.headers.len().min(200)).filter(|&column| head.contents[column] == Content::Text);
        let length = |&column: &usize| head.cells(column).map(str::len).sum::<usize>();
        let main = columns.filter(|&column| holds_marked_times(head, column)).min_by_key(length)?;
        Some(Self::only(head, main, false))
    }

    pub fn contains(&self, column: usize) -> bool {
        column == self.main
            || self.half_day == Some(column)
            || self.day.iter().chain(&self.others).any(|(own, _)| *own == column)
    }

    pub fn cells(&self, row: &Row) -> TimeCells {
        let mut time = row.cell(self.main).to_string();
        // Beside `ZT4` or `16:00`, the half of the day only repeats what the time says.
        let is_on_the_dial = |time: &str| {
            let hour = time.split(':').next().and_then(|hour| hour.parse::<u8>().ok());
            hour.is_some_and(|hour| (1..=12).contains(&hour)) && !time.contains(char::is_alphabetic)
        };
        if let Some(half) = self.half_day.map(|column| row.cell(column))
            && !is_among(&self.header, "zt ct")
            && is_on_the_dial(&time)
            && !is_gap(half)
        {
            time = format!("{time} {}", half.to_uppercase());
        }
        TimeCells { time, day: self.day.as_ref().map_or("", |(day, _)| row.cell(*day)).into() }
    }

    /// The time of each row, given by its line in `file`. A gap has none.
    pub fn read(
        &self,
        file: &Place,
        rows: &[(u64, &TimeCells)],
        findings: &mut Findings,
    ) -> Result<Vec<Option<Time>>> {
        let unit = names_time(&self.header).flatten().or_else(|| unit_mentioned(&self.header));
        let read =
            read_time_cells(&rows.iter().map(|(_, cells)| time_of_day(&cells.time)).collect::<Vec<_>>());
        let checked = |(time, (line, cells)): (Option<Time>, &(u64, &TimeCells))| match time {
            Some(time) => {
                let clock_name = named_clock(&cells.time).or_else(|| named_clock(&self.header));
                Ok(Some(Time { unit: time.unit.or(unit), clock_name, ..time }))
            }
            None if is_gap(&cells.time) => Ok(None),
            None => Err(not_a_time(&file.line(*line).column(&self.header), &cells.time)),
        };
        let mut times: Vec<_> = read.into_iter().zip(rows).map(checked).collect::<Result<_>>()?;
        let mut unused: Vec<_> = self.others.iter().map(|(_, header)| header).collect();
        let mut source = quoted(&self.header);
        if rows.iter().any(|(_, cells)| split_date(&cells.time).is_some()) {
            self.add_dates(file, rows, &mut times)?;
            source += ", in hours since the first day began";
        } else if let Some((_, day)) =
            self.day.as_ref().filter(|_| rows.iter().any(|(_, cells)| cells.day != rows[0].1.day))
        {
            let of_one_day = times.clone();
            match add_days(&mut times, rows) {
                Some(days) if days.windows(2).all(|pair| pair[1] - pair[0] <= 2.0) => {
                    source = format!("{source}, with 24 hours for each {} after the first", quoted(day))
                }
                // Days that lie far apart are ages or cohorts, and are judged as any other column is.
                Some(_) if self.is_daily => {
                    times = of_one_day;
                    unused.push(day);
                }
                Some(_) => findings.doubt(
                    Doubt::Names,
                    message!(
                        "the days in the column {} lie far apart, and may be one course, or ages or cohorts",
                        quoted(day)
                    ),
                    message!(
                        "leave them out with {}, or give the hours since the start in one column",
                        Remedy::set_text("time_column", &self.header)
                    ),
                ),
                None => unused.push(day),
            }
        }
        if self.has_rival {
            let cause = message!("the times may be those of the column {}, or of {}", source, listed(unused));
            findings.doubt(Doubt::Names, cause, message!("choose with {}", Remedy::key("time_column")));
        } else if !unused.is_empty() {
            let sentence = message!(
                "times come from the column {} alone, not from {}; {} chooses",
                source,
                listed(unused),
                Remedy::key("time_column")
            );
            findings.add_once(Note::TimeColumn, sentence);
        } else if !self.is_sure || source != quoted(&self.header) {
            findings.add_once(Note::TimeColumn, message!("times come from the column {}", source));
        }
        Ok(times)
    }

    /// Adds the days of cells such as `2023-05-12 16:00`.
    fn add_dates(&self, file: &Place, rows: &[(u64, &TimeCells)], times: &mut [Option<Time>]) -> Result<()> {
        let refusal = |line: u64, cause: String| {
            file.line(line)
                .column(&self.header)
                .error(cause)
                .with_help("write every time as 2023-05-12 16:00")
        };
        let timed: Vec<_> =
            rows.iter().zip(times).filter_map(|(row, time)| Some((row, time.as_mut()?))).collect();
        let date = |((line, cells), _): &(&(u64, &TimeCells), _)| {
            let missing =
                || refusal(*line, format!("{} has no date, as the others have", quoted(&cells.time)));
            let (date, _) = split_date(&cells.time).ok_or_else(missing)?;
            let impossible = || refusal(*line, format!("{} is no date of the calendar", quoted(&cells.time)));
            days_after_the_first(&[date]).map(|_| date).ok_or_else(impossible)
        };
        let dates = timed.iter().map(date).collect::<Result<Vec<_>>>()?;
        let Some(&(&(line, first), _)) = timed.first() else { return Ok(()) };
        let doubt = || {
            refusal(
                line,
                format!("in dates such as {}, the day cannot be told from the month", quoted(&first.time)),
            )
        };
        for ((_, time), days) in timed.into_iter().zip(days_after_the_first(&dates).ok_or_else(doubt)?) {
            *time = Time {
                value: time.in_unit(Some(Unit::Hours)) + 24.0 * days,
                unit: Some(Unit::Hours),
                ..*time
            };
        }
        Ok(())
    }
}

fn first_times(head: &Head, column: usize) -> Vec<Option<Time>> {
    read_time_cells(&head.cells(column).map(time_of_day).collect::<Vec<_>>())
}

/// Whether a column's times reach over half a period, and do more than number the time points.
fn spans_the_period(head: &Head, column: usize, reading: &Reading) -> bool {
    let times = distinct(first_times(head, column).into_iter().flatten().map(|time| time.value));
    let has_unit = names_time(&head.headers[column]).flatten().is_some();
    let count_up = !has_unit
        && times.first().is_some_and(|&first| first <= 1.0)
        && usual_step(&times) == Some((1.0, 1.0));
    let span = times.first().zip(times.last()).map_or(0.0, |(first, last)| last - first);
    !count_up && span > 0.0 && reading.period.is_none_or(|period| 2.0 * span >= period.shortest)
}

/// Whether two columns tell one time: on clocks that differ by a constant and by whole days, or in different units.
fn go_together(head: &Head, columns: [usize; 2]) -> bool {
    let [one, other] = columns.map(|column| {
        let unit = names_time(&head.headers[column]).flatten();
        let hours = move |time: Time| Time { unit: time.unit.or(unit), ..time }.in_unit(Some(Unit::Hours));
        first_times(head, column).into_iter().map(move |time| time.map(hours))
    });
    let lags: Vec<f64> = one.zip(other).filter_map(|(one, other)| Some(one? - other?)).collect();
    lags.iter().all(|lag| ((lag - lags[0] + 12.0).rem_euclid(24.0) - 12.0).abs() <= 1.0)
}

/// A cell without its date. A spreadsheet writes midnight as the date alone.
fn time_of_day(cell: &str) -> &str {
    match split_date(cell).map_or(cell, |(_, rest)| if rest.is_empty() { "0:00" } else { rest }) {
        time if time.eq_ignore_ascii_case("noon") => "12:00",
        time if time.eq_ignore_ascii_case("midnight") => "0:00",
        time => time,
    }
}

fn not_a_time(place: &Place, cell: &str) -> Error {
    place.error(format!("{} is not a time", quoted(cell))).with_help(message!(
        "write times as 4, 0.5, 90 min, 2h, ZT4 or 1:30 PM; {} chooses another column",
        Remedy::key("time_column")
    ))
}

fn unit_mentioned(header: &str) -> Option<Unit> {
    header
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| *word == "h" || word.len() > 1)
        .find_map(Unit::named)
}

/// Adds the days to hours that start again each day, and returns the distinct days. `None` if the hours do not.
fn add_days(times: &mut [Option<Time>], rows: &[(u64, &TimeCells)]) -> Option<Vec<f64>> {
    let cells = || times.iter().zip(rows).filter_map(|(time, (_, cells))| time.and(Some(cells.day.as_str())));
    let number = |cell: &str| {
        let digits = cell.trim_matches(|c: char| c.is_alphabetic() || " _".contains(c));
        digits.parse::<f64>().ok().filter(|day| day.abs() < 1e6)
    };
    let days = match cells().map(|cell| Some(split_date(cell)?.0)).collect::<Option<Vec<_>>>() {
        Some(dates) => days_after_the_first(&dates)?,
        None => cells().map(number).collect::<Option<_>>()?,
    };
    let first = days.iter().copied().fold(f64::INFINITY, f64::min);
    let is_hour =
        |time: &Time| matches!(time.unit, None | Some(Unit::Hours)) && (0.0..=24.0).contains(&time.value);
    // Hours that count on from the start reach 24 only on the second day.
    let count_on =
        times.iter().flatten().zip(&days).all(|(time, &day)| (day > first) == (time.value == 24.0));
    if count_on || !times.iter().flatten().all(is_hour) {
        return None;
    }
    for (time, day) in times.iter_mut().flatten().zip(&days) {
        time.value += 24.0 * (day - first);
    }
    Some(distinct(days))
}

/// Whether this many cells are most of a column's.
pub fn is_most(count: usize, head: &Head) -> bool {
    count > 0 && 10 * count >= 8 * head.data_rows().count()
}

pub fn holds_times(head: &Head, column: usize) -> bool {
    is_most(first_times(head, column).into_iter().flatten().count(), head)
}

/// Whether a clock's name or a unit marks a time in most cells.
pub fn holds_marked_times(head: &Head, column: usize) -> bool {
    let found = read_times(&head.cells(column).collect::<Vec<_>>());
    found.is_some_and(|found| found.are_certain && is_most(found.times.iter().flatten().count(), head))
}
