//! A free level for each subject, with no column for any.
//!
//! Taking each subject's weighted mean out of every column leaves the same residuals and coefficients (Frisch and
//! Waugh 1933). The cost then does not grow with the number of subjects.

use crate::{Isa, Point, V, vectorised};

pub struct FreeLevels<I: Isa> {
    /// For each sample, its subject and its share of that one's weight.
    samples: Vec<(usize, V<I>)>,
    /// Of each subject.
    weights: Vec<V<I>>,
    /// For each column, each subject's mean.
    means: Vec<V<I>>,
    /// The subjects that have a value.
    pub count: V<I>,
}

impl<I: Isa> FreeLevels<I> {
    #[inline(never)]
    pub fn new(of_sample: &[u32], subjects: usize, points: &[Point<I>], variances: &[V<I>]) -> Self {
        vectorised!(variances[0].isa, {
            let zero = V::zero(variances[0].isa);
            let (mut samples, mut weights, mut count) =
                (Vec::with_capacity(points.len()), vec![zero; subjects], zero);
            for ((&subject, point), &variance) in of_sample.iter().zip(points).zip(variances) {
                let weight = point.present / variance;
                samples.push((subject as usize, weight));
                weights[subject as usize] += weight;
            }
            for (subject, share) in &mut samples {
                *share = *share / weights[*subject].max(1e-20);
            }
            for weight in &weights {
                count += (zero + 1.0).when(weight.above(0.0), 0.0);
            }
            Self { samples, weights, means: Vec::new(), count }
        })
    }

    /// Takes the means out of the column at this place, and forgets those of any later one.
    #[inline(never)]
    pub(crate) fn centre(&mut self, place: usize, column: &mut [V<I>]) {
        vectorised!(self.count.isa, {
            let start = place * self.weights.len();
            self.means.truncate(start);
            self.means.resize(start + self.weights.len(), V::zero(self.count.isa));
            let means = &mut self.means[start..];
            for (&value, &(subject, share)) in column.iter().zip(&self.samples) {
                means[subject].add_product(value, share);
            }
            for (value, &(subject, _)) in column.iter_mut().zip(&self.samples) {
                *value -= means[subject];
            }
        })
    }

    #[inline(always)]
    fn means_of(&self, column: usize) -> &[V<I>] {
        &self.means[column * self.weights.len()..][..self.weights.len()]
    }

    /// The weighted squares that centring took from a column.
    #[inline(always)]
    pub(crate) fn taken(&self, column: usize) -> V<I> {
        let mut sum = V::zero(self.count.isa);
        for (&mean, &weight) in self.means_of(column).iter().zip(&self.weights) {
            sum.add_product(mean.square(), weight);
        }
        sum
    }

    #[inline(always)]
    pub(crate) fn leverage(&self, sample: usize) -> V<I> {
        self.samples[sample].1
    }

    /// Each subject's level in a column, given the `coefficients` of the first ones, less the mean over the samples.
    #[inline(never)]
    pub(crate) fn fitted(&self, column: usize, coefficients: &[V<I>]) -> Vec<V<I>> {
        vectorised!(self.count.isa, {
            let mut levels = self.means_of(column).to_vec();
            for (place, &coefficient) in coefficients.iter().enumerate() {
                for (level, &mean) in levels.iter_mut().zip(self.means_of(place)) {
                    *level = level.minus_product(mean, coefficient);
                }
            }
            let [mut sum, mut samples] = [V::zero(self.count.isa); 2];
            for &(subject, _) in &self.samples {
                sum += levels[subject];
                samples += V::splat(sum.isa, 1.0).when(self.weights[subject].above(0.0), 0.0);
            }
            for level in &mut levels {
                *level -= sum / samples.max(1.0);
            }
            levels
        })
    }
}
