//! How well a score separates two kinds of gene. Larger scores are more periodic.

use super::RocPoint;

/// Enough for a smooth line, however long the list.
const MOST_THRESHOLDS: usize = 120;

/// Scores in ascending order. A NaN counts as the lowest.
pub(super) struct Scores(Vec<f64>);

impl FromIterator<f64> for Scores {
    fn from_iter<I: IntoIterator<Item = f64>>(scores: I) -> Self {
        let mut scores: Vec<f64> = scores.into_iter().map(|score| score.max(f64::NEG_INFINITY)).collect();
        scores.sort_by(f64::total_cmp);
        Self(scores)
    }
}

impl Scores {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn below(&self, score: f64) -> usize {
        self.0.partition_point(|&other| other < score)
    }

    fn at_most(&self, score: f64) -> usize {
        self.0.partition_point(|&other| other <= score)
    }

    /// The chance that one of these outranks one of `others`, a tie counting half.
    pub fn auc(&self, others: &Self) -> Option<f64> {
        let pairs = self.len() * others.len();
        let halves: usize = self.0.iter().map(|&score| others.below(score) + others.at_most(score)).sum();
        (pairs > 0).then(|| 0.5 * halves as f64 / pairs as f64)
    }

    /// How many of these stand in the top `size` of `all`. Genes that tie across that line stay out.
    pub fn in_top(&self, size: usize, all: &Self) -> usize {
        match all.len().checked_sub(size + 1) {
            Some(first_out) => self.len() - self.at_most(all.0[first_out]),
            None => self.len(),
        }
    }

    /// The share of these that fail against the share of `background` that pass, as the threshold falls.
    pub fn curve(&self, background: &Self) -> Vec<RocPoint> {
        if self.len() == 0 || background.len() == 0 {
            return Vec::new();
        }
        let point = |passing: usize, failing: usize| RocPoint {
            false_positive_rate: passing as f32 / background.len() as f32,
            false_negative_rate: failing as f32 / self.len() as f32,
        };
        let mut curve = vec![point(0, self.len())];
        for &threshold in self.0.iter().step_by(self.len().div_ceil(MOST_THRESHOLDS)).rev() {
            let next = point(background.len() - background.below(threshold), self.below(threshold));
            // Only the ends of a vertical run are needed.
            if let [.., before, last] = curve[..]
                && before.false_positive_rate == next.false_positive_rate
                && last.false_positive_rate == next.false_positive_rate
            {
                curve.pop();
            }
            curve.push(next);
        }
        curve.push(point(background.len(), 0));
        curve.dedup();
        curve
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scores(values: &[f64]) -> Scores {
        values.iter().copied().collect()
    }

    #[test]
    fn a_tie_counts_half_and_nan_is_last() {
        assert_eq!(scores(&[3.0, 1.0]).auc(&scores(&[1.0, 2.0])), Some(2.5 / 4.0));
        assert_eq!(scores(&[f64::NAN]).auc(&scores(&[-9.0])), Some(0.0));
        assert_eq!(scores(&[1.0]).auc(&scores(&[])), None);
    }

    #[test]
    fn the_top_ends_before_a_tie_across_its_edge() {
        let (known, all) = (scores(&[5.0, 3.0]), scores(&[5.0, 4.0, 3.0, 3.0, 1.0]));
        assert_eq!([1, 3, 4, 9].map(|size| known.in_top(size, &all)), [1, 1, 2, 2]);
    }

    #[test]
    fn the_curve_is_worked_by_hand() {
        let curve = scores(&[9.0, 8.0, 3.5, 1.5]).curve(&scores(&[1.0, 2.0, 3.0, 4.0]));
        let points: Vec<_> = curve.iter().map(|p| (p.false_positive_rate, p.false_negative_rate)).collect();
        assert_eq!(points, [(0.0, 1.0), (0.0, 0.5), (0.25, 0.25), (0.75, 0.0), (1.0, 0.0)]);
    }
}
