//! From values to places along an axis, and round values to mark.

use crate::wording::{count, decimals};

/// A range of values with its name.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    low: f64,
    high: f64,
    scale: Scale,
    ticks: Ticks,
    /// The stretches that a panel shades as night.
    pub(super) shades: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, Debug)]
enum Scale {
    Linear,
    Log,
    /// Linear near zero and logarithmic far from it, on both sides.
    SignedLog,
}

#[derive(Clone, Debug)]
enum Ticks {
    Round,
    Whole,
    Percent,
    Cyclic,
    Given(Vec<(f64, String)>),
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log if value <= 0.0 => f64::NEG_INFINITY,
            Self::Log => value.ln(),
            Self::SignedLog => (value / 10.0).asinh(),
        }
    }

    fn undo(self, scaled: f64) -> f64 {
        match self {
            Self::Linear => scaled,
            Self::Log => scaled.exp(),
            Self::SignedLog => 10.0 * scaled.sinh(),
        }
    }
}

impl Axis {
    pub fn linear(low: f64, high: f64) -> Self {
        Self::spanning(Scale::Linear, [low, high])
    }

    /// Holds all the values, with a margin.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        Self::spanning(Scale::Linear, values).padded(0.06)
    }

    /// From zero to a little over the largest value.
    pub fn up_to(values: impl IntoIterator<Item = f64>) -> Self {
        let largest = values.into_iter().filter(|value| value.is_finite()).fold(0.0, f64::max);
        Self::linear(0.0, if largest > 0.0 { 1.08 * largest } else { 1.0 })
    }

    pub fn log(values: impl IntoIterator<Item = f64>) -> Self {
        Self::spanning(Scale::Log, values)
    }

    pub fn signed_log(values: impl IntoIterator<Item = f64>) -> Self {
        Self::spanning(Scale::SignedLog, values)
    }

    fn spanning(scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let scaled = values.into_iter().map(|value| scale.apply(value)).filter(|value| value.is_finite());
        let ends = scaled.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let pad = if high - low > 1e-9 * high.abs() { 0.0 } else { (0.05 * high.abs()).max(0.5) };
        Self {
            label: String::new(),
            low: low - pad,
            high: high + pad,
            scale,
            ticks: Ticks::Round,
            shades: Vec::new(),
        }
    }

    /// Adds this share of the range at each end.
    pub fn padded(self, margin: f64) -> Self {
        let pad = margin * (self.high - self.low);
        Self { low: self.low - pad, high: self.high + pad, ..self }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn shaded(self, shades: Vec<(f64, f64)>) -> Self {
        Self { shades, ..self }
    }

    /// Marks whole numbers only.
    pub fn whole(self) -> Self {
        Self { ticks: Ticks::Whole, ..self }
    }

    /// Writes shares as percentages.
    pub fn percent(self) -> Self {
        Self { ticks: Ticks::Percent, ..self }
    }

    /// Marks a span of a day or two every 3, 6 or 12 hours, and any other span as usual.
    pub fn cyclic(self) -> Self {
        Self { ticks: Ticks::Cyclic, ..self }
    }

    pub fn ticks(self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        Self { ticks: Ticks::Given(ticks.into_iter().collect()), ..self }
    }

    /// For a density, whose height means little.
    pub fn unmarked(self) -> Self {
        self.ticks([])
    }

    /// How far along the axis a value lies: from 0 to 1 when it is within the range.
    pub fn share(&self, value: f64) -> f64 {
        (self.scale.apply(value) - self.low) / (self.high - self.low)
    }

    /// The inverse of [`Self::share`].
    pub fn value_at(&self, share: f64) -> f64 {
        self.scale.undo(self.low + share * (self.high - self.low))
    }

    /// About `wanted` values with their labels.
    pub fn marks(&self, wanted: f64) -> Vec<(f64, String)> {
        let (low, high) = (self.value_at(0.0), self.value_at(1.0));
        let inside = |value: &f64| (-1e-9..=1.0 + 1e-9).contains(&self.share(*value));
        let powers = || (-12..=12).map(|power| 10f64.powi(power));
        let values: Vec<f64> = match (&self.ticks, self.scale) {
            (Ticks::Given(given), _) => {
                return given.iter().filter(|tick| inside(&tick.0)).cloned().collect();
            }
            (_, Scale::Log) if high > 300.0 * low => powers().filter(inside).collect(),
            (_, Scale::Log) if high > 8.0 * low => {
                powers().flat_map(|power| [power, 2.0 * power, 5.0 * power]).filter(inside).collect()
            }
            (_, Scale::SignedLog) if high - low > 100.0 => {
                let sizes = || powers().filter(|&power| power >= 10.0);
                sizes().rev().map(|size| -size).chain([0.0]).chain(sizes()).filter(inside).collect()
            }
            (ticks, _) => {
                let rough = (high - low) / wanted.max(2.0);
                let step = match ticks {
                    Ticks::Whole => round_step(rough).max(1.0),
                    Ticks::Cyclic if (18.0..54.0).contains(&(high - low)) => {
                        3.0 * (rough / 3.0).log2().round().exp2().max(1.0)
                    }
                    _ => round_step(rough),
                };
                let steps = (low / step).floor() as i64..=(high / step).ceil() as i64;
                let values = steps.map(|index| index as f64 * step).filter(inside);
                return values.map(|value| (value, self.written(value, step))).collect();
            }
        };
        values.into_iter().map(|value| (value, self.written(value, value.abs()))).collect()
    }

    /// A value with as many decimals as `step` needs.
    fn written(&self, value: f64, step: f64) -> String {
        let (factor, sign) = if matches!(self.ticks, Ticks::Percent) { (100.0, "%") } else { (1.0, "") };
        let (value, step) = (factor * value, factor * step);
        let number = match value {
            0.0 => "0".into(),
            _ if value >= 1000.0 && step >= 1.0 => count(value.round() as usize),
            _ => decimals(value, (-step.log10() - 1e-9).ceil().max(0.0) as usize),
        };
        number + sign
    }
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let choices = [(1.5, 1.0), (3.3, 2.0), (7.5, 5.0)];
    power * choices.iter().find(|(limit, _)| rough / power < *limit).map_or(10.0, |choice| choice.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.marks(4.0).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_written_alike() {
        assert_eq!(labels(Axis::linear(-0.21, 0.2)), ["−0.2", "−0.1", "0", "0.1", "0.2"]);
        assert_eq!(labels(Axis::linear(0.0, 1.0).percent())[1], "20%");
        assert_eq!(labels(Axis::log([0.05, 2000.0])), ["0.1", "1", "10", "100", "1,000"]);
        assert_eq!(labels(Axis::signed_log([-30.0, 150.0])), ["−10", "0", "10", "100"]);
        assert_eq!(labels(Axis::up_to([1.0]).whole()), ["0", "1"]);
    }

    #[test]
    fn a_range_without_width_or_without_values_is_still_a_range() {
        assert!((Axis::around([24.0, 24.0]).share(24.0) - 0.5).abs() < 1e-9);
        for axis in [Axis::around([f64::NAN]), Axis::log([0.0]), Axis::up_to([]), Axis::around([0.0])] {
            assert!(axis.value_at(1.0) > axis.value_at(0.0));
            assert!(!labels(axis).is_empty());
        }
    }
}
