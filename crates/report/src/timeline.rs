//! A study's time as its axes show it: by the name that the input gave it, and with the nights shaded.

use cophase_core::data::{Darkness, Dataset, Experiment, TimeUnit, is_about_a_day};
use serde_json::{Value, json};

use crate::draw::palette::NIGHT;
use crate::draw::{Axis, Key};
use crate::wording::{timed, unit};

#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    study: &'a Dataset,
    clock_name: Option<&'a str>,
    dark: Option<Darkness>,
}

impl<'a> Timeline<'a> {
    /// What these experiments agree on.
    pub fn of(study: &'a Dataset, experiments: impl IntoIterator<Item = &'a Experiment>) -> Self {
        let mut all =
            experiments.into_iter().map(|it| (it.preparation.clock_name.as_deref(), it.preparation.dark));
        let first = all.next().unwrap_or_default();
        let (clock_name, dark) = all.fold(first, |(name, dark), other| {
            (name.filter(|_| name == other.0), dark.filter(|_| dark == other.1))
        });
        Self { study, clock_name, dark }
    }

    /// Of the experiment on whose clock all are folded.
    pub fn of_first(study: &'a Dataset) -> Self {
        Self::of(study, study.experiments.first())
    }

    pub fn of_all(study: &'a Dataset) -> Self {
        Self::of(study, &study.experiments)
    }

    /// With another darkness than the study's, if one is given.
    pub fn darkened(self, dark: Option<Darkness>) -> Self {
        Self { dark: dark.or(self.dark), ..self }
    }

    fn hours_per_unit(self) -> f64 {
        self.study.time_unit.map_or(60.0, TimeUnit::minutes) / 60.0
    }

    pub fn label(self) -> String {
        timed(self.clock_name.unwrap_or("Time"), self.study)
    }

    /// The dark stretches between two times.
    pub fn nights(self, first: f64, last: f64) -> Vec<(f64, f64)> {
        let hours = self.hours_per_unit();
        let nights = self.dark.map_or(Vec::new(), |dark| dark.within(first * hours, last * hours));
        nights.into_iter().map(|(start, end)| (start / hours, end / hours)).collect()
    }

    /// The nights that meet the samples, reaching on into the margins. One that only begins there would be a sliver.
    fn nights_around(self, first: f64, last: f64) -> Vec<(f64, f64)> {
        let margin = 0.1 * (last - first);
        let mut nights = self.nights(first - margin, last + margin);
        nights.retain(|&(start, end)| start < last && end > first);
        nights
    }

    /// For samples at their own times.
    pub fn axis(self, times: impl IntoIterator<Item = f64>) -> Axis {
        let widen = |(first, last): (f64, f64), time| (first.min(time), last.max(time));
        let (first, last) = times.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        let nights = if first < last { self.nights_around(first, last) } else { Vec::new() };
        Axis::around([first, last]).cyclic().shaded(nights)
    }

    pub fn key(self) -> Option<(Key, &'static str)> {
        self.dark.map(|_| (Key::Patch(NIGHT), "Dark"))
    }

    /// For samples folded onto a cycle. Only one of about a day keeps the light and the clock's name.
    pub fn folded(self, period: f64) -> Cycle<'a> {
        let is_daily = is_about_a_day(period * self.hours_per_unit());
        let dark = self.dark.filter(|dark| is_daily && dark.is_daily());
        Cycle { timeline: Self { clock_name: self.clock_name.filter(|_| is_daily), dark, ..self }, period }
    }

    /// What the page's scripts need to draw the samples from `first` to `last`.
    pub fn facts(self, first: f64, last: f64) -> Value {
        json!({ "label": self.label(), "nights": self.nights_around(first, last) })
    }
}

/// One cycle from the time zero.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    pub timeline: Timeline<'a>,
    period: f64,
}

impl Cycle<'_> {
    pub fn label(self) -> String {
        timed(self.timeline.clock_name.unwrap_or("Time in the cycle"), self.timeline.study)
    }

    /// `ZT6`, or else `6 h`.
    pub fn mark(self, number: &str) -> String {
        let with_unit = || format!("{number}{}", unit(self.timeline.study));
        self.timeline.clock_name.map_or_else(with_unit, |name| format!("{name}{number}"))
    }

    pub fn axis(self) -> Axis {
        Axis::linear(0.0, self.period).padded(0.02).cyclic().shaded(self.nights())
    }

    pub fn nights(self) -> Vec<(f64, f64)> {
        self.timeline.nights(0.0, self.period)
    }

    pub fn facts(self) -> Value {
        json!({ "label": self.label(), "nights": self.nights() })
    }
}
