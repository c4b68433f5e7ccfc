//! Numbers and names as the page and the figures write them.

use cophase_core::data::Dataset;

/// A whole number with its thousands set apart.
pub fn count(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

/// `1 gene`, `6,612 genes`.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// With a true minus sign, no negative zero, and a dash for what is not a number.
pub fn decimals(value: f64, places: usize) -> String {
    if !value.is_finite() {
        return "–".into();
    }
    let digits = format!("{:.places$}", value.abs());
    let negative = value < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9'));
    if negative { format!("−{digits}") } else { digits }
}

/// At least this many significant digits, without an exponent.
pub fn significant(value: f64, digits: i32) -> String {
    let magnitude = if value.is_normal() { value.abs().log10().floor() as i32 } else { digits };
    decimals(value, (digits - 1 - magnitude).clamp(0, 9) as usize)
}

/// Without the zeros that end its decimals.
pub fn trimmed(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

/// A share as a percentage, with decimals only where a small one needs them.
pub fn percent(share: f64) -> String {
    let sign = if share.is_finite() { "%" } else { "" };
    format!("{}{sign}", trimmed(&significant(100.0 * share, 2)))
}

/// From trough to peak: `2.00-fold`, or in the file's unit where the values are signed.
pub fn swing(study: &Dataset, amplitude: f32) -> String {
    match study.is_signed() {
        true => significant(2.0 * f64::from(amplitude), 3),
        false => format!("{}-fold", significant(fold_swing(amplitude), 3)),
    }
}

/// The peak-to-trough ratio of an amplitude in log2.
pub fn fold_swing(amplitude: f32) -> f64 {
    (2.0 * f64::from(amplitude)).exp2()
}

/// What follows a time: a space and the study's unit, if it names one.
pub fn unit(dataset: &Dataset) -> String {
    dataset.time_unit.map_or_else(String::new, |unit| format!(" {}", unit.symbol()))
}

/// An axis label, with the study's unit in brackets.
pub fn timed(label: &str, dataset: &Dataset) -> String {
    dataset.time_unit.map_or_else(|| label.into(), |unit| format!("{label} ({})", unit.symbol()))
}

/// `q = 0.012`, `q < 0.001`.
pub fn q_value(q: f64) -> String {
    if q < 0.001 { "q < 0.001".into() } else { format!("q = {}", significant(q, 2)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_print() {
        assert_eq!(counted(1_002_030, "gene"), "1,002,030 genes");
        assert_eq!(counted(1, "gene"), "1 gene");
        assert_eq!([-0.004, -0.5, f64::NAN].map(|value| decimals(value, 2)), ["0.00", "−0.50", "–"]);
        assert_eq!(
            [0.001234, 63.46, 1234.5, 0.0].map(|v| significant(v, 3)),
            ["0.00123", "63.5", "1234", "0"]
        );
        assert_eq!([0.05, 0.002, 0.573, 1.0, 0.0].map(percent), ["5%", "0.2%", "57%", "100%", "0%"]);
        assert_eq!(fold_swing(0.5), 2.0);
    }
}
