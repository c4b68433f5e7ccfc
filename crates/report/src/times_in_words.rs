//! Times and shifts as people write them. `assets/times.js` does the same in the page.

use cophase_core::data::Dataset;
use cophase_core::score::Interval;

use crate::wording::{decimals, unit};

/// An interval that covers this share of the cycle says nothing.
const WHOLE_CYCLE: f64 = 0.99;

/// Writes the times of a study with one period.
#[derive(Clone)]
pub struct TimeWriter {
    period: f64,
    unit: String,
}

impl TimeWriter {
    pub fn new(study: &Dataset, period: f64) -> Self {
        Self { period, unit: unit(study) }
    }

    /// As many decimals as give the period three digits.
    fn number(&self, time: f64) -> String {
        decimals(time, (2.0 - self.period.log10().floor()).max(0.0) as usize)
    }

    /// A place in the cycle, without the unit. Rounding never carries it onto the period.
    fn place(&self, time: f64) -> String {
        let text = self.number(time.rem_euclid(self.period));
        if text == self.number(self.period) { self.number(0.0) } else { text }
    }

    /// `0.1 h`.
    pub fn time(&self, time: f64) -> String {
        self.place(time) + &self.unit
    }

    /// `23.1 to 0.7`.
    pub fn range(&self, Interval { low, high, .. }: Interval) -> String {
        match f64::from(high - low).rem_euclid(self.period) > WHOLE_CYCLE * self.period {
            true => "any time".into(),
            false => format!("{} to {}", self.place(low.into()), self.place(high.into())),
        }
    }

    /// A length of time and its unit. A study with no unit has only its cycle to measure by.
    fn length(&self, shift: f64) -> (String, &str) {
        match self.unit.as_str() {
            "" => (decimals(100.0 * shift.abs() / self.period, 0), "% of a cycle"),
            unit => (self.number(shift.abs()), unit),
        }
    }

    fn is_nothing(&self, shift: f64) -> bool {
        self.length(shift).0 == self.length(0.0).0
    }

    /// `1.2 h earlier`.
    pub fn shift(&self, shift: f64) -> String {
        let (length, unit) = self.length(shift);
        match self.is_nothing(shift) {
            true => "no shift".into(),
            false => format!("{length}{unit} {}", if shift < 0.0 { "earlier" } else { "later" }),
        }
    }

    /// `0.6 to 1.7 h earlier`, `0.5 h earlier to 0.3 h later`. One that runs past half a cycle goes on counting.
    pub fn shift_range(&self, Interval { mean, low, high }: Interval) -> String {
        let [mean, low, high] = [mean, low, high].map(f64::from);
        let (low, high) = match low > high {
            true if mean >= low => (low, high + self.period),
            true => (low - self.period, high),
            false => (low, high),
        };
        let (near, far) = if low + high < 0.0 { (high, low) } else { (low, high) };
        match () {
            () if high - low > WHOLE_CYCLE * self.period => "any shift".into(),
            () if self.is_nothing(far) => self.shift(far),
            () if near * far > 0.0 || self.is_nothing(near) => {
                format!("{} to {}", self.length(near).0, self.shift(far))
            }
            () => format!("{} to {}", self.shift(low), self.shift(high)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_read_as_people_write_them() {
        let day = TimeWriter { period: 24.0, unit: " h".into() };
        let range = |mean, low, high| day.shift_range(Interval { mean, low, high });
        assert_eq!([0.0652, 23.97].map(|time| day.time(time)), ["0.1 h", "0.0 h"]);
        assert_eq!([-1.18, 0.02].map(|shift| day.shift(shift)), ["1.2 h earlier", "no shift"]);
        assert_eq!(range(-1.18, -1.72, -0.63), "0.6 to 1.7 h earlier");
        assert_eq!(range(-0.1, -0.5, 0.3), "0.5 h earlier to 0.3 h later");
        assert_eq!(range(11.8, 11.0, -11.4), "11.0 to 12.6 h later");
        assert_eq!(range(-11.9, 11.0, -11.4), "11.4 to 13.0 h earlier");
        assert_eq!(range(3.0, -12.0, 12.0), "any shift");
        assert_eq!(TimeWriter { period: 24.0, unit: String::new() }.shift(2.4), "10% of a cycle later");
    }
}
