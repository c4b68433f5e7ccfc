//! How much of a simulation's truth an analysis found.

use cophase_analysis::Analysis;
use cophase_core::score::Interval;

use crate::Simulation;

/// An analysis against the truth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recovery {
    pub genes: usize,
    /// Genes that truly cycle.
    pub periodic: usize,
    pub called: usize,
    /// Called genes that truly cycle.
    pub found: usize,
    /// Found genes whose 95% interval of peak time holds the truth.
    pub peak_times_held: usize,
    /// The largest error of an experiment's period, as a share of the true period.
    pub period_error: f64,
    /// The largest error of an experiment's phase shift, in radians.
    pub shift_error: f64,
}

impl Recovery {
    /// The share of calls that are false; zero when there is no call.
    pub fn false_discovery_share(&self) -> f64 {
        share(self.called - self.found, self.called).unwrap_or(0.0)
    }

    /// The share of periodic genes that were called, if any gene is periodic.
    pub fn power(&self) -> Option<f64> {
        share(self.found, self.periodic)
    }

    /// The share of found genes whose interval holds the true peak time, if any was found.
    pub fn peak_time_coverage(&self) -> Option<f64> {
        share(self.peak_times_held, self.found)
    }
}

fn share(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

impl Simulation {
    /// Judges an analysis of this simulation, with its experiments in the same order.
    pub fn recovery(&self, analysis: &Analysis) -> Recovery {
        let mut recovery = Recovery { genes: self.genes.len(), ..Recovery::default() };
        for truth in &self.genes {
            recovery.periodic += usize::from(truth.periodic);
            // Preparation drops the rare gene whose every series has too many gaps.
            let Ok(gene) = analysis.dataset.genes.binary_search(&truth.name) else { continue };
            let called = analysis.calls[gene].periodic;
            recovery.called += usize::from(called);
            if called && truth.periodic {
                recovery.found += 1;
                let held = holds(analysis.scores[gene].peak_time, self.peak_time(truth) as f32);
                recovery.peak_times_held += usize::from(held);
            }
        }
        for (truth, fitted) in self.experiments.iter().zip(&analysis.fit.experiments) {
            let (truth, fitted) = (truth.clock, fitted.clock());
            let shift_error = (fitted.phase_shift - truth.phase_shift).radians().abs();
            recovery.period_error = recovery.period_error.max((fitted.period / truth.period - 1.0).abs());
            recovery.shift_error = recovery.shift_error.max(shift_error);
        }
        recovery
    }
}

/// An interval whose low end exceeds its high end runs through the end of the cycle.
fn holds(Interval { low, high, .. }: Interval, time: f32) -> bool {
    if low <= high { low <= time && time <= high } else { time >= low || time <= high }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_may_run_through_midnight() {
        let (night, day) =
            (Interval { mean: 23.5, low: 22.0, high: 1.0 }, Interval { mean: 9.0, low: 1.0, high: 22.0 });
        assert_eq!([23.0, 0.5, 12.0].map(|time| holds(night, time)), [true, true, false]);
        assert_eq!([23.0, 0.5, 12.0].map(|time| holds(day, time)), [false, false, true]);
    }
}
