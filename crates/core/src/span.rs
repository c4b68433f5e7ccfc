//! The space that some columns of a design span.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector, DVectorView, DVectorViewMut};

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    DVectorView::<f64>::from(a).dot(&DVectorView::<f64>::from(b))
}

/// An orthonormal basis of the columns so far, by Gram and Schmidt. The QR decompositions of `nalgebra` take all columns at
/// once, and either reorder them or keep those that others imply. Callers must know which column added nothing.
#[derive(Clone, Default)]
pub struct Span(Vec<Vec<f64>>);

/// Adds to an orthonormal basis what these columns hold beyond it.
pub fn extend(basis: DMatrix<f64>, columns: impl IntoIterator<Item = DVector<f64>>) -> DMatrix<f64> {
    let mut span = Span(basis.column_iter().map(|axis| axis.iter().copied().collect()).collect());
    columns.into_iter().for_each(|column| _ = span.extend(column.as_slice()));
    DMatrix::from_vec(basis.nrows(), span.rank(), span.0.concat())
}

impl Span {
    pub fn of_constant(samples: usize) -> Self {
        Self(vec![vec![(samples as f64).sqrt().recip(); samples]])
    }

    pub fn rank(&self) -> usize {
        self.0.len()
    }

    pub fn axes(&self) -> &[Vec<f64>] {
        &self.0
    }

    pub fn residual(&self, column: &[f64]) -> Vec<f64> {
        let mut rest = column.to_vec();
        for axis in &self.0 {
            let along = dot(&rest, axis);
            DVectorViewMut::<f64>::from(&mut rest[..]).axpy(
                -along,
                &DVectorView::<f64>::from(&axis[..]),
                1.0,
            );
        }
        rest
    }

    /// Adds a column, unless the earlier ones imply it.
    pub fn extend(&mut self, column: &[f64]) -> bool {
        // A second pass removes what rounding left.
        let rest = self.residual(&self.residual(column));
        let square = dot(&rest, &rest);
        let is_new = square > 1e-8 * dot(column, column).max(1.0);
        if is_new {
            self.0.push(rest.iter().map(|value| value / square.sqrt()).collect());
        }
        is_new
    }

    /// The least share of a sinusoid's variance, over all peak times, that lies outside the span: one less the
    /// square of the largest canonical correlation between the span and the cosine and sine.
    pub fn share_of_rhythm_left(&self, times: &[f64], period: f64) -> f64 {
        let mut rhythm = Self::of_constant(times.len());
        for wave in [f64::cos, f64::sin] {
            rhythm.extend(&times.iter().map(|time| wave(TAU * time / period)).collect::<Vec<_>>());
        }
        match &rhythm.0[1..].iter().map(|axis| self.residual(axis)).collect::<Vec<_>>()[..] {
            [a, b] => 0.5 * (dot(a, a) + dot(b, b)) - (0.5 * (dot(a, a) - dot(b, b))).hypot(dot(a, b)),
            [a] => dot(a, a),
            _ => 1.0,
        }
    }
}
