//! Groups of wells compared. A well is the unit: each has its own clock, and a group has the mean of its wells'.
//!
//! `groups` fits a linear model to one measure of the wells, and `compare` makes a comparison of those.

mod compare;
mod groups;

use cophase_core::data::Dataset;
use cophase_core::model::q_values;
use cophase_core::score::OwnWave;
use cophase_core::text::{Findings, Warning, listed};

pub(crate) use compare::{compare, periods};

/// The P value of "fewer than half of these wells have a rhythm" (Benjamini and Heller 2008).
pub fn in_most(waves: impl Iterator<Item = Option<OwnWave>>) -> f64 {
    let mut p_values: Vec<f64> = waves.map(|wave| wave.map_or(1.0, |it| it.p_value)).collect();
    p_values.sort_by(f64::total_cmp);
    q_values(&p_values[p_values.len().saturating_sub(1) / 2..]).into_iter().fold(1.0, f64::min)
}

pub(crate) fn warn_of_lone_wells(study: &Dataset, findings: &mut Findings) {
    let is_lone =
        |it: &&cophase_core::data::Experiment| it.wells.iter().all(|well| well.name == it.wells[0].name);
    let lone: Vec<_> = study.measured().iter().filter(is_lone).map(|it| &it.condition).collect();
    if study.compares_wells() && !lone.is_empty() {
        let outcome = match lone.len() == study.measured().len() {
            true => "Nothing shows how far wells differ by chance, so nothing is tested.",
            false => "It is taken to be as variable as the wells of the other groups.",
        };
        findings.add(
            Warning::LoneSubject,
            format!("There is one well alone in {}. {outcome}", listed(lone)).into(),
        );
    }
}
