//! A gene's two arrows as their mean and their difference, whose errors are round and independent.

use crate::diff::covariance::{Complex, Covariance};
use crate::diff::rhythm::Both;

/// Past this, a t is as good as normal, and its powers stay within the range of a float.
const MOST_DF: f64 = 60.0;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    /// The mean and the difference, each in units of its error.
    pub arrows: [Complex; 2],
    /// In log2.
    pub errors: [f64; 2],
    /// The second condition's weight in the mean.
    pub weight: f64,
    pub df: f64,
}

/// Makes a gene's when it is needed. For a million genes, all of them would take too much memory.
pub type Observe<'a> = dyn Fn(usize) -> Observation + Sync + 'a;

impl Observation {
    /// Uneven sampling makes errors oval. It is the mean and the difference that are made round, and not each
    /// arrow, so that two equal rhythms stay equal whatever the two designs.
    pub fn new(Both { rhythms: [first, second], change }: Both) -> Self {
        // The mean is what a regression on the difference leaves of the first arrow.
        let shared = (second.covariance + (first.covariance + change.covariance).scaled(-1.0)).scaled(0.5);
        let mean = first.arrow - shared.times(change.covariance.inverse().times(change.arrow));
        let left = first.covariance.matrix()
            - shared.matrix() * change.covariance.inverse().matrix() * shared.matrix();
        let least = 1e-3 * first.covariance.typical().min(second.covariance.typical());
        let left = Covariance::new(left.m11, left.m12, left.m22);
        let left = Covariance { variance: left.variance.max(left.pseudo.norm() + least), ..left };
        Self {
            arrows: [left.whiten(mean), change.covariance.whiten(change.arrow)],
            errors: [left, change.covariance].map(|it| it.typical().sqrt()),
            weight: -shared.variance / change.covariance.variance,
            df: change.df.min(MOST_DF),
        }
    }

    /// The two conditions' arrows in log2, from a mean and a difference in units of the errors.
    #[inline(always)]
    pub fn of_conditions(&self, [mean, difference]: [Complex; 2]) -> [Complex; 2] {
        let first = mean * self.errors[0] - difference * (self.errors[1] * self.weight);
        [first, first + difference * self.errors[1]]
    }

    /// What the gene would show if both conditions had this rhythm, and how likely that is.
    ///
    /// The four coordinates of the error share one `σ`. Their squared length is `df·(exp(2s/df) − 1)`, where the
    /// `surprise` s has the density `(df/2 + 1)·(1 − exp(−2s/df))·exp(−s)`. `errors` splits it, with a length of one.
    pub fn of_one_rhythm(&self, rhythm: Complex, surprise: f64, errors: [Complex; 2]) -> (Self, f64) {
        let growth = (2.0 * surprise / self.df).exp_m1();
        let [of_mean, of_difference] = errors.map(|error| error * (self.df * growth).sqrt());
        let density = (0.5 * self.df + 1.0) * growth / (1.0 + growth) * (-surprise).exp();
        (Self { arrows: [rhythm / self.errors[0] + of_mean, of_difference], ..*self }, density)
    }
}
