//! Dates, alone or before a time of day, as days since a fixed one.

use std::sync::LazyLock;

use regex::Regex;

/// A date's three numbers as they are written, and whether dots part them.
#[derive(Clone, Copy)]
pub struct Date([i64; 3], bool);

/// The date that begins a cell, and the rest of the cell.
pub fn split_date(cell: &str) -> Option<(Date, &str)> {
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^([0-9]{1,4})([-/.])([0-9]{1,2})[-/.]([0-9]{2,4}|[0-9])(?:$|[T ,_]+)")
            .expect("the pattern is valid")
    });
    let found = DATE.captures(cell)?;
    let numbers = [found[1].parse().ok()?, found[3].parse().ok()?, found[4].parse().ok()?];
    Some((Date(numbers, &found[2] == "."), cell[found[0].len()..].trim_end_matches('Z')))
}

/// Each date's days after the first of them. `None` if `3/4/2023` may be in March or in April, and that matters.
pub fn days_after_the_first(dates: &[Date]) -> Option<Vec<f64>> {
    let counted = |is_month_first: bool| {
        let day = |&Date([a, b, c], is_dotted): &Date| match () {
            () if a > 31 => day_number(a, b, c),
            () if is_month_first && !is_dotted => day_number(c, a, b),
            () => day_number(c, b, a),
        };
        let days = dates.iter().map(day).collect::<Option<Vec<_>>>()?;
        let first = *days.iter().min()?;
        Some(days.iter().map(|day| (day - first) as f64).collect::<Vec<_>>())
    };
    match (counted(true), counted(false)) {
        (Some(american), Some(other)) => (american == other).then_some(other),
        (american, other) => american.or(other),
    }
}

/// Days in the Gregorian calendar. Years begin in March, so that the leap day ends one.
fn day_number(year: i64, month: i64, day: i64) -> Option<i64> {
    let (years, months) = if month < 3 { (year + 399, month + 9) } else { (year + 400, month - 3) };
    let days = 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day;
    ((1..=12).contains(&month) && (1..=31).contains(&day)).then_some(days)
}
