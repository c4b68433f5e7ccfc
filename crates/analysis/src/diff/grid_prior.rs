//! A prior over a few values that all genes share, learned from their likelihoods.

/// The starting weights count as this many genes, so that they decide in a small panel.
const PRIOR_GENES: f64 = 5.0;
const ROUNDS: usize = 40;

fn relative(logs: &[f64]) -> Vec<f64> {
    let largest = logs.iter().copied().fold(f64::MIN, f64::max);
    logs.iter().map(|log| (log - largest).exp().max(1e-30)).collect()
}

/// The weights that EM finds from each gene's log likelihoods.
pub fn learn<'a>(genes: impl Iterator<Item = &'a [f64]>, start: &[f64]) -> Vec<f64> {
    let genes: Vec<Vec<f64>> = genes.map(relative).collect();
    (0..ROUNDS).fold(start.to_vec(), |weights, _| {
        let mut sums = vec![0.0; start.len()];
        for gene in &genes {
            let share = 1.0 / cophase_core::span::dot(gene, &weights);
            sums.iter_mut().zip(gene).for_each(|(sum, likelihood)| *sum += likelihood * share);
        }
        let weight = |at: usize| {
            (weights[at] * sums[at] + PRIOR_GENES * start[at]) / (genes.len() as f64 + PRIOR_GENES)
        };
        (0..start.len()).map(weight).collect()
    })
}

pub fn posterior(log_likelihoods: &[f64], weights: &[f64]) -> Vec<f64> {
    let likelihoods = relative(log_likelihoods);
    let total = cophase_core::span::dot(&likelihoods, weights);
    likelihoods.iter().zip(weights).map(|(likelihood, weight)| likelihood * weight / total).collect()
}
