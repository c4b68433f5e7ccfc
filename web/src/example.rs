//! A simulated knockout, to try the page with.

use cophase::Result;
use cophase_simulate::{Recipe, simulate};

const NAMES: [&str; 2] = ["simulated_wild_type.tsv", "simulated_knockout.tsv"];

pub fn files() -> Result<Vec<(String, Vec<u8>)>> {
    let simulation = simulate(&Recipe { genes: 3000, conditions: NAMES.len(), ..Recipe::one_day() })?;
    let tables = simulation
        .files()
        .into_iter()
        .filter(|(name, _)| name.ends_with(".tsv") && !name.starts_with("truth"));
    Ok(NAMES.into_iter().zip(tables).map(|(name, (_, table))| (name.into(), table)).collect())
}
