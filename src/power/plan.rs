//! A planned design, as the user writes it.

use crate::prepare::{Dataset, check_design};
use crate::study::Times;
use crate::text::{Findings, limits, quoted};
use crate::{Error, Result};

const EXAMPLE: &str =
    "give every sample's time, as in 0,4,8,12, or 0:44:4, or 0:20:4x3 for three samples at each";

/// The times of one planned experiment.
#[derive(Clone, Debug)]
pub struct Plan {
    /// As it was written.
    pub name: String,
    /// Ascending. Replicates repeat a time.
    pub times: Vec<f64>,
    pub warnings: Vec<String>,
}

impl Plan {
    /// Reads times as a study does, and a last `xN` that repeats them. They must suit the `pilot`'s period.
    pub fn new(text: &str, pilot: &Dataset) -> Result<Self> {
        let design = format!("the design {}", quoted(text));
        let wrong =
            |cause: &dyn std::fmt::Display| Error::input(format!("{design}: {cause}")).with_help(EXAMPLE);
        let (once, repeats) = text.rsplit_once(['x', '×']).unwrap_or((text, "1"));
        let Times(once) = once.parse().map_err(|cause| wrong(&cause))?;
        let repeats = repeats.trim().parse::<usize>().ok().filter(|&repeats| repeats > 0);
        let repeats = repeats.ok_or_else(|| wrong(&"a whole number of replicates must follow the x"))?;
        limits::SAMPLES.check(once.len().saturating_mul(repeats), || design.as_str())?;
        let mut times = once.repeat(repeats);
        times.sort_by(f64::total_cmp);
        let mut findings = Findings::default();
        check_design(&times, pilot.experiments[0].period, pilot.time_unit, &mut findings)
            .map_err(|it| wrong(&it))?;
        let warnings = findings.warnings.iter().map(|warning| format!("{design}: {warning}")).collect();
        Ok(Self { name: text.trim().to_owned(), times, warnings })
    }
}
