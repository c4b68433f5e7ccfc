//! QuantStudio's text export, which holds several tables, each under a line such as `[Results]`.

use cophase_core::text::Findings;
use cophase_core::{Result, message};

use crate::grid::row::{Grid, Row};
use crate::vocabulary::{BEFORE_RESULTS, is_among};
use cophase_core::text::Note;

pub fn begins_section(row: &Row) -> bool {
    row.filled() == 1 && row.cell(0).starts_with('[') && row.cell(0).ends_with(']')
}

/// If `row` begins the first section, reads on to the start of the results. Returns whether it did.
pub fn seek_results(grid: &mut Grid, row: &mut Row, findings: &mut Findings) -> Result<bool> {
    let begins_results = |row: &Row| begins_section(row) && is_among(row.cell(0), "results");
    if !(begins_results(row) || begins_section(row) && is_among(row.cell(0), BEFORE_RESULTS)) {
        return Ok(false);
    }
    while !begins_results(row) {
        if !grid.rows.read(row)? {
            return Err(grid
                .name
                .error("the export has no section [Results]")
                .with_help("export the plate again, with its results"));
        }
    }
    findings.add(Note::ResultsSection, message!("read the section [Results]"));
    Ok(true)
}
