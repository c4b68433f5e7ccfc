//! The space that some columns of a design span.

use std::f64::consts::TAU;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// An orthonormal basis of the columns so far. It grows a column at a time, so that the one at fault can be named.
pub struct Span(Vec<Vec<f64>>);

impl Span {
    pub fn of_constant(samples: usize) -> Self {
        Self(vec![vec![(samples as f64).sqrt().recip(); samples]])
    }

    pub fn rank(&self) -> usize {
        self.0.len()
    }

    pub fn residual(&self, column: &[f64]) -> Vec<f64> {
        let mut rest = column.to_vec();
        for axis in &self.0 {
            let along = dot(&rest, axis);
            rest.iter_mut().zip(axis).for_each(|(value, axis)| *value -= along * axis);
        }
        rest
    }

    /// Adds a column, unless the earlier ones imply it.
    pub fn extend(&mut self, column: &[f64]) -> bool {
        let rest = self.residual(column);
        let square = dot(&rest, &rest);
        let is_new = square > 1e-10 * dot(column, column).max(1.0);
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
