//! A prior over a few values that all genes share, learned from their likelihoods.

/// A flat prior counts as this many genes, so that it decides in a small panel.
const PRIOR_GENES: f64 = 5.0;
const ROUNDS: usize = 40;
const MOST_GENES: usize = 4000;

/// Each gene's posterior, from its log likelihoods, under the weights that EM finds.
pub fn posteriors<const N: usize>(log_likelihoods: &[[f64; N]]) -> Vec<[f64; N]> {
    let relative = |logs: &[f64; N]| {
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        logs.map(|log| (log - largest).exp().max(1e-30))
    };
    let likelihoods: Vec<[f64; N]> = log_likelihoods.iter().map(relative).collect();
    let normalised = |parts: [f64; N]| parts.map(|part| part / parts.iter().sum::<f64>());
    let posterior = |likelihood: &[f64; N], weights: &[f64; N]| {
        normalised(std::array::from_fn(|at| likelihood[at] * weights[at]))
    };
    let weights = (0..ROUNDS).fold([1.0; N], |weights, _| {
        let mut counts = [PRIOR_GENES / N as f64; N];
        for likelihood in likelihoods.iter().step_by(likelihoods.len().div_ceil(MOST_GENES).max(1)) {
            counts.iter_mut().zip(posterior(likelihood, &weights)).for_each(|(count, share)| *count += share);
        }
        normalised(counts)
    });
    likelihoods.iter().map(|likelihood| posterior(likelihood, &weights)).collect()
}

/// The mean of a value under a posterior.
pub fn mean<const N: usize>(posterior: &[f64; N], value: impl Fn(usize) -> f64) -> f64 {
    posterior.iter().enumerate().map(|(at, weight)| weight * value(at)).sum()
}
