//! How an experiment's times stand to the light: the hours of darkness.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text::quoted;

const DAY: f64 = 24.0;

/// The value of `dark`, in hours. It comes back every day, unless it ends after hour 24.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Darkness {
    from: f64,
    to: f64,
}

impl Darkness {
    pub fn is_daily(self) -> bool {
        self.to <= DAY
    }

    /// The dark parts of the hours from `first` to `last`. There are none where they would be too many to see.
    pub fn within(self, first: f64, last: f64) -> Vec<(f64, f64)> {
        const MOST_DAYS: f64 = 400.0;
        let length = if self.to > self.from { self.to - self.from } else { self.to + DAY - self.from };
        let days = match self.is_daily() {
            false => 0..=0,
            true if last - first < MOST_DAYS * DAY => (first / DAY).floor() as i64 - 1..=(last / DAY) as i64,
            true => return Vec::new(),
        };
        let night = |day: i64| self.from + day as f64 * DAY;
        let nights = days.map(|day| (night(day).max(first), (night(day) + length).min(last)));
        nights.filter(|(start, end)| start < end).collect()
    }
}

impl FromStr for Darkness {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let hour = |text: &str| text.trim().parse().ok().filter(|hour: &f64| (0.0..1e6).contains(hour));
        match text.split_once(':').and_then(|(from, to)| Some(Self { from: hour(from)?, to: hour(to)? })) {
            Some(dark @ Self { from, to }) if from < to || (from > to && from <= DAY) => Ok(dark),
            _ => Err(format!(
                "dark is {}, but must be the hours at which the lights go off and on, such as 12:24 or 19:7",
                quoted(text)
            )),
        }
    }
}

impl TryFrom<String> for Darkness {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Darkness> for String {
    fn from(Darkness { from, to }: Darkness) -> Self {
        format!("{from}:{to}")
    }
}

/// Whether a period is within a tenth of 24 hours.
pub fn is_about_a_day(hours: f64) -> bool {
    (hours / 24.0 - 1.0).abs() < 0.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nights_come_back_each_day_and_may_pass_midnight() {
        let nights = |text: &str, first, last| text.parse::<Darkness>().unwrap().within(first, last);
        assert_eq!(nights("12:24", -1.0, 44.0), [(-1.0, 0.0), (12.0, 24.0), (36.0, 44.0)]);
        assert_eq!(nights("19:7", 0.0, 24.0), [(0.0, 7.0), (19.0, 24.0)]);
        assert_eq!(nights("24:96", 0.0, 48.0), [(24.0, 48.0)]);
        for wrong in ["12", "12:12", "night", "30:26", "-1:4", "12:inf"] {
            assert!(wrong.parse::<Darkness>().is_err(), "{wrong}");
        }
    }
}
