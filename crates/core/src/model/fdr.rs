//! From P values to false discovery rates.

/// However many genes seem to cycle, at least this share is taken not to.
pub const LEAST_NULL_SHARE: f64 = 1.0 / 3.0;

/// The P value of "no gene cycles", from each gene's P value in each view.
///
/// Simes's (1986) rule holds however closely the genes go together. But a hidden factor that happens to follow the time
/// makes thousands of them look rhythmic in the plain view, so that view has little of the weight. A real clock leaves
/// some rhythms that no factor explains, or lines a factor up with it: `alignment` is the chance of that.
fn study_p_value(genes: &[&[f64]], alignment: f64) -> f64 {
    const WEIGHTS: [f64; 3] = [0.5, 0.4, 0.1];
    let simes = |view: usize| {
        let p_values: Vec<f64> = genes.iter().map(|views| views.get(view).copied().unwrap_or(1.0)).collect();
        q_values(&p_values).into_iter().fold(1.0, f64::min)
    };
    match genes.first() {
        Some([_, _]) => {
            (simes(0) / WEIGHTS[0]).min(alignment / WEIGHTS[1]).min(simes(1) / WEIGHTS[2]).min(1.0)
        }
        _ => simes(0),
    }
}

/// The chance that an arrow's squared z-score passes this with no rhythm: it is twice an F(2, `df`).
pub fn arrow_p_value(squared_z: f64, df: f64) -> f64 {
    (-0.5 * df * (squared_z / df).ln_1p()).exp().max(1e-300)
}

/// Benjamini and Hochberg's adjusted P values.
pub fn q_values(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_unstable_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut q_values, mut least) = (vec![1.0; p_values.len()], 1f64);
    for (place, &gene) in order.iter().enumerate().rev() {
        least = least.min(p_values[gene] * p_values.len() as f64 / (place + 1) as f64);
        q_values[gene] = least;
    }
    q_values
}

/// Each gene's P value and q value, from its P value in each view.
///
/// The P value is their weighted harmonic mean (Wilson 2019). The q value is Storey's: Benjamini and Hochberg's times the
/// share of genes with no rhythm, `π₀ = (1 + #{P > ½}) / (genes/2)` (Storey, Taylor and Siegmund 2004). `π₀` comes
/// from the view in which it is least, as a view that cannot see a gene's rhythm counts it among those with none.
fn joint_q_values(genes: &[&[f64]], plain_weight: f64) -> (Vec<f64>, Vec<f64>) {
    let harmonic = |views: &&[f64]| match **views {
        [adjusted, plain] => ((1.0 - plain_weight) / adjusted + plain_weight / plain).recip().min(1.0),
        [only] => only,
        _ => 1.0,
    };
    let p_values: Vec<f64> = genes.iter().map(harmonic).collect();
    let large = |view: usize| genes.iter().filter(|views| views.get(view).is_none_or(|&p| p > 0.5)).count();
    let fewest = (0..genes.first().map_or(0, |views| views.len())).map(large).min().unwrap_or(0);
    let null_share = (2.0 * (fewest + 1) as f64 / genes.len() as f64).clamp(LEAST_NULL_SHARE, 1.0);
    let q_values =
        q_values(&p_values).into_iter().zip(&p_values).map(|(q, &p)| (q * null_share).max(p)).collect();
    (p_values, q_values)
}

/// The same, where no gene is surer than its study.
///
/// Genes that share their noise all pass together, and a search finds the period at which that noise looks most like a
/// rhythm. So no q value is below the P value of "no gene cycles at any of the clocks that were tried".
pub fn study_q_values(
    genes: &[&[f64]],
    plain_weight: f64,
    alignment: f64,
    clocks_tried: f64,
) -> (Vec<f64>, Vec<f64>) {
    let (p_values, q_values) = joint_q_values(genes, plain_weight);
    let least = (study_p_value(genes, alignment) * clocks_tried).min(1.0);
    (p_values, q_values.into_iter().map(|q_value| q_value.max(least)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn q_values_match_a_case_worked_by_hand() {
        let q = q_values(&[0.04, 0.01, 0.03, 0.9]);
        let expected = [0.04 * 4.0 / 3.0, 0.04, 0.04 * 4.0 / 3.0, 0.9];
        assert!(q.iter().zip(expected).all(|(q, expected)| (q - expected).abs() < 1e-12), "{q:?}");
    }

    #[test]
    fn views_join_by_their_harmonic_mean_and_the_lesser_null_share() {
        let mut genes: Vec<&[f64]> = vec![&[0.001, 0.004], &[0.9, 0.6], &[0.8, 0.2]];
        genes.extend([&[0.3, 0.3][..]; 7]);
        let (p, q) = joint_q_values(&genes, 0.8);
        assert!((p[0] - 0.0025).abs() < 1e-12 && (q[0] - 0.025 * 0.4).abs() < 1e-12, "{p:?} {q:?}");
    }

    #[test]
    fn genes_that_pass_only_with_their_factors_need_those_to_follow_the_clock() {
        let genes = [&[0.9, 0.01][..]; 100];
        let q_value = |alignment| study_q_values(&genes, 0.5, alignment, 1.0).1[0];
        // The plain view alone gives 0.01 over its weight of a tenth. Its genes' joint P value is about 0.02.
        assert!((q_value(0.5) - 0.1).abs() < 1e-12 && q_value(0.001) < 0.02);
    }
}
