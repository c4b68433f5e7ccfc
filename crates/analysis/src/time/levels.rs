//! How far a batch's levels lie from the template's, judged by what no time could explain.

use nalgebra::{DMatrix, DVector};

use super::evidence::FREE;
use super::template::Template;

/// The degrees of freedom of Student's t for each gene's offset, and of the prior for the scale of all.
const GENE_DF: f64 = 4.0;
const SCALE_DF: f64 = 5.0;
const ROUNDS: usize = 5;

/// The covariance of this batch's offsets, given its `mean` less the template's levels, which has the covariance `noise`.
///
/// Another platform widens it for all genes, so that one sample tells nothing. One failed probe widens its own.
pub fn offset_covariance(
    template: &Template,
    mean: &DVector<f64>,
    noise: &DMatrix<f64>,
) -> Option<DMatrix<f64>> {
    let (count, cosines) = (mean.len(), template.waves().columns(0, 2).into_owned());
    let fixed = (&cosines * cosines.transpose()).add_scalar(1.0) * FREE + noise;
    let (mut scale, mut excess) = (1.0, DVector::zeros(count));
    let covariance = |scale: f64, excess: &DVector<f64>| {
        &template.between_batches * scale + DMatrix::from_diagonal(excess)
    };
    for _ in 0..ROUNDS {
        let precision = (covariance(scale, &excess) + &fixed).cholesky()?.inverse();
        let pull = &precision * mean;
        for gene in 0..count {
            // Given all the other genes.
            let (stray, variance) =
                (pull[gene] / precision[(gene, gene)], 1.0 / precision[(gene, gene)] - excess[gene]);
            excess[gene] = ((stray * stray - variance) / (GENE_DF + 1.0)).max(0.0);
        }
        scale = (scale * mean.dot(&pull) + SCALE_DF) / (count as f64 - 3.0 + SCALE_DF);
    }
    Some(covariance(scale, &excess))
}
