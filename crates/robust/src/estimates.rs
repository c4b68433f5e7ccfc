//! Each experiment's period, shift, damping and noise, with their 95% intervals.

use std::f64::consts::{PI, TAU};

use cophase_core::data::{Dataset, Experiment};
use cophase_core::fit::{Estimate, ExperimentFit};
use cophase_core::model::Angle;

use crate::learn::{ClockState, Learned, period};

fn estimate(mean: f64, [low, high]: [f64; 2], sd: f64) -> Estimate {
    Estimate { mean, low, high, sd, rhat: None, ess: None }
}

/// The interval holds the period with the hidden factors and without. Where no rhythm shows, it is the whole range.
fn of_period(experiment: &Experiment, state: &ClockState, mean: f64, is_rhythmic: bool) -> Estimate {
    let (frequency, plain) = (state.frequency.value, state.plain_frequency);
    let half = if is_rhythmic || !state.frequency.is_free() {
        state.reach() * state.errors()[0]
    } else {
        f64::INFINITY
    };
    let limits = [(frequency + half).max(plain), (frequency - half).min(plain).max(0.0)];
    let [low, high] = limits.map(|limit| period(experiment, limit));
    let sd = state.errors()[0].hypot(0.5 * (frequency - plain)) * mean * mean / TAU;
    estimate(mean, [low.min(mean), high.max(mean)], sd.min(high - low))
}

/// The variance of `ψ`. The genes' error of each phase is given all the others, so it holds theirs too, which must count
/// once.
fn shift_variance(state: &ClockState, experiments: usize) -> f64 {
    let of_phase =
        (state.gene_errors[2].powi(2) * (1.0 - 1.0 / experiments as f64)).max(state.sample_errors[2].powi(2));
    of_phase + (state.errors()[0] * state.pivot).powi(2)
}

pub fn of_experiments(
    dataset: &Dataset,
    Learned { priors, clocks, states, .. }: &Learned,
) -> Vec<ExperimentFit> {
    let of_experiment = |(index, experiment): (usize, &Experiment)| {
        let (state, clock, profile) = (&states[index], clocks[index], &priors.experiments[index]);
        let shift_sd = match index {
            0 => 0.0,
            _ => (shift_variance(state, states.len()) + shift_variance(&states[0], states.len()))
                .sqrt()
                .min(PI),
        };
        let shift =
            |side: f64| clock.phase_shift + Angle::new(side * (state.reach() * shift_sd).min(0.999 * PI));
        let damping_sd = state.errors()[1].min(state.damping.high - state.damping.low);
        let damping = |side: f64| {
            (clock.damping + side * state.reach() * damping_sd).clamp(state.damping.low, state.damping.high)
        };
        // The log of `ζ` is the mean of the series' log variances.
        let prior = &priors.plainest().noise.experiments[index].variance;
        let residual_df = experiment.times.len().saturating_sub(3).max(1) as f64;
        let log_sd = ((2.0 / prior.df + 2.0 / residual_df) / experiment.genes.len().max(1) as f64).sqrt();
        let noise = prior.typical * profile.scale.powi(2);
        ExperimentFit {
            name: experiment.name.clone(),
            genes: experiment.genes.len(),
            samples: experiment.times.len(),
            period: of_period(experiment, state, clock.period, profile.rhythmic),
            phase_shift: estimate(
                clock.phase_shift.radians(),
                [-1.0, 1.0].map(|it| shift(it).radians()),
                shift_sd,
            ),
            damping: estimate(clock.damping, [-1.0, 1.0].map(damping), damping_sd),
            noise: estimate(noise, [-1.96, 1.96].map(|z: f64| noise * (z * log_sd).exp()), noise * log_sd),
        }
    };
    dataset.experiments.iter().enumerate().map(of_experiment).collect()
}
