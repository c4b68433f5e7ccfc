//! P values and thresholds from background genes.

/// The largest values of a background, where counting gives way to an exponential curve.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    /// The value at which it starts.
    pub edge: f32,
    /// The distance over which it falls by a factor of e.
    pub scale: f64,
}

impl Tail {
    /// The number of values that lie beyond the edge.
    pub const VALUES: usize = 25;
    /// The tail of a log Bayes factor, or of log odds, ends up with this scale, however thin it starts.
    pub const SCALE_OF_LOG_ODDS: f64 = 1.0;

    /// Leaves the finite values, largest first, and takes their mean excess for the scale, but no less than
    /// `least_scale`. Too few values have no tail.
    pub fn fit(values: &mut Vec<f32>, least_scale: f64) -> Option<Self> {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        let edge = *values.get(Self::VALUES)?;
        let excess: f64 = values[..Self::VALUES].iter().map(|value| f64::from(value - edge)).sum();
        Some(Self { edge, scale: (excess / Self::VALUES as f64).max(least_scale) })
    }

    /// The P value of a statistic beyond the edge, given that of the edge.
    pub fn p_value(self, statistic: f32, at_edge: f64) -> f64 {
        (at_edge * (-f64::from(statistic - self.edge) / self.scale).exp()).max(1e-300)
    }
}

/// The distribution of a statistic among genes with no rhythm.
pub struct Null {
    /// Largest first.
    values: Vec<f32>,
    tail: Option<Tail>,
}

impl Null {
    pub fn new(mut values: Vec<f32>, least_tail_scale: f64) -> Self {
        Self { tail: Tail::fit(&mut values, least_tail_scale), values }
    }

    pub fn p_value(&self, statistic: f32) -> f64 {
        let share = |count: usize| (count + 1) as f64 / (self.values.len() + 1) as f64;
        match self.tail {
            Some(tail) if statistic > tail.edge => tail.p_value(statistic, share(Tail::VALUES)),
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
