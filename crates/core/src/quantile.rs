//! Medians and quantiles. Each function reorders its values, and takes linear time.

/// The value with `rank` others below it, and the next above, or itself again if it is the largest.
pub fn neighbours<T: Copy + Into<f64>>(values: &mut [T], rank: usize) -> [T; 2] {
    let order = |a: &T, b: &T| f64::total_cmp(&(*a).into(), &(*b).into());
    let (_, &mut value, above) = values.select_nth_unstable_by(rank, order);
    [value, above.iter().copied().min_by(order).unwrap_or(value)]
}

/// The one of the values that lies nearest to this share of the way through them. NaN when there is none.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((last as f64 * share).round() as usize, f64::total_cmp).1
}

/// The middle value: of an even number, the upper of the two. NaN when there is none.
pub fn upper_median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&mut Vec::from_iter(values), 0.5)
}

/// The quantile on the line between two neighbours: R's default, type 7 of Hyndman and Fan (1996).
pub fn interpolated<T: Copy + Into<f64>>(values: &mut [T], share: f64) -> Option<f64> {
    let place = values.len().checked_sub(1)? as f64 * share;
    let [below, above] = neighbours(values, place as usize).map(Into::<f64>::into);
    Some(if place.fract() == 0.0 || below == above { below } else { below + (above - below) * place.fract() })
}

/// The usual median of the values that are not gaps.
pub fn median(values: impl Iterator<Item = f32>) -> Option<f64> {
    interpolated(&mut values.filter(|value| !value.is_nan()).collect::<Vec<_>>(), 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_kinds_of_quantile_differ_only_between_values() {
        let mut values = [40.0, 10.0, 30.0, 20.0];
        assert_eq!([0.0, 0.25, 0.5, 1.0].map(|share| quantile(&mut values, share)), [10.0, 20.0, 30.0, 40.0]);
        assert_eq!(
            [0.0, 0.25, 0.5, 1.0].map(|share| interpolated(&mut values, share)),
            [10.0, 17.5, 25.0, 40.0].map(Some)
        );
        assert_eq!(median([3.0, f32::NAN, f32::INFINITY, 1.0].into_iter()), Some(3.0));
        assert!(median([f32::NAN].into_iter()).is_none() && upper_median([]).is_nan());
    }
}
