//! From the wells' clocks to the groups' rhythms, and what differs between them.

use std::f64::consts::TAU;

use cophase_core::data::{Dataset, Well};
use cophase_core::fit::Estimate;
use cophase_core::model::q_values;
use cophase_core::quantile::upper_median;
use cophase_core::score::{Clarity, Interval, OwnClock, OwnWave};
use nalgebra::Complex;

use super::groups::{Reading, means};
use super::in_most;
use crate::diff::{Class, Comparison, Condition, Difference, Effect, GeneVerdict, Hypotheses, Interaction};
use crate::diff::{
    LOST_SHARE, Level, Pair, PeriodChange, SAME_SHARE, Setup, Stack, WholeClock, q_values_or_nan,
};
use crate::{Analysis, FittedModel};

/// Rhythms are the same if their peaks, and over a cycle their periods, are shown to lie within these shares of a cycle.
const SAME_PEAK: f64 = 1.0 / 12.0;
const SAME_PERIOD: f64 = 1.0 / 24.0;

/// A well, with its group's place in the setup.
type Member<'a> = (usize, &'a Well, Option<OwnWave>);

/// One outcome in all groups.
struct Outcome {
    period: Stack,
    damping: Stack,
    peak: Stack,
    amplitude: Stack,
    log_amplitude: Stack,
    level: Stack,
    /// Of each group's rhythm.
    p_values: Vec<f64>,
    is_searched: bool,
}

impl Outcome {
    fn new(study: &Dataset, setup: &Setup, gene: usize) -> Self {
        let mut members: Vec<Member> = Vec::new();
        for (experiment, waves) in study.measured().iter().zip(&setup.wells) {
            let group = setup.conditions.iter().position(|name| *name == experiment.condition).unwrap_or(0);
            let own = experiment.wells.iter().zip(waves).filter(|it| it.0.gene as usize == gene);
            members.extend(own.map(|(well, &wave)| (group, well, wave)));
        }
        let groups = setup.conditions.len();
        let near = |group: usize| {
            members.iter().filter(move |it| {
                (it.0 == group) == (it.1.far <= 0.5) && (it.0 == group || setup.along.is_some())
            })
        };
        // A group has a clock when most of its wells do. Wells beyond the range then count at its end.
        let has_clock: Vec<bool> = (0..groups)
            .map(|group| {
                let clear = near(group).filter(|it| it.2.is_some_and(|wave| wave.clarity == Clarity::Clear));
                2 * clear.count() >= near(group).count()
            })
            .collect();
        let timed = |it: &Member| {
            it.2.filter(|wave| wave.clarity != Clarity::Unclear && (has_clock[it.0] || setup.along.is_some()))
        };
        let measure = |read: &dyn Fn(&Member) -> Option<[f32; 2]>| {
            let reading = |it: &Member<'_>| read(it).map(|measure| measure.map(f64::from));
            let readings = members.iter().filter_map(|it| {
                reading(it).map(|[value, error]| Reading {
                    group: it.0,
                    far: it.1.far,
                    covariates: &it.1.covariates,
                    value,
                    error,
                })
            });
            means(&readings.collect::<Vec<_>>(), groups)
        };
        let middle = upper_median(members.iter().filter_map(|it| Some(f64::from(it.2?.middle)))) as f32;
        let amplitude = |it: &Member| {
            it.2.map(|wave| [wave.amplitude * (wave.damping * (wave.middle - middle)).exp(), wave.error])
        };
        // Of each well's peaks, the one counts that is nearest to its group's, and of a group's, that nearest to the reference's.
        let centre = |group: usize, from: f32| {
            let waves: Vec<OwnWave> = members.iter().filter(|it| it.0 == group).filter_map(timed).collect();
            let arrow: Complex<f64> =
                waves.iter().map(|it| Complex::cis(TAU * f64::from((it.peak - from) / it.period))).sum();
            let period = waves.iter().map(|it| it.period).sum::<f32>() / waves.len().max(1) as f32;
            from + (arrow.arg() / TAU) as f32 * period
        };
        let centres: Vec<f32> = (0..groups).map(|group| centre(group, centre(0, middle))).collect();
        let peak = |it: &Member| {
            let OwnWave { peak, period, error, .. } = timed(it)?;
            Some([peak + ((centres[it.0] - peak) / period).round() * period, error * period / TAU as f32])
        };
        let level = |it: &Member| {
            let values = || it.1.values.iter().filter(|value| value.is_finite());
            Some([values().sum::<f32>() / values().count() as f32, 0.0])
        };
        Self {
            period: measure(&|it| timed(it).map(|wave| [wave.period, wave.period_error])),
            damping: measure(&|it| timed(it).map(|wave| [wave.damping, 0.0])),
            peak: measure(&peak),
            amplitude: measure(&|it| amplitude(it).map(|[size, error]| [size, size * error])),
            // Weights that follow the amplitude would leave out the wells that have lost it.
            log_amplitude: measure(&|it| amplitude(it).map(|[size, _]| [size.max(1e-9).ln(), 0.0])),
            level: measure(&level),
            p_values: (0..groups).map(|group| in_most(near(group).map(|it| it.2))).collect(),
            is_searched: study.experiments.iter().any(|it| !it.period.is_fixed()),
        }
    }

    /// The measures whose change is a change of rhythm.
    fn tested(&self) -> impl Iterator<Item = &Stack> {
        [&self.log_amplitude, &self.peak].into_iter().chain(self.is_searched.then_some(&self.period))
    }
}

/// A mean or a change, which is given even where nothing shows its error.
fn estimate(stack: &Stack, terms: &[(usize, f64)]) -> Level {
    Level {
        mean: terms.iter().map(|&(group, weight)| weight * stack.values[group]).sum(),
        ..stack.level(terms)
    }
}

fn p_value(change: Level) -> Option<f64> {
    (change.mean + change.variance).is_finite().then(|| change.p_value())
}

/// Of "none of these differs" (Simes 1986).
fn any_of(p_values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    q_values(&p_values.flatten().collect::<Vec<_>>()).into_iter().reduce(f64::min)
}

fn as_ratio(Interval { mean, low, high }: Interval) -> Interval {
    Interval { mean: mean.exp(), low: low.exp(), high: high.exp() }
}

/// Those at which the groups' mean traces are drawn.
pub fn periods(study: &Dataset, setup: &Setup) -> Vec<Option<f64>> {
    let (found, range) = (Outcome::new(study, setup, 0).period.values, study.experiments[0].period);
    found
        .iter()
        .map(|&it| {
            Some(if it.is_finite() { it.clamp(range.shortest, range.longest) } else { range.middle() })
        })
        .collect()
}

/// Gives a condition's analysis, which is of its mean traces, the figures of its wells.
fn take_from_wells(analysis: &mut Analysis, places: &[Option<u32>], outcomes: &[Outcome], group: usize) {
    let own = |stack: &Stack| estimate(stack, &[(group, 1.0)]).interval();
    let p_values: Vec<f64> = outcomes.iter().map(|it| it.p_values[group]).collect();
    for ((outcome, place), q_value) in outcomes.iter().zip(places).zip(q_values(&p_values)) {
        let Some(place) = place.map(|it| it as usize) else { continue };
        let (score, call) = (&mut analysis.scores[place], &mut analysis.calls[place]);
        (score.amplitude, score.peak_time) = (as_ratio(own(&outcome.log_amplitude)), own(&outcome.peak));
        (call.p_value, call.q_value, call.periodic) =
            (outcome.p_values[group], q_value, q_value < analysis.fit.settings.fdr);
        let clock = OwnClock { period: own(&outcome.period), damping: own(&outcome.damping) };
        score
            .series
            .iter_mut()
            .for_each(|it| it.own_clock = Some(clock).filter(|it| it.period.mean.is_finite()));
    }
    let Interval { mean, low, high } = own(&outcomes[0].period);
    let period = &mut analysis.fit.experiments[0].period;
    if outcomes[0].is_searched {
        *period = Estimate {
            low: low.into(),
            high: high.into(),
            mean: if mean.is_nan() { period.mean } else { mean.into() },
            ..*period
        };
    }
    if let FittedModel::Robust(priors) = &mut analysis.fit.model {
        priors.experiments[0].rhythmic = mean.is_finite();
    }
    analysis.warnings.clear();
}

/// For each pair and each outcome. A plate has few outcomes and many groups, so the q-values are over all of both.
fn differences(outcomes: &[Outcome], pairs: &[[usize; 2]], fdr: f64) -> Vec<Difference> {
    let rows: Vec<_> =
        pairs.iter().flat_map(|&[a, b]| outcomes.iter().map(move |it| (it, [(a, -1.0), (b, 1.0)]))).collect();
    let q_values = |stack: fn(&Outcome) -> &Stack| {
        q_values_or_nan(&Vec::from_iter(rows.iter().map(|it| p_value(estimate(stack(it.0), &it.1)))))
    };
    let p_values: Vec<_> = rows
        .iter()
        .map(|(it, terms)| any_of(it.tested().map(|stack| p_value(estimate(stack, terms)))))
        .collect();
    let (of_any, of_period, of_peak) =
        (q_values_or_nan(&p_values), q_values(|it| &it.period), q_values(|it| &it.peak));
    let (of_amplitude, of_level) = (q_values(|it| &it.log_amplitude), q_values(|it| &it.level));
    let difference = |row: usize| {
        let (outcome, terms) = &rows[row];
        let change = |stack: &Stack| estimate(stack, terms).interval();
        let is_within = |stack: &Stack, limit: f64| {
            [change(stack).low, change(stack).high].iter().all(|&it| f64::from(it).abs() < limit)
        };
        let (cycle, ratio) =
            (outcome.period.values[terms[0].0], estimate(&outcome.log_amplitude, terms).mean.exp());
        let is_same = is_within(&outcome.log_amplitude, -(1.0 - SAME_SHARE).ln())
            && is_within(&outcome.peak, SAME_PEAK * cycle)
            && (!outcome.is_searched || is_within(&outcome.period, SAME_PERIOD * cycle));
        Difference {
            class: match of_any[row] < fdr {
                true if ratio < LOST_SHARE => Class::Loss,
                true if ratio > 1.0 / LOST_SHARE => Class::Gain,
                true => Class::Change,
                false if is_same => Class::Same,
                false => Class::Unclear,
            },
            p_value: p_values[row].unwrap_or(f64::NAN),
            q_value: of_any[row],
            amplitude_change: change(&outcome.amplitude),
            peak_shift: change(&outcome.peak),
            level_change: change(&outcome.level),
            level_q_value: of_level[row],
            probabilities: [f32::NAN; 5],
            amplitude_q_value: Some(of_amplitude[row]),
            shift_q_value: Some(of_peak[row]),
            shared_error: 0.0,
            period: outcome
                .is_searched
                .then(|| PeriodChange { change: change(&outcome.period), q_value: of_period[row] }),
        }
    };
    (0..rows.len()).map(difference).collect()
}

/// For each hypothesis and each outcome.
fn effects(outcomes: &[Outcome], hypotheses: &Hypotheses) -> Vec<Vec<Effect>> {
    let tests = |it: &Outcome| {
        (
            it.tested().map(|stack| hypotheses.p_values(stack)).collect::<Vec<_>>(),
            hypotheses.p_values(&it.level),
        )
    };
    let tests: Vec<_> = outcomes.iter().map(tests).collect();
    let of_hypothesis = |at: usize| {
        let (rhythms, levels): (Vec<_>, Vec<_>) =
            tests.iter().map(|it| (any_of(it.0.iter().map(|measure| measure[at])), it.1[at])).unzip();
        Effect::all(&rhythms, &levels)
    };
    (0..hypotheses.count()).map(of_hypothesis).collect()
}

pub fn compare(
    study: Dataset,
    setup: Setup,
    analyses: Vec<Analysis>,
    places: Vec<Vec<Option<u32>>>,
) -> Comparison {
    let (genes, fdr, count) = (study.genes.len(), analyses[0].fit.settings.fdr, analyses.len());
    let outcomes: Vec<Outcome> = (0..genes).map(|gene| Outcome::new(&study, &setup, gene)).collect();
    let (compared, mut tested) = (setup.compared(), effects(&outcomes, &Hypotheses::new(&setup)));
    let found = differences(&outcomes, &compared, fdr);
    let of_pair = |pair: usize| found[pair * genes..][..genes].iter().cloned().map(Some).collect::<Vec<_>>();
    let condition = |(group, (mut analysis, places)): (usize, (Analysis, Vec<_>))| {
        take_from_wells(&mut analysis, &places, &outcomes, group);
        let change = |stack: &Stack| estimate(stack, &[(0, -1.0), (group, 1.0)]).interval();
        let clock = || WholeClock {
            shift: change(&outcomes[0].peak),
            amplitude_ratio: as_ratio(change(&outcomes[0].log_amplitude)),
        };
        Condition {
            name: setup.conditions[group].clone(),
            analysis,
            places,
            levels: outcomes.iter().map(|it| Some(estimate(&it.level, &[(group, 1.0)]).interval())).collect(),
            differences: group.checked_sub(1).map(of_pair).unwrap_or_default(),
            clock: if group == 0 { WholeClock::UNCHANGED } else { clock() },
            phase_offset: 0.0,
        }
    };
    let conditions = analyses.into_iter().zip(places).enumerate().map(condition).collect();
    let pair = |(at, &[reference, condition]): (usize, &[usize; 2])| Pair {
        reference,
        condition,
        differences: of_pair(at),
    };
    let pairs = compared.iter().enumerate().skip(count - 1).map(pair).collect();
    let q_values: Vec<f64> = match count {
        2 => found.iter().map(|it| it.q_value).collect(),
        _ => tested.remove(0).iter().map(|it| it.q_value).collect(),
    };
    let verdicts = q_values.into_iter().map(|q_value| GeneVerdict::new(q_value, fdr)).collect();
    let warnings = [&study.warnings[..], &setup.warnings].concat();
    Comparison {
        interactions: Interaction::all(&tested),
        study,
        setup,
        conditions,
        verdicts,
        warnings,
        pairs,
    }
}
