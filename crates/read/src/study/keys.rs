//! The keys of a study, as they were given.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cophase_core::Error;
use cophase_core::data::{Darkness, PriorOverrides, Sampling, TimeUnit, Trend};
use cophase_core::text::{Place, nearest, quoted};
use serde::Deserialize;

use super::values::Label;
use super::{
    Columns, DecimalMark, Factors, Harmonics, Layout, Location, MinCount, MinLevel, Period, Replicates,
    Scale, Share, Sheet, Times, Wanted, Words,
};

/// The top of a study file, one `[[experiment]]` table, or the flags of a command.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table of keys")]
pub struct Keys {
    // Of the study alone.
    pub time_unit: Option<TimeUnit>,
    pub aliases: Option<PathBuf>,
    pub priors: Option<PriorOverrides>,
    pub experiment: Vec<Keys>,
    // Of an experiment alone.
    pub name: Option<Label>,
    pub file: Option<Location>,
    pub tags: BTreeMap<String, Label>,
    // Of either: an experiment's value comes before the study's.
    pub period: Option<Period>,
    pub trend: Option<Trend>,
    pub damping: Option<bool>,
    pub harmonics: Option<Harmonics>,
    pub own_period: Option<bool>,
    pub sampling: Option<Sampling>,
    pub specimen: Option<String>,
    pub subject: Option<String>,
    pub adjust: Option<Words>,
    pub factors: Option<Factors>,
    pub min_count: Option<MinCount>,
    pub min_level: Option<MinLevel>,
    pub trust_times: Option<bool>,
    pub dark: Option<Darkness>,
    pub isoform_lengths: Option<bool>,
    pub normalise: Option<bool>,
    pub max_missing: Option<Share>,
    pub values: Option<Scale>,
    pub replicates: Option<Replicates>,
    pub columns: Option<Columns>,
    pub gene_column: Option<String>,
    pub sample_column: Option<String>,
    pub time_column: Option<String>,
    pub value_column: Option<Label>,
    pub r#where: BTreeMap<String, Wanted>,
    pub missing: Option<Words>,
    pub exclude: Option<Words>,
    pub times: Option<Times>,
    pub samples: Option<Location>,
    pub sheet: Option<Sheet>,
    pub layout: Option<Layout>,
    pub decimal: Option<DecimalMark>,
}

impl Keys {
    /// For telling the time, which takes its period from the clock.
    pub fn with_any_period(self) -> Self {
        let day = Period(cophase_core::data::PeriodRange { shortest: 24.0, longest: 24.0 });
        Self { period: Some(day), own_period: Some(false), ..self }
    }

    /// These keys, with `fallback` filling in the ones that an experiment can inherit.
    pub(super) fn or(self, fallback: &Self) -> Self {
        let fallback = fallback.clone();
        let has_times = self.times.is_some() || self.samples.is_some();
        let (times, samples) =
            if has_times { (self.times, self.samples) } else { (fallback.times, fallback.samples) };
        Self {
            period: self.period.or(fallback.period),
            trend: self.trend.or(fallback.trend),
            damping: self.damping.or(fallback.damping),
            harmonics: self.harmonics.or(fallback.harmonics),
            own_period: self.own_period.or(fallback.own_period),
            sampling: self.sampling.or(fallback.sampling),
            specimen: self.specimen.or(fallback.specimen),
            subject: self.subject.or(fallback.subject),
            adjust: self.adjust.or(fallback.adjust),
            factors: self.factors.or(fallback.factors),
            min_count: self.min_count.or(fallback.min_count),
            min_level: self.min_level.or(fallback.min_level),
            trust_times: self.trust_times.or(fallback.trust_times),
            dark: self.dark.or(fallback.dark),
            isoform_lengths: self.isoform_lengths.or(fallback.isoform_lengths),
            normalise: self.normalise.or(fallback.normalise),
            max_missing: self.max_missing.or(fallback.max_missing),
            values: self.values.or(fallback.values),
            replicates: self.replicates.or(fallback.replicates),
            columns: self.columns.or(fallback.columns),
            gene_column: self.gene_column.or(fallback.gene_column),
            sample_column: self.sample_column.or(fallback.sample_column),
            time_column: self.time_column.or(fallback.time_column),
            value_column: self.value_column.or(fallback.value_column),
            r#where: fallback.r#where.into_iter().chain(self.r#where).collect(),
            missing: self.missing.or(fallback.missing),
            exclude: self.exclude.or(fallback.exclude),
            sheet: self.sheet.or(fallback.sheet),
            layout: self.layout.or(fallback.layout),
            decimal: self.decimal.or(fallback.decimal),
            times,
            samples,
            ..self
        }
    }

    /// A key that is set here but belongs to the whole study.
    pub(super) fn study_key(&self) -> Option<&'static str> {
        first_set([
            ("time_unit", self.time_unit.is_some()),
            ("aliases", self.aliases.is_some()),
            ("priors", self.priors.is_some()),
            ("experiment", !self.experiment.is_empty()),
        ])
    }

    /// A key that is set here but belongs to one experiment.
    pub(super) fn experiment_key(&self) -> Option<&'static str> {
        first_set([
            ("file", self.file.is_some()),
            ("name", self.name.is_some()),
            ("tags", !self.tags.is_empty()),
        ])
    }
}

fn first_set<const N: usize>(keys: [(&'static str, bool); N]) -> Option<&'static str> {
    keys.into_iter().find_map(|(key, is_set)| is_set.then_some(key))
}

/// Serde's complaint in the words of a study file, with the nearest key or value as advice.
pub(super) fn explain(place: &Place, complaint: &str) -> Error {
    for (opening, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        let Some((word, expected)) =
            complaint.strip_prefix(opening).and_then(|rest| rest.rsplit_once("`, expected"))
        else {
            continue;
        };
        let choices: Vec<_> = expected.split('`').skip(1).step_by(2).collect();
        let help = match nearest(word, choices.iter().copied()) {
            Some(choice) if noun == "key" => format!("did you mean \"{choice}\"?"),
            Some(choice) => format!("did you mean \"{choice}\"? The values are {}", choices.join(", ")),
            None => format!("the {noun}s are {}", choices.join(", ")),
        };
        return place.error(format!("unknown {noun} {}", quoted(word))).with_help(help);
    }
    let plain = complaint
        .replace(
            "invalid type: map, expected a sequence",
            "expected a list; an experiment begins with [[experiment]]",
        )
        .replace("invalid type:", "found")
        .replace("expected f64", "expected a number")
        .replace("expected a boolean", "expected true or false, without quotes");
    place.error(plain)
}
