//! How many sweeps each part of a fit gets.

use cophase_core::data::Dataset;
use cophase_core::fit::ExperimentFit;
use cophase_core::model::Settings;

/// Sampling stops once every R-hat is below the first and every effective sample size above the second.
const GOOD: (f64, f64) = (1.04, 100.0);

/// From this many values up, a study gets the fewest sweeps. A smaller one gets more, as its sweeps are cheap and
/// its posterior is further from normal.
const LARGE_STUDY: f64 = 400_000.0;

/// Sweeps for each part of a fit.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub warmup: usize,
    /// The draws that each chain makes before the first check, and the most that it makes.
    pub least_draws: usize,
    pub most_draws: usize,
}

impl Plan {
    pub fn new(dataset: &Dataset, settings: &Settings) -> Self {
        let values: usize = dataset.experiments.iter().map(|experiment| experiment.values.len()).sum();
        let smallness = (LARGE_STUDY / values as f64).sqrt();
        let scaled = |sweeps: f64| (sweeps * smallness.clamp(1.0, 5.0)) as usize;
        let least_draws = scaled(200.0);
        Self {
            warmup: settings.warmup.unwrap_or(scaled(40.0)),
            least_draws: settings.draws.unwrap_or(least_draws),
            most_draws: settings.draws.unwrap_or(8 * least_draws),
        }
    }

    /// The number of draws at which to check next, or `None` to stop at `done`.
    ///
    /// An experiment with no rhythm is not waited for: nothing rests on its clock, which may wander for ever.
    pub fn next_check(&self, done: usize, experiments: &[ExperimentFit], rhythmic: &[bool]) -> Option<usize> {
        let good = |fit: &ExperimentFit| {
            fit.worst_rhat().unwrap_or(1.0) < GOOD.0 && fit.worst_ess().unwrap_or(GOOD.1) >= GOOD.1
        };
        let waiting = experiments.iter().zip(rhythmic).any(|(fit, &rhythmic)| rhythmic && !good(fit));
        (waiting && done < self.most_draws).then(|| (done + done / 4).min(self.most_draws))
    }
}
