//! The weights of a mixture over no rhythm and some sizes, by EM (Dempster, Laird and Rubin 1977).

use cophase_kernel::{Isa, V, vectorised};

/// The prior counts as this many genes with no rhythm, and as many with one.
const PRIOR_GENES: f32 = 2.0;

/// The fitted weights.
pub struct Mixture<const N: usize> {
    pub no_rhythm: f64,
    /// Of all genes, so with `no_rhythm` they add up to one.
    pub sizes: [f64; N],
    /// Against no rhythm in any gene.
    pub log_likelihood: f64,
}

/// Shares that fall by `ratio` from each size to the next.
pub fn falling<const N: usize>(ratio: f64) -> [f64; N] {
    let total: f64 = (0..N).map(|size| ratio.powi(size as i32)).sum();
    std::array::from_fn(|size| ratio.powi(size as i32) / total)
}

/// Each block has the log Bayes factor of each size, and a one in each lane that holds a gene.
#[inline(never)]
pub fn fit<I: Isa, const N: usize>(blocks: &[([V<I>; N], V<I>)], rounds: usize) -> Mixture<N> {
    let (isa, prior) = (blocks[0].1.isa, falling::<N>(0.7).map(|share| share as f32));
    vectorised!(isa, {
        let (zero, mut offset, mut scaled) = (V::zero(isa), 0.0, Vec::with_capacity(blocks.len()));
        for &(mut factors, present) in blocks {
            let mut largest = zero;
            for factor in factors {
                largest = largest.max(factor);
            }
            for factor in &mut factors {
                *factor = (*factor - largest).max(-30.0).exp();
            }
            offset += (largest * present).total();
            scaled.push((factors, (-largest).max(-30.0).exp(), present));
        }
        let (mut no_rhythm, mut sizes, mut log_likelihood) = (0.5, prior.map(|share| 0.5 * share), offset);
        for round in 0..rounds {
            let (mut none_sum, mut sums) = (zero, [zero; N]);
            for (factors, none, present) in &scaled {
                let mut total = *none * no_rhythm;
                for (&factor, &weight) in factors.iter().zip(&sizes) {
                    total.add_product(factor, weight);
                }
                let share = *present / total;
                none_sum.add_product(*none, share);
                for (sum, &factor) in sums.iter_mut().zip(factors) {
                    sum.add_product(factor, share);
                }
                if round + 1 == rounds {
                    log_likelihood += (total.ln() * *present).total();
                }
            }
            no_rhythm = no_rhythm * none_sum.total() as f32 + PRIOR_GENES;
            for ((weight, sum), prior) in sizes.iter_mut().zip(sums).zip(prior) {
                *weight = *weight * sum.total() as f32 + PRIOR_GENES * prior;
            }
            let total = no_rhythm + sizes.iter().sum::<f32>();
            (no_rhythm, sizes) = (no_rhythm / total, sizes.map(|weight| weight / total));
        }
        Mixture { no_rhythm: no_rhythm.into(), sizes: sizes.map(f64::from), log_likelihood }
    })
}
