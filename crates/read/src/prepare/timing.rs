//! The study's time unit, and what an experiment's sample times allow.

use std::collections::BTreeSet;

use cophase_core::data::{TimeUnit, Trend, distinct, is_long};
use cophase_core::text::{Findings, Message, Remedy};
use cophase_core::{Error, Result, message};

use crate::findings::Note;
use crate::samples::Sample;
use crate::study::Plan;
use crate::time::{Unit, named_clock};

/// The unit that the study names, or else the one that its headers name.
pub fn time_unit<'a>(
    given: Option<TimeUnit>,
    samples: impl Iterator<Item = &'a Sample>,
    findings: &mut Findings,
) -> Result<Option<TimeUnit>> {
    let units: BTreeSet<Unit> = samples.filter_map(|sample| sample.time.unit).collect();
    if given.is_some() || units.is_empty() {
        return Ok(given);
    }
    let Some(unit) = units.first().filter(|_| units.len() == 1).and_then(|unit| unit.of_study()) else {
        let names: Vec<_> = units.iter().map(|unit| format!("{unit:?}").to_lowercase()).collect();
        return Err(Error::input(format!(
            "the headers give times in {}, and the period has no unit",
            names.join(" and ")
        ))
        .with_help(message!("name the period's unit with {}: min, h or d", Remedy::key("time_unit"))));
    };
    findings.add(Note::TimeUnit, message!("the time unit, {}, was taken from the headers", unit.symbol()));
    Ok(Some(unit))
}

/// `ZT` or `CT`, if every sample's time was written so: in its column of times, or else in its name.
pub fn clock_name(samples: &[Sample]) -> Option<&'static str> {
    let own = |sample: &Sample| sample.time.clock_name.or_else(|| named_clock(&sample.header));
    samples.first().and_then(own).filter(|&name| samples.iter().all(|sample| own(sample) == Some(name)))
}

/// The trend and the damping: as given, or the paper's where the design can carry them.
pub fn curve(plan: &Plan, times: &[f64], findings: &mut Findings) -> (Trend, bool) {
    let times = distinct(times.iter().copied());
    let cycles = (times[times.len() - 1] - times[0]) / plan.period.middle();
    if is_long(&times, plan.period) {
        return (plan.trend.unwrap_or(Trend::BlockRelease), plan.damping.unwrap_or(true));
    }
    let defaults = [
        plan.trend.is_none().then_some("trend = \"none\""),
        plan.damping.is_none().then_some("damping = false"),
    ];
    let defaults: Vec<_> = defaults.into_iter().flatten().collect();
    if !defaults.is_empty() {
        let digits = Message::number(format!("{cycles:.2}"));
        findings.add(
            Note::ShortCourse,
            message!(
                "{} times over {} periods cannot tell a trend from a rhythm, so {}",
                times.len(),
                digits,
                defaults.join(" and ")
            ),
        );
    }
    (plan.trend.unwrap_or(Trend::None), plan.damping.unwrap_or(false))
}
