//! The likelihood of a batch's times and strengths, with the offsets of its subjects and of itself integrated out.
//!
//! Once the noise is whitened, the waves span four dimensions. Each sample is a place `z` in those, and its residual is
//! `r = z − strength·L·harmonics(angle)`. The other dimensions only tell of the offsets. With a weight `w` for each
//! sample, a group's `n = Σw` and mean residual `m`, its say `ρ = 1/(γ + 1/n)`, `N = Σρ` and `b = Σρ·m/N`:
//!
//! ```text
//! −2·log L = Σ w·|r|² − Σ (n − ρ)·|m|² − N·|b|² + bᵀ·V⁻¹·b
//! ```
//!
//! A group is a subject, whose offsets have `γ` times the noise's covariance. `V` is the covariance of `b`, given the
//! batch's mean in the other dimensions. Samples all round the cycle show their own centre, so for them `V` is widened
//! along the waves, and the template's levels pull less.

use nalgebra::{DMatrix, DVector, Matrix4, Vector4};

use super::prior::FEWEST_IN_A_COURSE;
use super::template::harmonics;

/// The variance of something that is free, in squared log2.
pub const FREE: f64 = 1e3;

/// The variance along each wave that the levels of a whole course may have, in squared amplitudes.
const COURSE_WIDENING: f64 = 0.3;

pub struct Evidence<'a> {
    pub places: Vec<Vector4<f64>>,
    pub waves: Matrix4<f64>,
    pub weights: &'a [f64],
    pub groups: &'a [usize],
    /// For each group, `(n − ρ)/n²` and `ρ/(n·N)`.
    shares: Vec<[f64; 2]>,
    /// `V⁻¹ − N·I` and `ln |V|`: for a part of the cycle, and for all of it.
    of_batch: [(Matrix4<f64>, f64); 2],
}

/// What the likelihood needs of one state, so that moving one sample costs little.
pub struct Misfit {
    residuals: Vec<Vector4<f64>>,
    /// `Σ w·r` of each group.
    sums: Vec<Vector4<f64>>,
    batch: Vector4<f64>,
    of_batch: Matrix4<f64>,
    pub log_likelihood: f64,
}

/// The genes' side of the model. Each is in log2, with a row for each gene.
pub struct Genes<'a> {
    pub waves: &'a DMatrix<f64>,
    pub noise: &'a DMatrix<f64>,
    pub offsets: &'a DMatrix<f64>,
}

impl<'a> Evidence<'a> {
    /// `values` has a column for each sample, less the template's levels. Groups are numbered from zero.
    pub fn new(
        genes: &Genes,
        values: &DMatrix<f64>,
        groups: &'a [usize],
        weights: &'a [f64],
    ) -> Option<Self> {
        let (count, others) = (values.nrows(), values.nrows() - 4);
        let mut basis =
            genes.noise.clone().cholesky()?.l().solve_lower_triangular(&DMatrix::identity(count, count))?;
        (&basis * genes.waves).qr().q_tr_mul(&mut basis);

        let mut sizes = vec![0.0; groups.iter().max()? + 1];
        let mut means = DMatrix::zeros(count, sizes.len());
        groups.iter().zip(weights).for_each(|(&group, weight)| sizes[group] += weight);
        for ((values, &group), weight) in values.column_iter().zip(groups).zip(weights) {
            means.column_mut(group).axpy(weight / sizes[group], &values, 1.0);
        }
        let apart = if sizes.len() < groups.len() {
            subject_variance(&(basis.rows(4, others) * &means), &sizes)
        } else {
            0.0
        };
        let says = DVector::from_iterator(sizes.len(), sizes.iter().map(|size| 1.0 / (apart + 1.0 / size)));
        let total = says.sum();

        let mean = &basis * (means * &says / total);
        let covariance = &basis * genes.offsets.add_scalar(FREE) * basis.transpose()
            + DMatrix::identity(count, count) / total;
        let across = covariance.view((4, 0), (others, 4)).into_owned();
        let slopes = covariance.view((4, 4), (others, others)).into_owned().cholesky()?.solve(&across);
        let expected = slopes.tr_mul(&mean.rows(4, others));
        let left = covariance.view((0, 0), (4, 4)) - slopes.tr_mul(&across);

        let top = basis.rows(0, 4);
        let place = |column: &[f64]| Vector4::from_fn(|axis, _| column[axis] - expected[axis]);
        let waves = Matrix4::from_column_slice((top * genes.waves).as_slice());
        let of_batch = |widening: f64| {
            let root = (Matrix4::from_column_slice(left.as_slice()) + waves * waves.transpose() * widening)
                .cholesky()?;
            Some((root.inverse() - Matrix4::identity() * total, root.determinant().ln()))
        };
        Some(Self {
            places: (top * values).as_slice().chunks(4).map(place).collect(),
            waves,
            weights,
            groups,
            shares: sizes
                .iter()
                .zip(&says)
                .map(|(size, say)| [(size - say) / (size * size), say / (size * total)])
                .collect(),
            of_batch: [
                of_batch(0.0)?,
                of_batch(if groups.len() >= FEWEST_IN_A_COURSE { COURSE_WIDENING } else { 0.0 })?,
            ],
        })
    }

    fn residual(&self, sample: usize, angle: f64, log_strength: f64) -> Vector4<f64> {
        self.places[sample] - self.waves * harmonics(angle) * log_strength.exp()
    }

    pub fn misfit(&self, angles: &[f64], log_strengths: &[f64], is_course: bool) -> Misfit {
        let (of_batch, log_volume) = self.of_batch[usize::from(is_course)];
        let residuals: Vec<_> =
            (0..angles.len()).map(|it| self.residual(it, angles[it], log_strengths[it])).collect();
        let (mut sums, mut batch, mut squares) =
            (vec![Vector4::zeros(); self.shares.len()], Vector4::zeros(), 0.0);
        for ((residual, &weight), &group) in residuals.iter().zip(self.weights).zip(self.groups) {
            squares += weight * residual.norm_squared();
            sums[group] += residual * weight;
        }
        for (sum, [own, say]) in sums.iter().zip(&self.shares) {
            squares -= own * sum.norm_squared();
            batch += sum * *say;
        }
        Misfit {
            log_likelihood: -0.5 * (squares + batch.dot(&(of_batch * batch)) + log_volume),
            of_batch,
            residuals,
            sums,
            batch,
        }
    }

    /// Moves one sample, if that raises the log likelihood by more than `hurdle`.
    pub fn try_move(
        &self,
        misfit: &mut Misfit,
        sample: usize,
        [angle, log_strength]: [f64; 2],
        hurdle: f64,
    ) -> bool {
        let (group, weight) = (self.groups[sample], self.weights[sample]);
        let (old, new) = (misfit.residuals[sample], self.residual(sample, angle, log_strength));
        let (step, [own, say]) = ((new - old) * weight, self.shares[group]);
        let (sum, batch) = (misfit.sums[group] + step, misfit.batch + step * say);
        let squares = step.dot(&(new + old)) - own * step.dot(&(sum + misfit.sums[group]))
            + say * step.dot(&(misfit.of_batch * (batch + misfit.batch)));
        let is_taken = -0.5 * squares > hurdle;
        if is_taken {
            (misfit.residuals[sample], misfit.sums[group], misfit.batch) = (new, sum, batch);
            misfit.log_likelihood -= 0.5 * squares;
        }
        is_taken
    }
}

/// `γ`, from the subjects' means in the dimensions that no time can reach.
fn subject_variance(means: &DMatrix<f64>, sizes: &[f64]) -> f64 {
    const PRIOR_DF: f64 = 10.0;
    const LEAST: f64 = 0.2;
    let squares = means.column_variance().sum() * sizes.len() as f64;
    let of_noise = sizes.iter().map(|size| size.recip()).sum::<f64>() / sizes.len() as f64;
    ((squares + PRIOR_DF) / (((sizes.len() - 1) * means.nrows()) as f64 + PRIOR_DF) - of_noise).max(LEAST)
}
