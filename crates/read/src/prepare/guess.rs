//! What a table's values are, judged by their sizes.

use cophase_core::message;
use cophase_core::quantile::median;
use cophase_core::text::Doubt;
use cophase_core::text::{Findings, Remedy};

use super::scale::{LARGEST_USUAL_LOG, NEGATIVE_SHARE, ROWS_TO_NORMALISE};
use crate::matrix::mean;
use crate::study::Scale;

/// Fewer rows than this show no scale but by being too large for logarithms.
pub const FEWEST_ROWS: usize = 30;

/// Why another scale is nearly as likely.
#[derive(Clone, Copy)]
pub enum Rival {
    Cycles,
    Any,
    SmallLinear,
    StraySeries,
}

impl Rival {
    pub fn report(self, findings: &mut Findings) {
        let values = |scale: &str| Remedy::set("values", scale);
        let (cause, help) = match self {
            Self::Cycles => (
                "the values may be qPCR cycles (Ct), which fall as expression rises",
                message!("say so with {}; or give {} or linear", values("ct"), values("log2")),
            ),
            Self::Any => (
                "so few rows cannot show what their values are",
                message!(
                    "name the scale with {}: linear, log2, log10 or ln; ct, for Ct and ΔCt; or signed, once a baseline is subtracted",
                    Remedy::key("values")
                ),
            ),
            Self::SmallLinear => (
                "the values may be logarithms, or small linear ones",
                message!("say which with {} or {}", values("linear"), values("log2")),
            ),
            Self::StraySeries => (
                "only one or two series are too large for logarithms",
                message!(
                    "if those are no genes, leave them out with {}; or name the scale with {}",
                    Remedy::flag("exclude"),
                    Remedy::key("values")
                ),
            ),
        };
        findings.doubt(Doubt::Values, cause.into(), help);
    }
}

/// The likeliest scale.
#[derive(Clone, Copy)]
pub struct Guess {
    pub scale: Scale,
    pub reason: &'static str,
    pub doubt: Option<Rival>,
}

/// What an instrument's readings are, unless they are small enough for logarithms. They are never counts of reads.
pub fn of_traces(values: &[f32]) -> Option<(Scale, &'static str)> {
    let share = |holds: fn(f32) -> bool| {
        values.iter().filter(|&&value| holds(value)).count() as f64 / values.len() as f64
    };
    if share(|value| value < 0.0) > NEGATIVE_SHARE {
        return Some((Scale::Signed, "they are traces about zero"));
    }
    (share(|value| value > LARGEST_USUAL_LOG) > 0.001)
        .then_some((Scale::Linear, "they are traces, and too large for logarithms"))
}

/// Guesses from rows of `width` values, unless the file has shown its scale.
pub fn guess(values: &[f32], width: usize, shown: Option<(Scale, &'static str)>) -> Guess {
    let observed = || values.iter().copied().filter(|value| value.is_finite());
    let share =
        |holds: fn(f32) -> bool| observed().filter(|&v| holds(v)).count() as f64 / observed().count() as f64;
    let negative = share(|value| value < 0.0);
    // Signed "fold changes" are logarithms.
    if let Some((scale, reason)) =
        shown.filter(|(scale, _)| !matches!(scale, Scale::Counts | Scale::Linear) || negative == 0.0)
    {
        return Guess { scale, reason, doubt: None };
    }
    let are_large = share(|value| value.abs() > LARGEST_USUAL_LOG) > 0.001;
    let mut doubt = None;
    let (scale, reason) =
        if negative > NEGATIVE_SHARE && share(|value| value.abs() > 2.0 * LARGEST_USUAL_LOG) > 0.01 {
            (Scale::Signed, "they lie about zero, and are too large for logarithms")
        } else if negative > NEGATIVE_SHARE || (negative > 0.0 && !are_large) {
            (Scale::Log2, "some are negative")
        } else if observed().all(|value| value <= 1.0) {
            (Scale::Linear, "they all lie from 0 to 1")
        } else if !are_large {
            doubt = may_be_linear(values, width).then_some(Rival::SmallLinear);
            (Scale::Log2, "they are small")
        } else if negative == 0.0 && are_intensities(values) {
            (Scale::Linear, "they are all too large for counts")
        } else if negative == 0.0 && observed().all(|value| value.fract() == 0.0) {
            (Scale::Counts, "they are whole numbers")
        } else if negative == 0.0 && are_estimated_counts(values) {
            (Scale::Counts, "many are nearly whole numbers, like estimated counts")
        } else {
            (Scale::Linear, "they are too large for logarithms")
        };
    if scale == Scale::Linear && has_stray_series(values, width) {
        doubt = Some(Rival::StraySeries);
    }
    if values.len() < FEWEST_ROWS * width && (!are_large || scale == Scale::Log2) {
        doubt = Some(Rival::Any);
    }
    let is_panel = values.len() < ROWS_TO_NORMALISE * width && scale != Scale::Counts;
    if is_panel
        && observed().all(|value| (8.0..=45.0).contains(&value))
        && median(observed()).is_some_and(|middle| (18.0..=36.0).contains(&middle))
        && !are_steadier_when_high(values, width)
    {
        doubt = Some(Rival::Cycles);
    }
    Guess { scale, reason, doubt }
}

/// Scarce molecules are the noisiest to measure. They have low intensities, but take many cycles.
fn are_steadier_when_high(values: &[f32], width: usize) -> bool {
    let rows = levels_and_deviations(values, width);
    let usual = |rows: &[(f64, f64)]| median(rows.iter().map(|row| row.1 as f32));
    rows.len() >= FEWEST_ROWS
        && usual(&rows[rows.len() * 2 / 3..]).map(|it| 1.2 * it) < usual(&rows[..rows.len() / 3])
}

/// Of the rows that vary and have no zero, the lowest first.
fn levels_and_deviations(values: &[f32], width: usize) -> Vec<(f64, f64)> {
    let of_row = |row: &[f32]| {
        let level = mean(row.iter().copied());
        let sd = mean(row.iter().map(|&value| (f64::from(value) - level).powi(2) as f32)).sqrt();
        (sd > 0.0 && !row.contains(&0.0)).then_some((level, sd))
    };
    let mut rows: Vec<_> = values.chunks_exact(width.max(1)).filter_map(of_row).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows
}

/// Whether the guess hangs on a series or two, such as a body temperature beside log2 genes.
fn has_stray_series(values: &[f32], width: usize) -> bool {
    let rows = values.chunks_exact(width.max(1));
    let large = rows.clone().filter(|row| row.iter().any(|&value| value > LARGEST_USUAL_LOG)).take(3).count();
    (1..=2).contains(&large) && rows.len() > 3 * large
}

/// Among thousands of counts some are small, but a mass spectrometer reports nothing below its floor.
fn are_intensities(values: &[f32]) -> bool {
    let count = |holds: fn(f32) -> bool| values.iter().filter(|&&value| holds(value)).count();
    let positive = count(|value| value > 0.0);
    100 * count(|value| value > 0.0 && value < 1000.0) < positive && 2 * count(|value| value > 1e5) > positive
}

/// Whether zeros stand for what was not quantified, as they do beside intensities.
pub fn zeros_are_gaps(values: &[f32]) -> bool {
    values.contains(&0.0) && are_intensities(values) && !values.iter().any(|&value| value < 0.0)
}

/// Whether most rows with a zero have nothing else near it. Real zeros have small values beside them.
pub fn has_lone_zeros(values: &[f32], width: usize, scale: Scale) -> bool {
    let far = if scale == Scale::Linear { 200.0 } else { 5.0 };
    let rows = values
        .chunks_exact(width.max(1))
        .filter(|row| row.contains(&0.0) && row.iter().any(|&value| value > 0.0));
    let lone = rows.clone().filter(|row| !row.iter().any(|&value| value != 0.0 && value < far)).count();
    2 * lone > rows.count()
}

/// Salmon, kallisto and RSEM share out only the ambiguous reads, so many of their counts stay whole. The fractions
/// of a TPM or an intensity spread evenly, and 0.3 shows what share that puts near any one of them.
fn are_estimated_counts(values: &[f32]) -> bool {
    let small = || values.iter().filter(|value| (0.5..100.0).contains(*value));
    let near = |fraction: f32| {
        small().filter(|&&value| ((value - fraction) - (value - fraction).round()).abs() < 0.015).count()
    };
    let whole = near(0.0);
    whole >= 20 && 10 * whole > small().count() && whole > 3 * near(0.3)
}

/// Whether small values are nowhere near those of log expression, or vary in proportion to their level.
fn may_be_linear(values: &[f32], width: usize) -> bool {
    if median(values.iter().copied()).is_none_or(|middle| middle >= 3.0) {
        return false;
    }
    let rows = levels_and_deviations(values, width);
    let usual = |rows: &[(f64, f64)]| median(rows.iter().map(|(level, sd)| (sd / level) as f32));
    let (lower, upper) = (usual(&rows[..rows.len() / 2]), usual(&rows[rows.len() * 3 / 4..]));
    !values.iter().any(|&value| value > 6.0)
        || lower.zip(upper).is_some_and(|(lower, upper)| upper > 0.6 * lower)
}
