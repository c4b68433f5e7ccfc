//! Descriptive statistics for the figures. Values that are not finite are left out.

use cophase_core::quantile::quantile;

use crate::draw::Axis;

/// The points at which a density is drawn.
const DENSITY_BINS: usize = 160;

/// At most `limit` items, evenly spread.
pub fn thinned<T>(items: &[T], limit: usize) -> impl Iterator<Item = &T> + Clone {
    items.iter().step_by(items.len().div_ceil(limit).max(1))
}

/// The values at these shares of the sorted values. NaN when there is none.
pub fn quantiles<const N: usize>(values: impl IntoIterator<Item = f64>, shares: [f64; N]) -> [f64; N] {
    let mut finite: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    shares.map(|share| quantile(&mut finite, share))
}

/// Counts in `bins` equal parts of an axis.
pub fn histogram(values: impl IntoIterator<Item = f64>, axis: &Axis, bins: usize) -> Vec<f64> {
    let mut counts = vec![0.0; bins];
    for share in values.into_iter().map(|value| axis.share(value)) {
        if (-1e-6..=1.0 + 1e-6).contains(&share) {
            counts[((share * bins as f64) as usize).min(bins - 1)] += 1.0;
        }
    }
    counts
}

/// A Gaussian kernel density on the axis' own scale, reflected at its ends, with Silverman's bandwidth.
/// The heights average one when all values are on the axis. Empty when none is.
pub fn density(values: &[f64], axis: &Axis) -> Vec<(f64, f64)> {
    let counts = histogram(values.iter().copied(), axis, DENSITY_BINS);
    if counts.iter().all(|&count| count == 0.0) {
        return Vec::new();
    }
    let total = values.iter().filter(|value| value.is_finite()).count() as f64;
    let [lower, upper] = quantiles(values.iter().copied(), [0.25, 0.75]).map(|value| axis.share(value));
    let bins = DENSITY_BINS as f64;
    let bandwidth = (0.9 * (upper - lower) / 1.34 * total.powf(-0.2) * bins).max(1.5).min(bins / 8.0);
    let kernel: Vec<f64> =
        (0..=2 * DENSITY_BINS).map(|apart| (-0.5 * (apart as f64 / bandwidth).powi(2)).exp()).collect();
    let scale = bins / (total * bandwidth * std::f64::consts::TAU.sqrt());
    let point = |at: usize| {
        let weight = |bin: usize| {
            kernel[at.abs_diff(bin)] + kernel[at + bin + 1] + kernel[2 * DENSITY_BINS - 1 - at - bin]
        };
        let height: f64 = counts.iter().enumerate().map(|(bin, count)| count * weight(bin)).sum();
        (axis.value_at((at as f64 + 0.5) / bins), scale * height)
    };
    (0..DENSITY_BINS).map(point).collect()
}

/// Spearman's correlation, with ties given their mean rank. NaN when either side is constant.
pub fn spearman(pairs: impl IntoIterator<Item = (f32, f32)>) -> f64 {
    let (first, second): (Vec<f32>, Vec<f32>) =
        pairs.into_iter().filter(|(a, b)| a.is_finite() && b.is_finite()).unzip();
    let (first, second) = (centred_ranks(&first), centred_ranks(&second));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt()
}

fn centred_ranks(values: &[f32]) -> Vec<f64> {
    let mut sorted: Vec<(f32, usize)> = values.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut ranks = vec![0.0; values.len()];
    let mut below = -0.5 * values.len() as f64;
    for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
        tied.iter().for_each(|&(_, index)| ranks[index] = below + 0.5 * tied.len() as f64);
        below += tied.len() as f64;
    }
    ranks
}

/// The mean of the autocorrelations of many sequences, from lag zero.
pub struct MeanAutocorrelation {
    sums: Vec<f64>,
    sequences: usize,
}

impl MeanAutocorrelation {
    pub fn new(longest_lag: usize) -> Self {
        Self { sums: vec![0.0; longest_lag + 1], sequences: 0 }
    }

    /// A gap adds nothing to the products, and a constant sequence is passed over.
    pub fn add(&mut self, sequence: &[f64]) {
        let observed = || sequence.iter().filter(|value| value.is_finite());
        if observed().all(|value| Some(value) == observed().next()) {
            return;
        }
        let mean = observed().sum::<f64>() / observed().count() as f64;
        let centred: Vec<f64> =
            sequence.iter().map(|value| if value.is_finite() { value - mean } else { 0.0 }).collect();
        let product = |lag: usize| centred.iter().skip(lag).zip(&centred).map(|(a, b)| a * b).sum::<f64>();
        let variance = product(0);
        self.sums.iter_mut().enumerate().for_each(|(lag, sum)| *sum += product(lag) / variance);
        self.sequences += 1;
    }

    /// Pairs of lag and correlation, which is NaN when no sequence varied.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.sums.iter().enumerate().map(|(lag, sum)| (lag as f64, sum / self.sequences as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn autocorrelation_matches_a_case_worked_by_hand() {
        let mut mean = MeanAutocorrelation::new(2);
        mean.add(&[1.0, 2.0, 3.0, 4.0]);
        mean.add(&[0.1, 0.1, f64::NAN, 0.1]);
        assert_eq!(mean.points().collect::<Vec<_>>(), [(0.0, 1.0), (1.0, 0.25), (2.0, -0.3)]);
    }

    #[test]
    fn spearman_shares_ranks_among_ties_and_skips_gaps() {
        let pairs = [(1.0, 10.0), (2.0, 30.0), (2.0, 20.0), (f32::NAN, 0.0), (9.0, 40.0)];
        assert!((spearman(pairs) - 0.9_f64.sqrt()).abs() < 1e-12);
        assert_eq!(spearman([(1.0, 5.0), (2.0, 4.0), (3.0, -9.0)]), -1.0);
        assert!(spearman([(1.0, 1.0)]).is_nan());
    }

    #[test]
    fn a_uniform_sample_has_a_flat_density_up_to_the_ends() {
        let values: Vec<f64> = (0..16_000).map(|index| (f64::from(index) + 0.5) / 8000.0).collect();
        let axis = Axis::linear(0.0, 2.0);
        let curve = density(&values, &axis);
        assert_eq!(curve.len(), DENSITY_BINS);
        assert!(curve.iter().all(|(_, height)| (height - 1.0).abs() < 1e-3));
        assert!(density(&[f64::NAN], &axis).is_empty());
    }
}
