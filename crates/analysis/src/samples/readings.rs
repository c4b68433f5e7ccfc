//! Where on the cycle the genes put each sample, by curves that were fitted without it.
//!
//! Gene `g` has the arrow `b` and the variance `v`, and sample `i` the residual `e`, all with `i` left out. The
//! sample's place is the weighted least-squares answer to "which cosine and sine give these values?":
//!
//! ```text
//! place = stated + (Σ s·b·bᵀ/v)⁻¹ · Σ s·b·e/v
//! ```
//!
//! This is the molecular timetable of Ueda et al. (2004), with weights. A gene's say `s` is `1 − threshold/z²`, or
//! nothing, where `z` is its rhythm's without `i`: a sample has no part in the choice of genes either.
//!
//! Leaving out needs no second fit: with the
//! leverage `h` and the ordinary residual `r`, `e = r/(1 − h)`, the coefficients lose `(XᵀX)⁻¹·x·e`, and the sum of
//! squares loses `r·e`.

use cophase_core::quantile::neighbours;
use nalgebra::{DMatrix, Matrix2, Vector2};

/// The genes that tell the time: about this many of the clearest, if their P values are below this.
const TELLING_GENES: usize = 200;
const LARGEST_P_VALUE: f64 = 0.01;
const FEWEST_GENES: f64 = 3.0;
/// Each gene's variance is drawn towards the median gene's, which counts as this many samples.
const PRIOR_DF: f64 = 4.0;
/// Genes that all peak together, or opposite, cannot tell rising from falling: `4·det/trace²` must pass this.
const LEAST_SPREAD: f64 = 0.02;
/// The others cannot foresee a sample whose residual has this many times a value's variance.
const LARGEST_PREDICTION_VARIANCE: f64 = 20.0;

/// A sample's cosine and sine, times the rhythm's fading.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub stated: Vector2<f64>,
    pub place: Vector2<f64>,
    /// The mean squared standardised residual that is left at its own place.
    pub misfit: f64,
    /// Of `e`, in `v`: above one, as the curves are uncertain too.
    pub variance: f64,
    /// The sum of the genes' says.
    pub say: f64,
}

/// Series of one experiment, with their model.
pub struct Timetable {
    /// A row for each sample, with the rhythm's two columns first.
    pub design: DMatrix<f64>,
    /// A column for each gene. NaN is a gap.
    pub values: DMatrix<f64>,
}

/// Least squares of every gene on some of the samples.
pub struct Curves {
    /// A column for each gene.
    pub coefficients: DMatrix<f64>,
    /// Of all samples, and NaN at a gap.
    pub residuals: DMatrix<f64>,
    /// Each gene's sum of squares and its degrees of freedom, both with the prior's share.
    squares: Vec<(f64, f64)>,
}

/// What leaving one sample out does to every gene alike.
struct Omission {
    /// From the ordinary residual to `e`.
    inflation: f64,
    /// The arrow loses this times `e`. Zero for a sample that is out already.
    influence: Vector2<f64>,
    /// The inverse of the arrow's covariance, in the gene's variance.
    precision: Matrix2<f64>,
    was_used: f64,
    /// As in [`Reading`].
    variance: f64,
}

#[derive(Clone, Default)]
struct Sums {
    information: Matrix2<f64>,
    pull: Vector2<f64>,
    squares: f64,
    say: f64,
    genes: f64,
}

impl Timetable {
    /// A reading for each sample that can have one. No curve is fitted to the samples that are `set_aside`.
    pub fn read(&self, set_aside: &[bool]) -> Vec<Option<Reading>> {
        self.try_read(set_aside).unwrap_or_else(|| vec![None; set_aside.len()])
    }

    /// The curves by themselves, for telling the time of other samples.
    pub fn curves(&self, set_aside: &[bool]) -> Option<Curves> {
        self.fit(&self.solver(set_aside)?.0, set_aside)
    }

    /// `(XᵀX)⁻¹·Xᵀ` and `(XᵀX)⁻¹`, of the samples that are used.
    fn solver(&self, set_aside: &[bool]) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
        let used = self.design.map_with_location(|sample, _, x| if set_aside[sample] { 0.0 } else { x });
        // The ridge keeps a subject whose samples are all set aside from making the matrix singular.
        let ridge = DMatrix::identity(used.ncols(), used.ncols()) * 1e-9;
        let inverse = (used.tr_mul(&used) + ridge).cholesky()?.inverse();
        Some((&inverse * used.transpose(), inverse))
    }

    fn try_read(&self, set_aside: &[bool]) -> Option<Vec<Option<Reading>>> {
        let (samples, terms) = self.design.shape();
        let df = set_aside.iter().filter(|&&aside| !aside).count().checked_sub(terms + 1)? as f64;
        let (solver, inverse) = self.solver(set_aside)?;
        let influences = &inverse * self.design.transpose();
        let covariance: Matrix2<f64> = inverse.fixed_view::<2, 2>(0, 0).into();
        let omission = |sample: usize| {
            let leverage = self.design.row(sample).tr_dot(&influences.column(sample));
            let was_used = f64::from(!set_aside[sample]);
            let inflation = 1.0 / (1.0 - was_used * leverage).max(1e-9);
            let influence = influences.fixed_view::<2, 1>(0, sample) * was_used;
            let precision = (covariance + influence * influence.transpose() * inflation).try_inverse()?;
            let variance = 1.0 + leverage * inflation;
            (variance < LARGEST_PREDICTION_VARIANCE).then_some(Omission {
                inflation,
                influence,
                precision,
                was_used,
                variance,
            })
        };
        let omissions: Vec<Option<Omission>> = (0..samples).map(omission).collect();
        let curves = self.fit(&solver, set_aside)?;
        let threshold = curves.threshold(covariance.try_inverse()?, df + PRIOR_DF);

        let mut sums = vec![Sums::default(); samples];
        let genes = curves.residuals.as_slice().chunks(samples).zip(&curves.squares).enumerate();
        for (gene, (residuals, &(squares, df))) in genes {
            let arrow = curves.arrow(gene);
            for ((&residual, omission), sums) in residuals.iter().zip(&omissions).zip(&mut sums) {
                let Some(omission) = omission else { continue };
                let error = residual * omission.inflation;
                let arrow = arrow - omission.influence * error;
                let weight = (df - omission.was_used) / (squares - omission.was_used * residual * error);
                let squared_z = weight * arrow.dot(&(omission.precision * arrow));
                // A gap makes it NaN.
                if squared_z > threshold {
                    let say = 1.0 - threshold / squared_z;
                    let weight = weight * say;
                    sums.say += say;
                    sums.information += arrow * arrow.transpose() * weight;
                    sums.pull += arrow * error * weight;
                    sums.squares += error * error * weight;
                    sums.genes += 1.0;
                }
            }
        }
        let stated = |sample: usize| Vector2::new(self.design[(sample, 0)], self.design[(sample, 1)]);
        let reading =
            |sample: usize| sums[sample].solve(stated(sample), omissions[sample].as_ref()?.variance);
        Some((0..samples).map(reading).collect())
    }

    /// `solver` takes values to coefficients. Gaps are filled with fitted values, in a few rounds.
    fn fit(&self, solver: &DMatrix<f64>, set_aside: &[bool]) -> Option<Curves> {
        let mut residuals = self.values.map(|value| if value.is_nan() { 0.0 } else { value });
        let mut coefficients = solver * &residuals;
        for _ in 0..if self.values.iter().any(|value| value.is_nan()) { 6 } else { 0 } {
            let fitted = &self.design * &coefficients;
            coefficients = solver * self.values.zip_map(&fitted, |y, fit| if y.is_nan() { fit } else { y });
        }
        residuals.copy_from(&self.values);
        residuals.gemm(-1.0, &self.design, &coefficients, 1.0);
        let own = |residuals: &[f64]| {
            let used =
                residuals.iter().zip(set_aside).filter(|&(residual, &aside)| !aside && !residual.is_nan());
            let (squares, count) = used.fold((0.0, 0.0), |(sum, count), (r, _)| (sum + r * r, count + 1.0));
            (squares, f64::max(count - self.design.ncols() as f64, 0.0))
        };
        let mut squares: Vec<(f64, f64)> = residuals.as_slice().chunks(set_aside.len()).map(own).collect();
        let mut variances: Vec<f64> =
            squares.iter().filter(|it| it.1 > 0.0).map(|(sum, df)| sum / df).collect();
        let middle = variances.len().checked_sub(1)? / 2;
        let typical = neighbours(&mut variances, middle)[0].max(1e-12);
        squares.iter_mut().for_each(|own| *own = (own.0 + PRIOR_DF * typical, own.1 + PRIOR_DF));
        Some(Curves { coefficients, residuals, squares })
    }
}

impl Curves {
    fn arrow(&self, gene: usize) -> Vector2<f64> {
        self.coefficients.fixed_view::<2, 1>(0, gene).into()
    }

    /// The squared z-score that a gene must pass. With no rhythm, it passes `Q` with the chance `(1 + Q/df)^(−df/2)`.
    fn threshold(&self, precision: Matrix2<f64>, df: f64) -> f64 {
        let squared_z = |(gene, (squares, df)): (usize, &(f64, f64))| {
            self.arrow(gene).dot(&(precision * self.arrow(gene))) * df / squares
        };
        let mut all: Vec<f64> = self.squares.iter().enumerate().map(squared_z).collect();
        let significant = df * (LARGEST_P_VALUE.powf(-2.0 / df) - 1.0);
        match all.len() > TELLING_GENES {
            true => all.select_nth_unstable_by(TELLING_GENES, |a, b| b.total_cmp(a)).1.max(significant),
            false => significant,
        }
    }
}

/// Of the sum of the products of genes' arrows.
pub fn is_spread(information: &Matrix2<f64>) -> bool {
    4.0 * information.determinant() / information.trace().powi(2) > LEAST_SPREAD
}

impl Sums {
    fn solve(&self, stated: Vector2<f64>, variance: f64) -> Option<Reading> {
        let step = self.information.try_inverse().filter(|_| is_spread(&self.information))? * self.pull;
        let misfit = (self.squares - step.dot(&self.pull)).max(0.0) / self.say;
        (self.genes >= FEWEST_GENES).then_some(Reading {
            stated,
            place: stated + step,
            misfit,
            variance,
            say: self.say,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaving_a_sample_out_equals_setting_it_aside() {
        let angle = |sample: usize| sample as f64 * 0.5;
        let design = DMatrix::from_fn(13, 3, |i, term| [angle(i).cos(), angle(i).sin(), 1.0][term]);
        // Every gene has the same noise, so that the prior of the variances cannot weigh them differently.
        let value = |i: usize, gene: usize| (angle(i) + gene as f64).cos() + 0.1 * ((i * i) as f64).sin();
        let timetable = Timetable { design, values: DMatrix::from_fn(13, 8, value) };
        let aside: Vec<bool> = (0..13).map(|sample| sample == 4).collect();
        let [left_out, set_aside] = [&[false; 13][..], &aside].map(|it| timetable.read(it)[4].unwrap());
        assert!((left_out.place - set_aside.place).norm() < 1e-7, "{left_out:?} {set_aside:?}");
        assert!((1e-4..0.1).contains(&(left_out.place - left_out.stated).norm()), "{left_out:?}");
    }
}
