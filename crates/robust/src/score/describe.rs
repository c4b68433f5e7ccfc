//! The statistics of real genes, as the results keep them.

use std::f64::consts::TAU;

use cophase_core::model::Angle;
use cophase_core::score::{GeneScore, Interval, RhythmEstimate, SecondRhythm, SeriesScore};
use cophase_kernel::Isa;
use cophase_kernel::own_phase::{self, Arrow};
use cophase_priors::pivot;

use super::curves::Curves;
use super::own_clock::OwnClocks;
use super::pooled::{SeriesEstimate, p_value, pool};
use super::scorer::Scorer;
use super::trace::Points;
use crate::series::{Likelihood, Summary, Values};

/// The first `lanes` genes of a block, but for their backgrounds. `period_sd` is the first experiment's.
pub fn describe<I: Isa>(
    scorer: &Scorer,
    data: &[Values<I>],
    summaries: &[Vec<Summary<I>>],
    lanes: usize,
    period_sd: f64,
) -> Vec<GeneScore> {
    let (weighed, plainest) = (scorer.weigh(data, summaries), scorer.views.len() - 1);
    let (models, posterior) = (&scorer.views[plainest].models, &weighed.posterior);
    let curves: Vec<Curves<I>> = (0..models.len())
        .map(|e| {
            Curves::new(
                &models[e],
                &scorer.clocks[e],
                &data[e],
                &summaries[plainest][e],
                posterior.series[e],
                &scorer.priors.plainest().sizes.waves,
            )
        })
        .collect();
    let own_clocks: Vec<_> = (scorer.traces.iter().zip(data).zip(&summaries[plainest]).zip(models))
        .map(|(((trace, values), summary), model)| {
            let trace = trace.as_ref()?;
            let points = match model.experiment.preparation.traces {
                true => Points::of_readings(trace, values),
                false => Points::new(trace, values, &summary.weighted.variances),
            };
            Some((trace, OwnClocks::new(trace, &points)))
        })
        .collect();
    let wild_values: Vec<_> = (0..models.len())
        .map(|e| summaries[plainest][e].weighted.wild_values(&models[e], &data[e]))
        .collect();
    let gene = |lane: usize| {
        let covered = || (0..models.len()).filter(|&e| data[e].count.lane(lane) > 0.0);
        let estimate = |e: usize, likelihood: &Likelihood<I>| {
            SeriesEstimate::new(likelihood, lane, models[e].profile.gain, scorer.units[e])
        };
        let mut series: Vec<SeriesScore> = covered()
            .map(|e| SeriesScore {
                experiment: e as u32,
                observations: data[e].count.lane(lane) as u32,
                own_clock: own_clocks[e].as_ref().and_then(|(trace, clocks)| clocks.describe(trace, lane)),
                own_wave: own_clocks[e]
                    .as_ref()
                    .and_then(|(trace, clocks)| clocks.wave(trace, lane, models[e].profile.scale as f32)),
                wild_values: wild_values[e][lane].clone(),
                ..curves[e].describe(lane, &models[e], scorer.units[e])
            })
            .collect();
        let own = |e: usize| {
            let SeriesEstimate { arrow, precision, .. } = estimate(e, &weighed.likelihoods[e]);
            Arrow::of_estimate(arrow.into(), arrow.dot(&(precision * arrow)), models[e].profile.gain)
        };
        let (mut level, mut level_variance) = (0.0, 0.0);
        for e in covered() {
            let (scale, count) = (models[e].profile.scale as f32, series.len() as f32);
            let mean = data[e].level.lane(lane) + models[e].experiment.level_offset;
            level += (mean + curves[e].level[0].lane(lane) * scale) / count;
            level_variance += curves[e].level[1].lane(lane) * (scale / count).powi(2);
        }
        let pooled = |summaries: &Vec<Summary<I>>| {
            let series: Vec<_> = covered().map(|e| estimate(e, &summaries[e].wave.cosine)).collect();
            RhythmEstimate { level, level_variance, ..pool(&series) }
        };
        let views = scorer.priors.views.iter().zip(&weighed.statistics);
        let (score, interval) =
            (weighed.scores[lane], |[mean, low, high]: [f32; 3]| Interval { mean, low, high });
        GeneScore {
            amplitude: interval(posterior.amplitude.interval(lane)),
            peak_time: peak_time(
                scorer,
                score.phase,
                posterior.phase_limits.map(|limit| limit.lane(lane)),
                period_sd,
            ),
            phase: score.phase,
            snr: interval(posterior.snr.interval(lane)),
            lpi: score.lpi,
            bic: score.bic,
            log_bayes_factor: score.log_bayes_factor,
            strength: score.strength,
            evidence: weighed
                .statistics
                .iter()
                .map(|statistic| statistic.lane(lane))
                .fold(f32::MIN, f32::max),
            variance_explained: score.variance_explained,
            phase_conflict: own_phase::compare(&covered().map(own).collect::<Vec<_>>(), &mut series),
            series: series.into(),
            p_values: views.map(|(view, statistic)| view.background.p_value(statistic.lane(lane))).collect(),
            estimates: summaries.iter().map(pooled).collect(),
            second: second_rhythm(scorer, summaries, lane),
            ..GeneScore::default()
        }
    };
    (0..lanes).map(gene).collect()
}

/// The size and the peak are those of the view in which it is clearest.
fn second_rhythm<I: Isa>(
    scorer: &Scorer,
    summaries: &[Vec<Summary<I>>],
    lane: usize,
) -> Option<SecondRhythm> {
    let models = &scorer.views[0].models;
    let of_view = |summaries: &Vec<Summary<I>>| {
        let seconds = summaries.iter().map(|summary| &summary.second).enumerate();
        let series: Vec<_> = seconds
            .filter(|(_, second)| second.covered.lane(lane) > 0.0)
            .map(|(e, second)| SeriesEstimate::new(second, lane, models[e].profile.gain, scorer.units[e]))
            .collect();
        (!series.is_empty()).then(|| pool(&series))
    };
    let views: Vec<Option<RhythmEstimate>> = summaries.iter().map(of_view).collect();
    let clearest = views.iter().flatten().min_by(|a, b| p_value(a).total_cmp(&p_value(b)))?;
    let [x, y] = clearest.arrow;
    let peak = scorer.clocks[0]
        .harmonic(2)
        .peak_time(Angle::of(x.into(), y.into()), models[0].experiment.start_in_cycle());
    let p_values = views.iter().map(|view| view.as_ref().map_or(1.0, p_value)).collect();
    Some(SecondRhythm { amplitude: x.hypot(y), peak_time: peak as f32, p_values })
}

/// The phase's `limits` hold at the fitted clocks. The first experiment's own period and phase are uncertain too.
fn peak_time(scorer: &Scorer, phase: Angle, limits: [f32; 2], period_sd: f64) -> Interval {
    let (clock, model) = (scorer.clocks[0], &scorer.views[0].models[0]);
    let (start, period) = (model.experiment.start_in_cycle(), clock.period);
    let peak = clock.peak_time(phase, start);
    let cycles_from_pivot = (peak - start - pivot(model.experiment, model.profile.damping)) / period;
    let of_fit = 1.96 * (scorer.priors.origin_sd * period / TAU).hypot(period_sd * cycles_from_pivot);
    let [mut later, mut earlier] = limits.map(|limit| (f64::from(limit) * period / TAU).hypot(of_fit));
    // Only the cosine's shape places a peak in hours that were never sampled, so it may be anywhere in them.
    if let Some((from, length)) = scorer.unsampled {
        let into = (peak - start - from).rem_euclid(period);
        if into < length {
            (earlier, later) = (earlier.max(into), later.max(length - into));
        }
    }
    Interval::around_peak(peak, [-earlier, later], period)
}
