//! The study's time unit, and what an experiment's sample times allow.

use super::draft::Draft;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use cophase_core::data::{TimeUnit, Trend, distinct, is_long};
use cophase_core::text::Remedy;
use cophase_core::{Error, Result, message};

use crate::samples::Sample;
use crate::study::Plan;
use crate::time::{Unit, named_clock};

/// The unit that the study names; or hours, for a period of about a day; or else the one that the times name.
pub fn time_unit(given: Option<TimeUnit>, drafts: &[Draft]) -> Result<Option<TimeUnit>> {
    /// A bacterium divides in 24 minutes, and is followed for a few hours. A monthly cycle is followed for weeks.
    const HOURS_OF_A_DAILY_STUDY: RangeInclusive<f64> = 10.0..=400.0;
    let times = || drafts.iter().flat_map(|draft| &draft.matrix.samples).map(|sample| sample.time);
    let units: BTreeSet<Unit> = times().filter_map(|time| time.unit).collect();
    let hours = distinct(times().map(|time| time.in_unit(Some(Unit::Hours))).filter(|it| it.is_finite()));
    let span = hours.first().zip(hours.last()).map_or(0.0, |(first, last)| last - first);
    let is_daily =
        drafts.iter().all(|draft| draft.has_course && (18.0..=32.0).contains(&draft.plan.period.middle()));
    if given.is_some() || units.is_empty() && !is_daily {
        return Ok(given);
    }
    if is_daily && (units.is_empty() || HOURS_OF_A_DAILY_STUDY.contains(&span)) {
        return Ok(Some(TimeUnit::Hours));
    }
    units.first().filter(|_| units.len() == 1).and_then(|unit| unit.of_study()).map(Some).ok_or_else(|| {
        let names: Vec<_> = units.iter().map(|unit| format!("{unit:?}").to_lowercase()).collect();
        Error::input(format!("the headers give times in {}, and the period has no unit", names.join(" and ")))
            .with_help(message!("name the period's unit with {}: min, h or d", Remedy::key("time_unit")))
    })
}

/// `ZT` or `CT`, if every sample's time was written so: in its column of times, or else in its name.
pub fn clock_name(samples: &[Sample]) -> Option<&'static str> {
    let own = |sample: &Sample| sample.time.clock_name.or_else(|| named_clock(&sample.header));
    samples.first().and_then(own).filter(|&name| samples.iter().all(|sample| own(sample) == Some(name)))
}

/// The trend and the damping: as given, or the paper's where the design can carry them.
pub fn curve(plan: &Plan, times: &[f64]) -> (Trend, bool) {
    let is_long = is_long(&distinct(times.iter().copied()), plan.period);
    (
        plan.trend.unwrap_or(if is_long { Trend::BlockRelease } else { Trend::None }),
        plan.damping.unwrap_or(is_long),
    )
}
