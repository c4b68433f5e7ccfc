//! From the samples' places on the cycle to their fitted times, intervals and marks.
//!
//! Genes err together, so their own errors would give intervals that are far too short. The scale comes from the
//! samples instead. A sample at the radius `r`, where `f` is expected, that lies the angle `δ` from its stated time
//! has the deviation
//!
//! ```text
//! d = √(2·r·f·(1 − cos δ) / w)
//! ```
//!
//! whose square is how much nearer its place is to its fitted time than to its stated one. `w` is the variance of its
//! residuals, times its misfit over the median sample's if that is above one: a bad library tells the time badly.
//! `d` over the other samples' root mean square is taken as Student's t.

use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use cophase_core::quantile::upper_median;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::readings::{Reading, Timetable};

/// A sample is never marked for lying less than this angle from its stated time: 3 hours of 24.
const LEAST_ERROR: f64 = TAU / 8.0;
/// The chance that any sample of a study in which all are right passes the limit for a mark, and the lower limit for
/// a pair of which each lies at the other's time.
const FALSE_MARK_RATES: [f64; 2] = [0.01, 0.1];
/// Genes tell the time if the median sample is within this angle, half of what guessing gives.
const LARGEST_MEDIAN_ERROR: f64 = TAU / 8.0;
/// To mark a sample they must do better: 2 hours of 24.
const LARGEST_MEDIAN_ERROR_TO_MARK: f64 = TAU / 12.0;
/// It also takes as much say as so many sure rhythms have. A handful may all answer to one thing other than the time.
const LEAST_SAY_TO_MARK: f64 = 10.0;
const FEWEST_SAMPLES: usize = 6;
/// Each round sets aside the samples that lie at least this share as far out as the worst.
const ROUNDS: usize = 4;
const NEAR_THE_WORST: f64 = 0.9;

/// The time that the rhythmic genes give a sample, within half a period of its stated time, and a 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FittedTime {
    pub time: f64,
    pub low: f64,
    pub high: f64,
    pub mislabelled: bool,
}

#[derive(Clone, Copy)]
struct Offset {
    stated: Angle,
    /// `δ`, positive when the sample looks later.
    angle: f64,
    /// `r·f/w`
    weight: f64,
    say: f64,
}

impl Offset {
    fn deviation(self) -> f64 {
        (2.0 * self.weight * (1.0 - self.angle.cos())).sqrt()
    }

    fn is_far(self) -> bool {
        self.angle.abs() >= LEAST_ERROR && self.say >= LEAST_SAY_TO_MARK
    }

    fn lies_at(self, other: Self) -> bool {
        (self.stated + Angle::new(self.angle) - other.stated).radians().abs() < LEAST_ERROR
    }

    /// The angle at which its deviation would be this.
    fn reach(self, deviation: f64) -> f64 {
        let cosine = 1.0 - deviation * deviation / (2.0 * self.weight);
        if cosine > -1.0 { cosine.acos() } else { PI }
    }
}

/// The samples' offsets from one fit.
struct Offsets(Vec<Option<Offset>>);

impl Offsets {
    fn new(timetable: &Timetable, set_aside: &[bool]) -> Self {
        let readings = timetable.read(set_aside);
        let usual = upper_median(readings.iter().flatten().map(|reading| reading.misfit));
        let offset = |Reading { stated, place, misfit, variance, say }: Reading| Offset {
            // The second column is minus the sine, so time runs clockwise.
            stated: Angle::of(stated.x, -stated.y),
            angle: place.perp(&stated).atan2(place.dot(&stated)),
            weight: place.norm() * stated.norm() / (variance * (misfit / usual).max(1.0)),
            say,
        };
        Self(readings.into_iter().map(|reading| reading.map(offset)).collect())
    }

    fn outside<'a>(&'a self, set_aside: &'a [bool]) -> impl Iterator<Item = Offset> + Clone + 'a {
        self.0.iter().zip(set_aside).filter_map(|(&offset, &aside)| offset.filter(|_| !aside))
    }

    /// A sample that the genes cannot place counts as a guess.
    fn median_error(&self) -> f64 {
        upper_median(self.0.iter().map(|offset| offset.map_or(TAU / 4.0, |offset| offset.angle.abs())))
    }

    /// The deviation that one more sample like those not set aside would pass with this chance.
    fn limit(&self, set_aside: &[bool], chance: f64) -> f64 {
        let samples = self.outside(set_aside);
        let count = samples.clone().count() as f64;
        let scale = (samples.map(|offset| offset.deviation().powi(2)).sum::<f64>() / count).sqrt();
        StudentsT::new(0.0, 1.0, count - 1.0).map_or(f64::INFINITY, |t| -t.inverse_cdf(0.5 * chance) * scale)
    }

    /// The suspects that do not clearly belong elsewhere, the nearest to their stated times first.
    fn acquitted(&self, suspects: &[bool], times: &[f64], study_samples: f64) -> Vec<usize> {
        let [alone, in_a_pair] = FALSE_MARK_RATES.map(|rate| self.limit(suspects, rate / study_samples));
        let beyond =
            |sample: usize, limit: f64| self.0[sample].filter(|it| it.is_far() && it.deviation() > limit);
        let all: Vec<usize> = (0..suspects.len()).filter(|&sample| suspects[sample]).collect();
        let is_swapped = |sample: usize| {
            let mut others = all.iter().filter_map(|&other| beyond(other, in_a_pair));
            beyond(sample, in_a_pair).is_some_and(|own| others.any(|it| own.lies_at(it) && it.lies_at(own)))
        };
        let swapped: Vec<usize> = all.iter().copied().filter(|&sample| is_swapped(sample)).collect();
        // A swapped sample's only replicate is left with nothing at its time to be judged by.
        let is_stranded = |sample: usize| {
            let replicates = || (0..times.len()).filter(|&other| times[other] == times[sample]);
            replicates().all(|it| suspects[it]) && replicates().any(|it| swapped.contains(&it))
        };
        let holds = |sample: usize| {
            swapped.contains(&sample) || (beyond(sample, alone).is_some() && !is_stranded(sample))
        };
        let mut acquitted: Vec<usize> = all.iter().copied().filter(|&sample| !holds(sample)).collect();
        let deviation = |sample: usize| self.0[sample].map_or(0.0, Offset::deviation);
        acquitted.sort_by(|&a, &b| deviation(a).total_cmp(&deviation(b)));
        acquitted
    }
}

/// A wrong sample bends the curves, and so drags the others' times. The farthest are set aside in turn, and last any
/// that are still clearly out, but never more than a third.
fn suspects(timetable: &Timetable, samples: usize, study_samples: f64) -> (Offsets, Vec<bool>) {
    let mut suspects = vec![false; samples];
    let mut offsets = Offsets::new(timetable, &suspects);
    for round in 0..=ROUNDS {
        let far = offsets.outside(&suspects).filter(|offset| offset.is_far());
        let Some(worst) = far.map(Offset::deviation).reduce(f64::max) else { break };
        let limit = match round < ROUNDS {
            true => NEAR_THE_WORST * worst,
            false => offsets.limit(&suspects, FALSE_MARK_RATES[1] / study_samples),
        };
        let is_out =
            |offset: &Option<Offset>| offset.is_some_and(|it| it.is_far() && it.deviation() >= limit);
        let next: Vec<bool> = offsets.0.iter().zip(&suspects).map(|(it, &was)| was || is_out(it)).collect();
        if next == suspects || 3 * next.iter().filter(|&&suspect| suspect).count() > samples {
            break;
        }
        (offsets, suspects) = (Offsets::new(timetable, &next), next);
    }
    (offsets, suspects)
}

fn marks(timetable: &Timetable, times: &[f64], study_samples: usize) -> (Offsets, Vec<bool>) {
    let (mut offsets, mut marks) = suspects(timetable, times.len(), study_samples as f64);
    // Suspects return to the fit, the likeliest to be right first, until each mark holds with only the marked out.
    loop {
        let returning = match offsets.median_error() <= LARGEST_MEDIAN_ERROR_TO_MARK {
            true => {
                let acquitted = offsets.acquitted(&marks, times, study_samples as f64);
                acquitted.iter().copied().take((acquitted.len() / 2).max(1)).collect::<Vec<_>>()
            }
            false => (0..times.len()).filter(|&sample| marks[sample]).collect(),
        };
        if returning.is_empty() {
            break;
        }
        returning.into_iter().for_each(|sample| marks[sample] = false);
        offsets = Offsets::new(timetable, &marks);
    }
    (offsets, marks)
}

/// All are `None` where the genes tell the time little better than a guess. `study_samples` counts all experiments.
/// The marks are sought unless they are `settled`.
pub fn fit(
    timetable: &Timetable,
    times: &[f64],
    period: f64,
    study_samples: usize,
    settled: Option<&[bool]>,
) -> Vec<Option<FittedTime>> {
    let (offsets, marks) = match settled {
        Some(marks) => (Offsets::new(timetable, marks), marks.to_vec()),
        None => marks(timetable, times, study_samples),
    };
    if offsets.0.iter().flatten().count() < FEWEST_SAMPLES || offsets.median_error() > LARGEST_MEDIAN_ERROR {
        return vec![None; times.len()];
    }
    let (limit, per_radian) = (offsets.limit(&marks, 0.05), period / TAU);
    let fitted = |((offset, &stated), mislabelled): ((&Option<Offset>, &f64), bool)| {
        let offset = (*offset)?;
        let (time, reach) = (stated + offset.angle * per_radian, offset.reach(limit) * per_radian);
        Some(FittedTime { time, low: time - reach, high: time + reach, mislabelled })
    };
    offsets.0.iter().zip(times).zip(marks).map(fitted).collect()
}
