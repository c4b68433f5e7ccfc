//! One less the correlation of every pair of profiles: genes² × columns / 2 multiplications.

use fearless_simd::{Level, Simd, dispatch, f32x16, prelude::*};
use rayon::prelude::*;

/// Profiles across the lanes of a vector.
const LANES: usize = 16;
/// Profiles that meet a vector at once, so that each load serves several sums.
const ROWS: usize = 4;

/// The upper triangle, row by row. A gap counts as the mean, so it adds nothing to a correlation.
pub fn condensed(profiles: impl ExactSizeIterator<Item = Vec<f32>>, columns: usize) -> Vec<f32> {
    let count = profiles.len();
    // For each run of LANES profiles, a vector for each column.
    let mut packed = vec![[0.0; LANES]; count.div_ceil(LANES) * columns];
    for (index, profile) in profiles.enumerate() {
        let length = profile.iter().filter(|value| value.is_finite()).map(|v| v * v).sum::<f32>().sqrt();
        for (vector, value) in packed[index / LANES * columns..].iter_mut().zip(profile) {
            let scaled = value / length;
            vector[index % LANES] = if scaled.is_finite() { scaled } else { 0.0 };
        }
    }

    let mut distances = vec![0.0; count * count.saturating_sub(1) / 2];
    let mut rest = distances.as_mut_slice();
    let mut rows: Vec<&mut [f32]> =
        (1..count).rev().filter_map(|length| rest.split_off_mut(..length)).collect();
    let level = Level::new();
    rows.par_chunks_mut(ROWS).enumerate().for_each(|(group, rows)| {
        dispatch!(level, simd => fill_rows(simd, &packed, columns, group * ROWS, rows));
    });
    distances
}

/// Each lane sums in the same order and nothing is fused, so every instruction set gives the same tree.
#[inline(always)]
fn fill_rows<S: Simd>(
    simd: S,
    packed: &[[f32; LANES]],
    columns: usize,
    first: usize,
    rows: &mut [&mut [f32]],
) {
    let own_run = &packed[first / LANES * columns..][..columns];
    let own: Vec<[f32; ROWS]> =
        own_run.iter().map(|vector| vector.as_chunks().0[first % LANES / ROWS]).collect();
    for (run, vectors) in packed.chunks_exact(columns).enumerate().skip(first / LANES) {
        let mut sums = [f32x16::splat(simd, 1.0); ROWS];
        for (vector, factors) in vectors.iter().zip(&own) {
            let others = f32x16::from_slice(simd, vector);
            for row in 0..ROWS {
                sums[row] -= others * factors[row];
            }
        }
        for (offset, (row, sum)) in rows.iter_mut().zip(sums).enumerate() {
            // A row starts at the profile after its own.
            let start = first + offset + 1;
            let lanes = &sum.as_slice()[start.saturating_sub(run * LANES).min(LANES)..];
            let targets = &mut row[(run * LANES).saturating_sub(start)..];
            targets.iter_mut().zip(lanes).for_each(|(target, distance)| *target = distance.max(0.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_match_the_plain_loop() {
        for (count, columns) in [(0, 3), (1, 3), (2, 1), (16, 5), (17, 24), (53, 7)] {
            let value =
                |at: usize| if at % 11 == 5 { f32::NAN } else { (at as f32 * 1.7 + 0.3).powi(2).sin() };
            let profile = |index: usize| (0..columns).map(|column| value(index * columns + column)).collect();
            let profiles: Vec<Vec<f32>> = (0..count).map(profile).collect();
            let dot = |a: &[f32], b: &[f32]| -> f64 {
                a.iter().zip(b).map(|(a, b)| f64::from(a * b)).filter(|product| product.is_finite()).sum()
            };
            let mut found = condensed(profiles.iter().cloned(), columns).into_iter();
            for (index, a) in profiles.iter().enumerate() {
                for b in &profiles[index + 1..] {
                    let expected = 1.0 - dot(a, b) / (dot(a, a) * dot(b, b)).sqrt();
                    assert!((f64::from(found.next().unwrap()) - expected).abs() < 1e-5);
                }
            }
            assert_eq!(found.next(), None);
        }
    }
}
