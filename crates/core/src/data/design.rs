//! The choices that shape an experiment's curve.

use serde::{Deserialize, Serialize};

/// With fewer times or cycles than these, a trend cannot be told from a rhythm.
const TIMES_FOR_A_TREND: usize = 8;
const CYCLES_FOR_A_TREND: f64 = 1.25;

/// The unit of a study's times and periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TimeUnit {
    /// Minutes.
    #[serde(rename = "min")]
    Minutes,
    /// Hours.
    #[serde(rename = "h")]
    Hours,
    /// Days.
    #[serde(rename = "d")]
    Days,
}

impl TimeUnit {
    /// The name that a study file uses.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Minutes => "min",
            Self::Hours => "h",
            Self::Days => "d",
        }
    }

    #[doc(hidden)]
    pub fn minutes(self) -> f64 {
        match self {
            Self::Minutes => 1.0,
            Self::Hours => 60.0,
            Self::Days => 1440.0,
        }
    }
}

/// The periods to search. The two ends are equal when the period is held fixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PeriodRange {
    pub shortest: f64,
    pub longest: f64,
}

impl PeriodRange {
    pub fn is_fixed(self) -> bool {
        self.shortest == self.longest
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.shortest + self.longest)
    }
}

/// The part of a series' curve that does not cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trend {
    /// A line, and a quadratic that fades out after synchronisation.
    BlockRelease,
    /// A line.
    Linear,
    /// A constant.
    #[default]
    None,
}

/// Whether one sample's noise can carry over to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sampling {
    /// Each sample is another animal, plant or dish.
    Independent,
    /// One culture or body is sampled again and again.
    Serial,
}

/// The distinct values, ascending.
pub fn distinct(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Whether these ascending times can tell a trend from a rhythm.
pub fn is_long(times: &[f64], period: PeriodRange) -> bool {
    let cycles = (times[times.len() - 1] - times[0]) / period.middle();
    distinct(times.iter().copied()).len() >= TIMES_FOR_A_TREND && cycles >= CYCLES_FOR_A_TREND
}
