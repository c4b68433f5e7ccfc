//! The report of a cohort's times: its `figures` and its `page`.

mod figures;
mod page;

use cophase_analysis::time::Timing;
use cophase_core::Result;
use cophase_core::data::Dataset;
use cophase_core::score::Interval;
use rayon::prelude::*;

use crate::gallery::{Exhibit, plain};
use crate::wording::{decimals, unit};
use crate::{Figure, TimeWriter};
pub use figures::clock_face;

/// The page and the figures, by their paths in a results folder.
pub fn render(timing: &Timing) -> Result<Vec<(String, Vec<u8>)>> {
    type Recipe = fn(&Timing) -> Option<Figure>;
    const RECIPES: [(&str, Recipe); 4] = [
        ("subjects", |it| {
            let study = Dataset { time_unit: it.template.unit, ..Dataset::default() };
            crate::figures::subjects::draw(&study, it.template.period, &it.subjects)
        }),
        ("clock_genes", figures::genes),
        ("clock_face", |it| Some(clock_face(it))),
        ("stated_times", figures::against_stated),
    ];
    let exhibit = |(name, recipe): (&'static str, Recipe)| Some(Exhibit::new(name, plain(recipe(timing)?)?));
    let exhibits = RECIPES.into_par_iter().filter_map(exhibit).collect::<Result<Vec<_>>>()?;
    let mut files = vec![("report.html".into(), page::write(timing, &exhibits)?)];
    files.extend(exhibits.into_iter().flat_map(Exhibit::into_files));
    Ok(files)
}

/// Writes estimates with their intervals, on the template's clock.
pub struct Words {
    times: TimeWriter,
    unit: String,
}

impl Words {
    pub fn new(timing: &Timing) -> Self {
        let study = Dataset { time_unit: timing.template.unit, ..Dataset::default() };
        Self { times: TimeWriter::new(&study, timing.template.period), unit: unit(&study) }
    }

    pub fn time(&self, time: Option<Interval>) -> String {
        time.map_or("cannot tell".into(), |it| {
            format!("{} ({})", self.times.time(it.mean.into()), self.times.range(it))
        })
    }

    pub fn strength(&self, strength: Option<Interval>) -> String {
        let number = |it: f32| decimals(it.into(), 2);
        strength.map_or(String::new(), |it| {
            format!("{} ({} to {})", number(it.mean), number(it.low), number(it.high))
        })
    }

    /// A clock that is ahead of the wall's does everything earlier.
    pub fn offset(&self, offset: Option<Interval>) -> String {
        offset.map_or(String::new(), |Interval { mean, low, high }| {
            let range = self.times.shift_range(Interval { mean: -mean, low: -high, high: -low });
            format!("{} ({range})", self.times.shift((-mean).into()))
        })
    }
}
