//! The groups' means of one measure of their wells, by weighted least squares.
//!
//! Their errors come from how the wells of each group scatter, and not from the wells' own fits, which know nothing of
//! what differs between wells (Hartung and Knapp 2001). Each group has its own scatter (Welch 1947).

use cophase_core::quantile::upper_median;
use cophase_core::span::Span;
use nalgebra::{DMatrix, DVector};

use crate::diff::Stack;

/// One well's measure.
pub struct Reading<'a> {
    pub group: usize,
    /// Along a number, its share in the other of the two groups.
    pub far: f64,
    pub covariates: &'a [f64],
    pub value: f64,
    pub error: f64,
}

impl Reading<'_> {
    fn share_in(&self, group: usize) -> f64 {
        if group == self.group { 1.0 - self.far } else { self.far }
    }
}

/// A group with no reading has the mean NaN. If no wells are spare, all variances are NaN.
pub fn means(readings: &[Reading], groups: usize) -> Stack {
    let (values, covariance) =
        (DVector::repeat(groups, f64::NAN), DMatrix::from_diagonal_element(groups, groups, f64::NAN));
    let mut stack =
        Stack { values, covariance, inverse_df: 1.0, unit: f64::INFINITY, noise: vec![[0.0; 2]; groups] };
    let (count, mut span) = (readings.len(), Span::default());
    let column = |group: usize| readings.iter().map(|it| it.share_in(group)).collect::<Vec<_>>();
    let present: Vec<usize> = (0..groups).filter(|&group| span.extend(&column(group))).collect();
    let centred = |at: usize| {
        let mean = readings.iter().map(|it| it.covariates[at]).sum::<f64>() / count as f64;
        readings.iter().map(|it| it.covariates[at] - mean).collect::<Vec<_>>()
    };
    let Some(first) = readings.first() else { return stack };
    let covariates = (0..first.covariates.len()).map(centred).filter(|column| span.extend(column));
    let columns: Vec<_> =
        present.iter().map(|&group| column(group)).chain(covariates).map(DVector::from_vec).collect();
    let (design, values) =
        (DMatrix::from_columns(&columns), DVector::from_iterator(count, readings.iter().map(|it| it.value)));

    // With `variances`, it gives each coefficient's weights for the wells.
    let solve = |variances: &DVector<f64>| {
        let weighted =
            DMatrix::from_fn(design.ncols(), count, |column, well| design[(well, column)] / variances[well]);
        Some((&weighted * &design).cholesky()?.solve(&weighted))
    };
    let Some(even) = solve(&DVector::repeat(count, 1.0)) else { return stack };
    let (own, free) = (
        DVector::from_iterator(count, readings.iter().map(|it| it.error.powi(2))),
        (count - design.ncols()) as f64,
    );
    let scatter = (&values - &design * (&even * &values)).norm_squared() / free.max(1.0);
    // Some spread is always allowed for, so that the best-measured well cannot decide alone.
    let variances = own.add_scalar((scatter - own.mean()).max(upper_median(own.iter().copied())).max(1e-12));
    let Some(weights) = solve(&variances) else { return stack };
    let coefficients = &weights * &values;
    let residuals = &values - &design * &coefficients;

    let mut sums = vec![[0.0; 2]; groups];
    for (well, reading) in readings.iter().enumerate() {
        sums[reading.group][0] += residuals[well].powi(2) / variances[well];
        sums[reading.group][1] += 1.0 - design.row(well).tr_dot(&weights.column(well));
    }
    let pooled = if free > 0.0 { sums.iter().map(|it| it[0]).sum::<f64>() / free } else { f64::NAN };
    let has_own = |group: usize| sums[group][1] > 0.5;
    let scale =
        |group: usize| (if has_own(group) { sums[group][0] / sums[group][1] } else { pooled }) + 1e-12;
    for (row, &a) in present.iter().enumerate() {
        stack.values[a] = coefficients[row];
        for (column, &b) in present.iter().enumerate() {
            let term = |well: usize| {
                weights[(row, well)] * weights[(column, well)] * variances[well] * scale(readings[well].group)
            };
            stack.covariance[(a, b)] = (0..count).map(term).sum();
        }
        if has_own(a) && readings.iter().any(|it| it.group != a) {
            stack.noise[a] = [sums[a][1] / free, 2.0 / sums[a][1]];
        }
    }
    Stack { inverse_df: 1.0 / free.max(1.0), ..stack }
}

#[test]
fn two_groups_of_like_errors_give_the_test_of_welch() {
    let wells = [(0, 23.0), (0, 24.0), (0, 25.0), (1, 26.0), (1, 26.5), (1, 27.0), (1, 26.5)];
    let readings =
        wells.map(|(group, value)| Reading { group, far: 0.0, covariates: &[], value, error: 0.1 });
    let change = means(&readings, 2).level(&[(0, -1.0), (1, 1.0)]);
    let [a, b] = [1.0 / 3.0, 0.5 / 3.0 / 4.0_f64];
    assert!((change.mean - 2.5).abs() < 1e-9 && (change.variance - (a + b)).abs() < 1e-9);
    assert!((change.df - (a + b).powi(2) / (a * a / 2.0 + b * b / 3.0)).abs() < 1e-6, "{change:?}");
}
