//! A gene's two arrows, with errors that are round and independent.

use crate::diff::covariance::Complex;
use crate::diff::rhythm::Rhythm;

/// Past this, a t is as good as normal, and its powers stay within the range of a float.
const MOST_DF: f64 = 60.0;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    /// Each in units of its error.
    pub arrows: [Complex; 2],
    /// In log2.
    pub errors: [f64; 2],
    pub df: [f64; 2],
}

/// Makes a gene's when it is needed. For a million genes, all of them would take too much memory.
pub type Observe<'a> = dyn Fn(usize) -> Observation + Sync + 'a;

impl Observation {
    /// Uneven sampling makes errors oval. It is the mean and the difference that are made round, and not each
    /// arrow, so that two equal rhythms stay equal whatever the two designs.
    pub fn new([first, second]: [Rhythm; 2]) -> Self {
        let mean = first.weighted_mean(second);
        let mean = mean.covariance.whiten(mean.arrow);
        let difference = (first.covariance + second.covariance).whiten(second.arrow - first.arrow);
        let errors = [first, second].map(|it| it.covariance.typical().sqrt());
        let [a, b] = errors.map(|error| error / errors[0].hypot(errors[1]));
        Self {
            arrows: [b * mean - a * difference, a * mean + b * difference],
            errors,
            df: [first, second].map(|it| it.df.min(MOST_DF)),
        }
    }

    pub fn difference_error(&self) -> f64 {
        self.errors[0].hypot(self.errors[1])
    }

    /// The precision-weighted mean of the arrows in log2, and its variance.
    pub fn mean(&self) -> (Complex, f64) {
        let variance = 1.0 / (self.errors[0].powi(-2) + self.errors[1].powi(-2));
        ((self.arrows[0] / self.errors[0] + self.arrows[1] / self.errors[1]) * variance, variance)
    }

    /// What the gene would show if both conditions had this rhythm. Each error has the P value `exp(−surprise)`
    /// under its own t, and points in this direction.
    pub fn of_one_rhythm(&self, rhythm: Complex, surprises: [f64; 2], directions: [Complex; 2]) -> Self {
        let arrow = |side: usize| {
            let distance = self.df[side] * (2.0 * surprises[side] / self.df[side]).exp_m1();
            rhythm / self.errors[side] + distance.sqrt() * directions[side]
        };
        Self { arrows: [arrow(0), arrow(1)], ..*self }
    }
}
