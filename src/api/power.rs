//! Planning the next study from the library.

use cophase_analysis::Analysis;
use cophase_analysis::diff::Comparison;
use cophase_analysis::power::{Forecast, Pilot, Plan, forecast};
use cophase_core::Result;
use cophase_core::text::counted;
use cophase_report::{self as report, Figure};
use cophase_results::{self as results, Table};

/// What planned designs would find, with the noise and the rhythms of a finished analysis.
#[derive(Clone, Debug, Default)]
pub struct Power {
    /// With the condition that is compared with the reference, if any.
    forecasts: Vec<(Option<String>, Forecast)>,
    warnings: Vec<String>,
}

impl Power {
    /// A row for each design and fold swing, as `cophase power` prints it.
    pub fn table(&self) -> Table {
        results::power_table(&self.forecasts)
    }

    /// Draws each design's power against the fold swing.
    pub fn plot(&self) -> Figure {
        report::power_figure(&self.forecasts)
    }

    /// Reasons to doubt the forecast, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn of_rhythms(analysis: &Analysis, designs: &[impl AsRef<str>]) -> Result<Self> {
        let (mut power, plans) = Self::planned(analysis, designs)?;
        power.add(&Pilot::of_rhythms(analysis)?, None, &plans)?;
        Ok(power)
    }

    pub(crate) fn of_changes(comparison: &Comparison, designs: &[impl AsRef<str>]) -> Result<Self> {
        let (mut power, plans) = Self::planned(&comparison.reference().analysis, designs)?;
        for condition in comparison.others() {
            power.add(&Pilot::of_changes(comparison, condition)?, Some(&condition.name), &plans)?;
        }
        Ok(power)
    }

    fn planned(pilot: &Analysis, designs: &[impl AsRef<str>]) -> Result<(Self, Vec<Plan>)> {
        let plans = designs
            .iter()
            .map(|text| super::design::plan(text.as_ref(), &pilot.dataset))
            .collect::<Result<Vec<_>>>()?;
        if plans.is_empty() {
            return Err(cophase_core::Error::input("no design was given"));
        }
        let mut warnings: Vec<String> = plans.iter().flat_map(|plan| plan.warnings.clone()).collect();
        let settings = &pilot.fit.settings;
        if settings.min_amplitude > 0.0 {
            warnings.push(
                "The forecast is for a test against zero, and not against the pilot's --min-amplitude."
                    .into(),
            );
        }
        if pilot.samples.iter().flatten().any(|check| check.is_mislabelled()) {
            warnings.push(
                "The pilot has samples that look mislabelled, which makes the forecast too low. Correct them first.".into(),
            );
        }
        Ok((Self { forecasts: Vec::new(), warnings }, plans))
    }

    fn add(&mut self, pilot: &Pilot, condition: Option<&str>, plans: &[Plan]) -> Result<()> {
        let reading = "The pilot sampled subjects again, so a design such as 0:20:4x5 is five subjects, each sampled at all its times.";
        if pilot.samples_each.is_some() && !self.warnings.iter().any(|warning| warning == reading) {
            self.warnings.push(reading.into());
        }
        let forecasts = forecast(pilot, plans)?.into_iter();
        self.forecasts.extend(forecasts.map(|forecast| (condition.map(str::to_owned), forecast)));
        if pilot.has_few_calls() {
            self.warnings.push(format!(
                "The pilot called {}{}, so the rows for `all` are rough. Go by the fold swings.",
                counted(pilot.called, "gene"),
                condition.map_or(String::new(), |name| format!(" changed in {name}")),
            ));
        }
        Ok(())
    }
}
