//! What the page of a cohort's times says.

use cophase_analysis::time::{ConditionTime, SampleTime, Timing};
use cophase_core::Result;
use cophase_core::data::Member;
use minijinja::{Value, context};

use super::Words;
use crate::gallery::Exhibit;
use crate::page::Page;

const MOST_LISTED: usize = 2000;
const PAGE: Page = Page { templates: &[("page.html", include_str!("page.html"))], style: "", scripts: &[] };

pub fn write(timing: &Timing, exhibits: &[Exhibit]) -> Result<Vec<u8>> {
    let (cohort, words) = (&timing.cohort, Words::new(timing));
    let condition = |it: &ConditionTime| {
        let (strength, offset, shift) =
            (words.strength(it.strength), words.offset(it.offset), words.offset(it.shift));
        context! { name => &it.name, samples => it.samples, timed => it.timed, strength, offset, shift }
    };
    let sample = |(member, it): (&Member, &SampleTime)| {
        context! {
            name => cohort.name(member),
            condition => &cohort.conditions[member.condition],
            time => words.time(it.fitted),
            strength => words.strength(it.strength),
            stated => it.stated.map_or(String::new(), |time| words.times.time(time)),
            offset => it.offset.filter(|_| !timing.is_foreign).map_or(String::new(), |offset| words.times.shift(-offset)),
        }
    };
    let inputs = cohort.study.inputs.iter().map(|it| context! { file => &it.file, sha256 => &it.sha256 });
    let facts = context! {
        study => context! { skipped => cohort.study.skipped.len(), inputs => inputs.collect::<Value>() },
        sentences => context! { notes => cohort.study.notes.clone(), warnings => cohort.study.warnings.clone() },
        total => timing.samples.len(),
        timed => timing.timed(),
        genes => timing.genes.len(),
        foreign => timing.is_foreign,
        built_in => timing.is_built_in,
        period => format!("{}{}", crate::wording::trimmed(&crate::wording::significant(timing.template.period, 3)), words.unit),
        has_stated => timing.samples.iter().any(|it| it.stated.is_some()),
        conditions => timing.conditions.iter().map(condition).collect::<Value>(),
        samples => cohort.members.iter().zip(&timing.samples).take(MOST_LISTED).map(sample).collect::<Value>(),
    };
    PAGE.write(facts, None, exhibits)
}
