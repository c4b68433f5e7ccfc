//! Dates, alone or before a time of day, as days since a fixed one.

use std::sync::LazyLock;

use jiff::civil;
use regex::Regex;

/// A date's three numbers as they are written, and whether dots part them.
#[derive(Clone, Copy)]
pub struct Date([i16; 3], bool);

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
            () if a > 31 => calendar_date(a, b, c),
            () if is_month_first && !is_dotted => calendar_date(c, a, b),
            () => calendar_date(c, b, a),
        };
        let days = dates.iter().map(day).collect::<Option<Vec<_>>>()?;
        let first = *days.iter().min()?;
        Some(days.iter().map(|day| (day.duration_since(first).as_hours() / 24) as f64).collect::<Vec<_>>())
    };
    match (counted(true), counted(false)) {
        (Some(american), Some(other)) => (american == other).then_some(other),
        (american, other) => american.or(other),
    }
}

fn calendar_date(year: i16, month: i16, day: i16) -> Option<civil::Date> {
    civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(cells: &[&str]) -> Option<Vec<f64>> {
        days_after_the_first(&cells.iter().map(|cell| split_date(cell).unwrap().0).collect::<Vec<_>>())
    }

    #[test]
    fn days_follow_the_calendar() {
        assert_eq!(days(&["2024-03-01", "2024-02-28"]), Some(vec![2.0, 0.0]));
        assert_eq!(days(&["28.2.23", "1.3.23"]), Some(vec![0.0, 1.0]));
        assert_eq!(days(&["2023-04-30", "2023-04-31"]), None);
    }
}
