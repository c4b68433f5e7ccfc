//! Each subject's clock against the mean subject's, from the draws of its samples' times and strengths.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use cophase_core::data::Cohort;
use cophase_core::model::Angle;

use super::summary::{Arc, SampleTime, central};
use super::timing::Draws;
use crate::diff::shift_interval;
use crate::subjects::SubjectClock;

/// A subject's lateness and strength in one draw.
type Clock = (Option<Angle>, f64);

/// A shift needs stated times. Each condition has a mean subject of its own.
pub fn clocks(cohort: &Cohort, samples: &[SampleTime], draws: &[Draws], period: f64) -> Vec<SubjectClock> {
    const DRAWS: usize = 400;
    let mut conditions = vec![BTreeMap::<&str, Vec<usize>>::new(); cohort.conditions.len()];
    for (index, member) in cohort.members.iter().enumerate().filter(|(index, _)| !draws[*index].is_empty()) {
        let name = cohort.experiment(member).subjects.as_ref().map(|it| it.name_of(member.column));
        name.into_iter().for_each(|name| conditions[member.condition].entry(name).or_default().push(index));
    }
    let mean = |clocks: &[Clock]| {
        let angles = || clocks.iter().filter_map(|it| it.0);
        (
            angles().next().map(|_| Angle::mean(angles())),
            clocks.iter().map(|it| it.1).sum::<f64>() / clocks.len() as f64,
        )
    };
    let of_sample = |member: usize, draw: usize| {
        let [angle, strength] = draws[member][draw * draws[member].len() / DRAWS].map(f64::from);
        (samples[member].stated.map(|stated| Angle::new(stated * TAU / period - angle)), strength)
    };
    let mut found = Vec::new();
    for (subjects, condition) in conditions.iter().zip(&cohort.conditions).filter(|it| it.0.len() > 1) {
        let of_draw = |draw| {
            subjects
                .values()
                .map(|own| mean(&Vec::from_iter(own.iter().map(|&it| of_sample(it, draw)))))
                .collect()
        };
        let each: Vec<Vec<Clock>> = (0..DRAWS).map(of_draw).collect();
        let usual: Vec<Clock> = each.iter().map(|clocks| mean(clocks)).collect();
        for (at, (&name, own)) in subjects.iter().enumerate() {
            let pairs = || each.iter().map(|clocks| clocks[at]).zip(&usual);
            let shifts: Vec<f64> =
                pairs().filter_map(|(own, usual)| Some((own.0? - usual.0?).radians())).collect();
            let centre = Angle::mean(shifts.iter().map(|&it| Angle::new(it))).radians();
            let shift = Arc::new(&shifts, 0.0)
                .map_or_else(|| shift_interval(centre, PI, period), |arc| arc.signed(period));
            found.push(SubjectClock {
                subject: name.into(),
                condition: condition.clone(),
                samples: own.len(),
                shift: Some(shift).filter(|_| !shifts.is_empty()),
                amplitude_ratio: central(pairs().map(|(own, usual)| own.1 / usual.1).collect()),
            });
        }
    }
    found
}
