//! The noise at the periods next to the one that is sought.
//!
//! A smooth trace with a drift or a strong rhythm leaves something at every period, far more than its small steps
//! from sample to sample suggest. A rhythm there must stand out of that.

use std::f64::consts::PI;

use cophase_core::data::Sampling;
use cophase_core::model::Clock;
use cophase_kernel::{Isa, LeastSquares, vectorised};
use cophase_priors::{Wave, elapsed, pivot, wave};

use super::columns::{SeriesModel, Values};
use super::likelihood::Widening;
use super::summary::Summary;

/// From so many times in a cycle, a series is the trace of an instrument.
const DENSE: f64 = 36.0;
/// The neighbours gain or lose so many cycles over the experiment.
const DRIFTS: [f64; 4] = [-1.0, 1.0, -2.0, 2.0];
/// Their variance over the series' own counts for nothing up to the first, which chance gives, and in full from the last.
const RATIOS: [f32; 2] = [2.0, 4.0];

/// None, unless the experiment is serial and has a stronger rhythm or dense readings.
pub fn waves(&SeriesModel { experiment, profile, clock, .. }: &SeriesModel) -> Vec<Wave> {
    let Some(clock) = clock else { return Vec::new() };
    if profile.sampling != Sampling::Serial
        || (profile.other_period.is_none() && experiment.times_per_cycle() < DENSE)
    {
        return Vec::new();
    }
    let pivot = pivot(experiment, profile.damping);
    // A rhythm that fades has a broader peak.
    let width = (clock.damping * experiment.span() / PI).hypot(1.0);
    let cycles = DRIFTS.map(|drift| experiment.span() / clock.period + drift * width);
    let of = |cycles: f64| {
        wave(&Clock { period: experiment.span() / cycles, ..clock }, pivot, elapsed(experiment))
    };
    cycles.into_iter().filter(|&cycles| cycles >= 1.0).map(of).collect()
}

#[inline(never)]
pub fn widen<I: Isa>(
    model: &SeriesModel,
    neighbours: &[Wave],
    values: &Values<I>,
    summary: &mut Summary<I>,
    fit: &mut LeastSquares<I>,
) {
    vectorised!(values.count.isa, {
        model.fit_at(fit, values, &summary.weighted.variances, &summary.likeliest_shape(model));
        let mut left = [(values.count, values.count); 2];
        for (waves, left) in [std::slice::from_ref(&model.wave), neighbours].into_iter().zip(&mut left) {
            fit.keep_integrated();
            for column in waves.iter().flatten() {
                let column = fit.add_shared(column);
                fit.integrate(column, None);
            }
            let data = values.add_to(fit);
            *left = (fit.product(data, data), fit.rank);
        }
        let df = (left[1].1 - left[0].1).max(1.0);
        let ratio = ((left[0].0 - left[1].0) / (df * summary.variance)).max(1.0);
        let say = ((ratio - RATIOS[0]) / (RATIOS[1] - RATIOS[0])).clamp(0.0, 1.0);
        summary.widen(Widening { factor: (ratio - 1.0).mul_add(say, 1.0), inverse_df: say / df });
    })
}
