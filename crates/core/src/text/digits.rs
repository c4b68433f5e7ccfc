//! Rounding to significant digits, without the cost of writing the number out.

/// These are exact in double precision, so dividing by one rounds correctly.
const POWERS: [f64; 18] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17];

/// The nearest number with so many significant digits, from 1 to 15.
pub fn to_digits(value: f64, digits: usize) -> f64 {
    if value == 0.0 {
        return 0.0;
    }
    match POWERS.iter().find(|&power| value.abs() * power >= POWERS[digits - 1]) {
        Some(power) if value.abs() < POWERS[digits] => (value * power).round() / power,
        _ if value.is_nan() => value,
        _ => format!("{value:.*e}", digits - 1).parse().unwrap_or(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_decimal_text() {
        for step in 0..5000 {
            let value = (f64::from(step) * 0.013 - 40.0).exp();
            assert_eq!(to_digits(-value, 6), format!("-{value:.5e}").parse::<f64>().unwrap());
            assert_eq!(to_digits(value, 5), format!("{value:.4e}").parse::<f64>().unwrap());
        }
    }
}
