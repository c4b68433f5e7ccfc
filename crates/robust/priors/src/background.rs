//! The distribution of the test statistic among genes with no rhythm, small enough to store.

use cophase_core::score::Tail;
use serde::{Deserialize, Serialize};

/// The distribution of a test statistic among genes with no rhythm, as a ladder of its quantiles.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Background {
    /// Pairs of a value and the share of the background that reaches it, largest value first.
    pub quantiles: Vec<(f32, f64)>,
    /// Past the first of them, the share falls by a factor of e over this distance.
    pub tail_scale: f64,
}

impl Background {
    pub fn new(mut values: Vec<f32>) -> Self {
        let Some(tail) = Tail::fit(&mut values, Tail::SCALE_OF_LOG_ODDS) else { return Self::default() };
        let last = values.len() - 1;
        let next = |&rank: &usize| (rank < last).then(|| (rank + 1 + rank / 32).min(last));
        let rung = |rank: usize| (values[rank], (rank + 1) as f64 / values.len() as f64);
        Self {
            quantiles: std::iter::successors(Some(Tail::VALUES), next).map(rung).collect(),
            tail_scale: tail.scale,
        }
    }

    /// The share of the background that reaches this statistic.
    pub fn p_value(&self, statistic: f32) -> f64 {
        let above = self.quantiles.partition_point(|&(value, _)| value >= statistic || statistic.is_nan());
        let Some(&(value, share)) = self.quantiles.get(above) else { return 1.0 };
        match above.checked_sub(1).map(|higher| self.quantiles[higher]) {
            None => Tail { edge: value, scale: self.tail_scale }.p_value(statistic, share),
            Some((higher, less)) => {
                share + (less - share) * f64::from(statistic - value) / f64::from(higher - value)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exponential_background_gives_its_own_p_values_far_past_its_size() {
        let background =
            Background::new((1..=40_000).map(|rank| -2.0 * (rank as f32 / 40_001.0).ln()).collect());
        for statistic in [0.1, 1.0, 8.0, 14.0, 30.0] {
            let ratio = background.p_value(statistic).ln() / (-f64::from(statistic) / 2.0);
            assert!((ratio - 1.0).abs() < 0.04, "{statistic}: {ratio}");
        }
        assert_eq!((background.p_value(-1.0), background.p_value(f32::NAN)), (1.0, 1.0));
    }
}
