//! The errors of a clock, from leaving out its harvests or its subjects in turn.
//!
//! An animal whose clock is late is late in all its genes, so no number of genes makes a period surer than the samples
//! allow. Each estimate without a group is one Newton step from the estimate with all.

use cophase_core::data::{Experiment, distinct};

const MOST_GROUPS: usize = 12;
/// With fewer subjects, their scatter says too little, and the harvests serve.
const FEWEST_SUBJECTS: usize = 4;

/// The samples of each group: some subjects, or some neighbouring times, which may share slow noise.
pub fn groups(experiment: &Experiment) -> Vec<Vec<usize>> {
    let harvests = distinct(experiment.times.iter().copied());
    let (units, count): (Vec<usize>, usize) =
        match experiment.repeated_subjects().filter(|it| it.names.len() >= FEWEST_SUBJECTS) {
            Some(it) => (it.of_sample.iter().map(|&subject| subject as usize).collect(), it.names.len()),
            None => {
                let harvest = |time: &f64| harvests.partition_point(|harvest| harvest < time);
                (experiment.times.iter().map(harvest).collect(), harvests.len())
            }
        };
    let mut groups = vec![Vec::new(); count.min(MOST_GROUPS)];
    for (sample, unit) in units.into_iter().enumerate() {
        groups[unit * count.min(MOST_GROUPS) / count].push(sample);
    }
    groups
}

/// The way to the top of the parabola through three heights that lie `step` apart, but no further than `furthest`.
pub fn newton_step([below, middle, above]: [f64; 3], step: f64, furthest: f64) -> f64 {
    let (slope, bend) = (0.5 * (above - below), 2.0 * middle - below - above);
    (step * slope / bend.max(1e-9)).clamp(-furthest, furthest)
}

/// From the estimates without each group (Tukey 1958).
pub fn standard_error(estimates: &[f64]) -> f64 {
    let count = estimates.len() as f64;
    let mean = estimates.iter().sum::<f64>() / count;
    (estimates.iter().map(|it| (it - mean).powi(2)).sum::<f64>() * (count - 1.0) / count).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_of_a_mean_is_the_usual_one() {
        let values = [1.0, 4.0, 2.0, 9.0];
        let without = |left_out: f64| {
            let height =
                |at: f64| (left_out - at).powi(2) - values.iter().map(|it| (it - at).powi(2)).sum::<f64>();
            newton_step([3.5, 4.0, 4.5].map(height), 0.5, 10.0)
        };
        // The squares about the mean of 4 add up to 38.
        assert!((standard_error(&values.map(without)) - (38.0f64 / 3.0 / 4.0).sqrt()).abs() < 1e-9);
    }
}
