//! A gene's estimates in all conditions. Every test is a contrast of them.

use nalgebra::{DMatrix, DVector};

use crate::diff::covariance::{Complex, Covariance};
use crate::diff::rhythm::{Level, Rhythm};

/// Past this variance, in squared units, the gaps have left an estimate open.
const MOST_VARIANCE: f64 = 1e3;

/// Each condition's level, or the two coordinates of its arrow. Their error is a t.
#[derive(Clone)]
pub struct Stack {
    pub values: DVector<f64>,
    pub covariance: DMatrix<f64>,
    pub inverse_df: f64,
    /// A size that is ordinary for the values.
    pub unit: f64,
    /// For each condition: its share of the values that measure `σ²`, and the variance of the log of its own noise.
    pub noise: Vec<[f64; 2]>,
}

impl Stack {
    /// The numbers that each condition has.
    pub fn width(&self) -> usize {
        self.values.len() / self.noise.len()
    }

    fn has(&self, condition: usize) -> bool {
        let is_known = |at: usize| {
            (f64::MIN_POSITIVE..MOST_VARIANCE * self.unit * self.unit).contains(&self.covariance[(at, at)])
        };
        (0..self.width()).all(|axis| is_known(condition * self.width() + axis))
    }

    pub fn present(&self) -> Vec<usize> {
        (0..self.noise.len()).filter(|&condition| self.has(condition)).collect()
    }

    /// The summed variance of the differences between neighbouring conditions.
    pub fn variance_between(&self) -> f64 {
        let of_two =
            |&[a, b]: &[usize; 2]| [[0, 0], [1, 1]].map(|axes| self.between(&[(a, -1.0), (b, 1.0)], axes));
        self.present().array_windows().flat_map(of_two).sum()
    }

    /// For the F of so many groups whose noise was estimated apart (Welch 1951): its inflation and degrees of freedom.
    pub fn welch(&self, groups: f64) -> (f64, f64) {
        let doubt = self.noise.iter().map(|it| it[1]).sum::<f64>() / self.noise.len() as f64;
        let added = doubt * (groups - 2.0).max(0.0) / (groups * (groups + 1.0));
        (1.0 + (groups - 1.0) * added, 1.0 / (self.inverse_df + added))
    }

    /// Of a weighted sum of conditions: the covariance of two of its coordinates.
    fn between(&self, terms: &[(usize, f64)], [first, second]: [usize; 2]) -> f64 {
        let entry =
            |a: usize, b: usize| self.covariance[(a * self.width() + first, b * self.width() + second)];
        terms.iter().flat_map(|a| terms.iter().map(move |b| a.1 * b.1 * entry(a.0, b.0))).sum()
    }

    fn value(&self, terms: &[(usize, f64)], axis: usize) -> f64 {
        terms.iter().map(|&(condition, weight)| weight * self.values[condition * self.width() + axis]).sum()
    }

    /// A sum that weighs the conditions otherwise than `σ²` does has the doubt of their own noise too (Welch 1947).
    fn df(&self, terms: &[(usize, f64)]) -> f64 {
        let own = |term: &(usize, f64)| self.between(&[*term], [0, 0]);
        let total: f64 = terms.iter().map(own).sum();
        let share = |condition: usize| terms.iter().find(|term| term.0 == condition).map_or(0.0, own) / total;
        let doubt = |(condition, noise): (usize, &[f64; 2])| (share(condition) - noise[0]).powi(2) * noise[1];
        1.0 / (self.inverse_df + 0.5 * self.noise.iter().enumerate().map(doubt).sum::<f64>())
    }

    pub fn rhythm(&self, terms: &[(usize, f64)]) -> Option<Rhythm> {
        let [xx, xy, yy] = [[0, 0], [0, 1], [1, 1]].map(|axes| self.between(terms, axes));
        let arrow = Complex::new(self.value(terms, 0), self.value(terms, 1));
        let rhythm = Rhythm { arrow, covariance: Covariance::new(xx, xy, yy), df: self.df(terms) };
        (terms.iter().all(|term| self.has(term.0)) && rhythm.is_usable()).then_some(rhythm)
    }

    pub fn level(&self, terms: &[(usize, f64)]) -> Level {
        let mean = if terms.iter().all(|term| self.has(term.0)) { self.value(terms, 0) } else { f64::NAN };
        Level { mean, variance: self.between(terms, [0, 0]), df: self.df(terms) }
    }
}
