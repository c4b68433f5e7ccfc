//! The posterior of one parameter, given the others: its maximum, its mean and its standard deviation.

/// Nodes further below the maximum than this hold no weight that matters.
const DEPTH: f64 = 7.0;

/// A bounded parameter, with the step at which its log density is best probed.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    step: f64,
    /// No step may be longer, or it could pass over a maximum.
    pub longest_step: f64,
}

impl Parameter {
    pub fn new(value: f64, [low, high]: [f64; 2], longest_step: f64) -> Self {
        let longest_step = longest_step.min(0.25 * (high - low));
        Self { value: value.clamp(low, high), low, high, step: 0.25 * longest_step, longest_step }
    }

    pub fn fixed(value: f64) -> Self {
        Self::new(value, [value; 2], 0.0)
    }

    pub fn is_free(&self) -> bool {
        self.low < self.high
    }

    /// Moves to the nearest maximum by fitting parabolas, and leaves the step near one standard deviation.
    pub fn climb(&mut self, log_density: &mut dyn FnMut(f64) -> f64) {
        let mut best = (self.value, f64::NEG_INFINITY);
        for _ in 0..if self.is_free() { 16 } else { 0 } {
            let (step, centre) = (self.step, self.value.clamp(self.low + self.step, self.high - self.step));
            let [below, middle, above] = [centre - step, centre, centre + step].map(|at| {
                let height = log_density(at);
                best = if height > best.1 { (at, height) } else { best };
                height
            });
            let (slope, bend) = (0.5 * (above - below), (2.0 * middle - below - above).max(1e-3));
            if !(slope + bend).is_finite() {
                break;
            }
            let target = (centre + step * (slope / bend).clamp(-3.0, 3.0)).clamp(self.low, self.high);
            let at_end = target == self.low || target == self.high;
            // Against an end the density falls at the rate of its slope.
            let width = step / bend.sqrt().max(if at_end { slope.abs() } else { 0.0 });
            let moved = (target - self.value).abs();
            self.value = target;
            self.step = width.max(0.3 * moved).clamp(step / 8.0, 3.0 * step).min(self.longest_step);
            if moved <= 1.5 * width.min(step) && step < 4.0 * width {
                return;
            }
        }
        self.value = best.0;
    }

    /// From a grid about the maximum, which [`climb`](Self::climb) must have found. The log density is taken as linear
    /// between the nodes.
    pub fn mean_and_sd(&self, log_density: &mut dyn FnMut(f64) -> f64) -> (f64, f64) {
        const PIECES: usize = 16;
        if !self.is_free() {
            return (self.value, 0.0);
        }
        let maximum = log_density(self.value);
        let mut nodes = vec![(self.value, 0.0)];
        for (direction, end) in [(-1.0, self.low), (1.0, self.high)] {
            let (mut at, mut height, mut step) = (self.value, 0.0, self.step);
            for _ in 0..40 {
                if at == end || height < -DEPTH {
                    break;
                }
                at = (at + direction * step).clamp(self.low, self.high);
                let last = std::mem::replace(&mut height, (log_density(at) - maximum).max(-50.0));
                step *= if (height - last).abs() < 0.25 { 1.5 } else { 1.1 };
                nodes.push((at, height));
            }
        }
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let top = nodes.iter().map(|node| node.1).fold(f64::MIN, f64::max);
        let [mut total, mut first, mut second] = [0.0; 3];
        for &[(from, low), (to, high)] in nodes.array_windows() {
            for share in (0..PIECES).map(|piece| (piece as f64 + 0.5) / PIECES as f64) {
                let (at, mass) = (
                    from + (to - from) * share - self.value,
                    (to - from) * (low + (high - low) * share - top).exp(),
                );
                (total, first, second) = (total + mass, first + mass * at, second + mass * at * at);
            }
        }
        let mean = first / total;
        (self.value + mean, (second / total - mean * mean).max(0.0).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moments(mut log_density: impl FnMut(f64) -> f64) -> (f64, f64) {
        let mut parameter = Parameter::new(3.0, [0.0, 10.0], 1.0);
        parameter.climb(&mut log_density);
        parameter.mean_and_sd(&mut log_density)
    }

    #[test]
    fn normal_exponential_and_uniform_densities_give_their_moments() {
        let cases = [
            (moments(|x| -0.5 * ((x - 4.2) / 0.003).powi(2)), (4.2, 0.003)),
            (moments(|x| -0.5 * ((x - 6.0) / 0.8).powi(2)), (6.0, 0.8)),
            (moments(|x| 200.0 * x), (9.995, 0.005)),
            (moments(|_| 0.0), (5.0, 10.0 / 12f64.sqrt())),
        ];
        for ((mean, sd), (true_mean, true_sd)) in cases {
            assert!(
                (mean - true_mean).abs() < 0.05 * true_sd && (sd / true_sd - 1.0).abs() < 0.08,
                "{mean} {sd}"
            );
        }
    }
}
