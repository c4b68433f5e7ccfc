//! P values and thresholds from background genes.

/// Beyond this many of the background's largest values, counting gives way to a fitted tail.
const TAIL: usize = 25;

/// The distribution of a statistic among genes with no rhythm.
pub struct Null {
    /// Largest first.
    values: Vec<f32>,
    /// The distance over which the tail falls by a factor of e.
    tail_scale: f64,
}

impl Null {
    /// The tail is exponential, with the mean excess for its scale, but no less than `least_scale`. The tail of a
    /// log Bayes factor ends up with a scale of one, however thin it starts.
    pub fn new(mut values: Vec<f32>, least_scale: f64) -> Self {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        let excess = |edge: &f32| {
            values[..TAIL].iter().map(|value| f64::from(value - edge)).sum::<f64>() / TAIL as f64
        };
        Self { tail_scale: values.get(TAIL).map_or(0.0, excess).max(least_scale), values }
    }

    pub fn p_value(&self, statistic: f32) -> f64 {
        let share = |count: usize| (count + 1) as f64 / (self.values.len() + 1) as f64;
        match self.values.get(TAIL) {
            Some(&edge) if statistic > edge => {
                (share(TAIL) * (-f64::from(statistic - edge) / self.tail_scale).exp()).max(1e-300)
            }
            _ => share(self.values.partition_point(|&value| value >= statistic || statistic.is_nan())),
        }
    }
}

/// The value that no more than this share of the values lie above.
pub fn upper_threshold(mut values: Vec<f32>, share: f64) -> f32 {
    let allowed = (share * values.len() as f64) as usize;
    if values.is_empty() {
        f32::MAX
    } else {
        *values.select_nth_unstable_by(allowed, |a, b| b.total_cmp(a)).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exponential_background_gives_its_own_tail_far_past_its_size() {
        let values = (1..=5000).map(|rank| -2.0 * (rank as f32 / 5001.0).ln()).collect();
        let null = Null::new(values, 0.0);
        for statistic in [1.0, 8.0, 11.0, 30.0] {
            let ratio = null.p_value(statistic).ln() / (-f64::from(statistic) / 2.0);
            assert!((ratio - 1.0).abs() < 0.05, "{statistic}: {ratio}");
        }
        assert_eq!(null.p_value(-1.0), 1.0);
    }

    #[test]
    fn a_threshold_lets_the_stated_share_pass() {
        let values: Vec<f32> = (0..5000).map(|value| value as f32).collect();
        let threshold = upper_threshold(values.clone(), 0.002);
        assert_eq!(values.iter().filter(|&&value| value > threshold).count(), 10);
    }
}
