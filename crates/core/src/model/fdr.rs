//! From P values to false discovery rates.

/// The plain view assumes nothing of the factors, so it counts most. Where removing them helps a gene, its P value
/// tends to fall by more than the rest of the weight costs it.
pub const PLAIN_WEIGHT: f64 = 0.8;

/// However many genes seem to cycle, at least this share is taken not to.
pub const LEAST_NULL_SHARE: f64 = 1.0 / 3.0;

/// Whether a view calls next to nothing: under 4 genes, or 0.03% of them. Where that is so once the hidden factors are
/// removed, the plain view is not trusted. A factor that happens to follow the time makes thousands of genes look
/// rhythmic, but a real clock would have left some rhythms that no factor explains.
pub fn is_next_to_nothing(calls: usize, genes: usize) -> bool {
    calls < ((0.0003 * genes as f64) as usize).max(4)
}

/// The genes that these P values call at a false discovery rate of 0.05, by which a view is judged.
pub fn count_calls(p_values: &[f64]) -> usize {
    q_values(p_values).into_iter().filter(|&q_value| q_value < 0.05).count()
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
/// from the view in which it is largest, as shared noise can lower it in the other.
pub fn joint_q_values(genes: &[&[f64]]) -> (Vec<f64>, Vec<f64>) {
    let harmonic = |views: &&[f64]| match **views {
        [adjusted, plain] => ((1.0 - PLAIN_WEIGHT) / adjusted + PLAIN_WEIGHT / plain).recip().min(1.0),
        [only] => only,
        _ => 1.0,
    };
    let p_values: Vec<f64> = genes.iter().map(harmonic).collect();
    let large = |view: usize| genes.iter().filter(|views| views.get(view).is_none_or(|&p| p > 0.5)).count();
    let most = (0..genes.first().map_or(0, |views| views.len())).map(large).max().unwrap_or(0);
    let null_share = (2.0 * (most + 1) as f64 / genes.len() as f64).clamp(LEAST_NULL_SHARE, 1.0);
    let q_values =
        q_values(&p_values).into_iter().zip(&p_values).map(|(q, &p)| (q * null_share).max(p)).collect();
    (p_values, q_values)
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
    fn views_join_by_their_harmonic_mean_and_the_warier_null_share() {
        let mut genes: Vec<&[f64]> = vec![&[0.001, 0.004], &[0.9, 0.4], &[0.8, 0.2]];
        genes.extend([&[0.3, 0.3][..]; 7]);
        let (p, q) = joint_q_values(&genes);
        assert!((p[0] - 0.0025).abs() < 1e-12 && (q[0] - 0.025 * 0.6).abs() < 1e-12, "{p:?} {q:?}");
    }
}
