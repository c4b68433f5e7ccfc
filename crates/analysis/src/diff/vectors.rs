//! Plain loops that the compiler may turn into this machine's widest vectors. The results are the same on all.

/// Compiles an expression, and all that is inlined into it, for each instruction set, and runs the widest.
macro_rules! on_wide_vectors {
    ($body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _ => $body)
    };
}
pub(super) use on_wide_vectors;

/// So many sums run side by side, as one would wait for each of its own steps.
pub const LANES: usize = 8;

#[inline(always)]
pub fn sum(terms: &[f64]) -> f64 {
    let ((chunks, rest), mut sums) = (terms.as_chunks::<LANES>(), [0.0; LANES]);
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    sums.iter().sum::<f64>() + rest.iter().sum::<f64>()
}

#[inline(always)]
pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>(), [0.0; LANES]);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let mut total = 0.0;
    for lane in 0..LANES / 2 {
        total += sums[lane] + sums[lane + LANES / 2];
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        total += a * b;
    }
    total
}
