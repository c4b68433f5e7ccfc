//! A planned design, as the user writes it.

use cophase_analysis::power::Plan;
use cophase_core::data::Dataset;
use cophase_core::text::{Findings, quoted};
use cophase_core::{Error, Result};
use cophase_read::check::check_design;
use cophase_read::study::Times;
use cophase_read::text::limits;

const EXAMPLE: &str =
    "give every sample's time, as in 0,4,8,12, or 0:44:4, or 0:20:4x3 for three samples at each";

/// Reads times as a study does, and a last `xN` that repeats them. They must suit the `pilot`'s period.
pub fn plan(text: &str, pilot: &Dataset) -> Result<Plan> {
    let design = format!("the design {}", quoted(text));
    let wrong = |cause: &dyn std::fmt::Display| Error::input(format!("{design}: {cause}")).with_help(EXAMPLE);
    let (once, repeats) = text.rsplit_once(['x', '×']).unwrap_or((text, "1"));
    let Times(once) = once.parse().map_err(|cause| wrong(&cause))?;
    let repeats = repeats.trim().parse::<usize>().ok().filter(|&repeats| repeats > 0);
    let repeats = repeats.ok_or_else(|| wrong(&"a whole number of replicates must follow the x"))?;
    limits::SAMPLES.check(once.len().saturating_mul(repeats), || design.as_str())?;
    let mut times = once.repeat(repeats);
    times.sort_by(f64::total_cmp);
    let mut findings = Findings::default();
    check_design(&times, pilot.experiments[0].period, pilot.time_unit, true, &mut findings)
        .map_err(|it| wrong(&it))?;
    let warnings = findings.warnings.iter().map(|warning| format!("{design}: {warning}")).collect();
    let subjects = times.chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(1);
    Ok(Plan { name: text.trim().to_owned(), times, subjects, warnings })
}
