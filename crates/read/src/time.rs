//! A sample's time, with the unit that its header named.

use cophase_core::data::TimeUnit;

/// A unit that a header can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Seconds,
    Minutes,
    Hours,
    Days,
}

impl Unit {
    /// The unit that a lowercase word names.
    pub fn named(word: &str) -> Option<Self> {
        Some(match word {
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "m" | "min" | "mins" | "minute" | "minutes" => Self::Minutes,
            "h" | "hr" | "hrs" | "hour" | "hours" | "hpi" | "hpf" => Self::Hours,
            "d" | "day" | "days" | "dpi" | "dpf" => Self::Days,
            _ => return None,
        })
    }

    pub fn symbol(self) -> &'static str {
        self.of_study().map_or("s", TimeUnit::symbol)
    }

    pub fn seconds(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Minutes => 60.0,
            Self::Hours => 3600.0,
            Self::Days => 86400.0,
        }
    }

    /// The same unit, if a study can have it.
    pub fn of_study(self) -> Option<TimeUnit> {
        [TimeUnit::Minutes, TimeUnit::Hours, TimeUnit::Days]
            .into_iter()
            .find(|&unit| Self::from(unit) == self)
    }
}

impl From<TimeUnit> for Unit {
    fn from(unit: TimeUnit) -> Self {
        match unit {
            TimeUnit::Minutes => Self::Minutes,
            TimeUnit::Hours => Self::Hours,
            TimeUnit::Days => Self::Days,
        }
    }
}

/// A time. One with no unit is in the study's.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    pub value: f64,
    pub unit: Option<Unit>,
    /// `ZT` or `CT`, where a column of times says so. It only labels axes.
    pub clock_name: Option<&'static str>,
}

impl PartialEq for Time {
    fn eq(&self, other: &Self) -> bool {
        (self.value, self.unit) == (other.value, other.unit)
    }
}

/// The clock that a name such as `Liver_ZT4` or `CT (h)` speaks of. Beside `ZT`, `CT` is the controls.
pub fn named_clock(text: &str) -> Option<&'static str> {
    let words = || text.split(|c: char| !c.is_alphabetic());
    let says = |name: &&str| words().any(|word| word.eq_ignore_ascii_case(name));
    let ends_with = |name: &&str| *name == "ZT" && words().any(|word| word.ends_with(name));
    ["ZT", "CT"].into_iter().find(|name| says(name) || ends_with(name))
}

impl Time {
    /// Of a sample in a design that is still to be filled in.
    pub const UNKNOWN: Self = Self::bare(f64::NAN);

    pub const fn bare(value: f64) -> Self {
        Self { value, unit: None, clock_name: None }
    }

    /// The value in another unit. Adding zero turns −0 into 0.
    pub fn in_unit(self, target: Option<Unit>) -> f64 {
        match (self.unit, target) {
            (Some(own), Some(target)) if own != target => self.value * own.seconds() / target.seconds() + 0.0,
            _ => self.value + 0.0,
        }
    }

    /// A value by which times in different units compare.
    pub fn comparable(self) -> f64 {
        self.in_unit(Some(Unit::Seconds))
    }
}

/// The commonest gap between ascending times, and the share of the gaps that equal it.
pub fn usual_step(times: &[f64]) -> Option<(f64, f64)> {
    let gaps = times.windows(2).map(|pair| cophase_core::text::rounded(pair[1] - pair[0]).to_bits());
    let (step, count) = crate::tally::commonest(gaps.map(std::cmp::Reverse))?;
    Some((f64::from_bits(step.0), count as f64 / (times.len() - 1) as f64))
}
