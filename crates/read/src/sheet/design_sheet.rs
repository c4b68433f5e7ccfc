//! The sheet that `check --design` prints. Given back, it settles everything that would be guessed from names.

use cophase_core::text::Remedy;
use std::collections::HashMap;

use cophase_core::message;
use cophase_core::text::{Message, either, is_formula};

use crate::study::safe_name;
use crate::table::candidates::Candidate;
use crate::vocabulary::folded;

pub const SAMPLE: &str = "sample";
pub const TIME: &str = "time";
pub const CONDITION: &str = "condition";
pub const SPECIMEN: &str = "specimen";
pub const SUBJECT: &str = "subject";
/// A sheet with all these columns is a design.
pub const COLUMNS: [&str; 5] = [SAMPLE, TIME, CONDITION, SPECIMEN, SUBJECT];
/// The unit of a bare time.
pub const UNIT: &str = "time_unit";
/// Where a study has several tables, the one that a row belongs to.
pub const TABLE: &str = "table";

/// Ends the advice of every error about headers.
pub fn offer() -> Message {
    either(
        message!(
            "`cophase check --design`, with the same input, prints a sheet to correct and give \
             back with --samples"
        ),
        message!("You can correct the table of samples"),
    )
}

/// Ends a warning about a guess from the headers.
pub fn say_so() -> Message {
    either(message!("say so in a sheet: {}", offer()), message!("correct the table of samples"))
}

pub fn is_design(headers: &[String]) -> bool {
    COLUMNS.iter().all(|name| headers.iter().any(|header| folded(header) == *name))
}

/// Each column's header, and `ZT0 #2` for the second that is headed `ZT0`.
pub fn names(columns: &[Candidate]) -> Vec<String> {
    let mut counts = HashMap::new();
    let name = |column: &Candidate<'_>| {
        let count = counts.entry(column.header.to_owned()).and_modify(|count| *count += 1).or_insert(1);
        match (column.header, *count) {
            (header, 1) if !header.is_empty() => header.into(),
            (header, count) => format!("{header} #{count}").trim_start().into(),
        }
    };
    columns.iter().map(name).collect()
}

/// What the column `table` says of an experiment's table, or of a part of it.
pub fn table_name(experiment: &str, part: &str) -> String {
    if part.is_empty() || safe_name(part) == experiment {
        experiment.into()
    } else {
        format!("{experiment}/{part}")
    }
}

/// Whether a spreadsheet would run this text, or a reader take it for a comment. An apostrophe then goes before it.
pub fn needs_shield(text: &str) -> bool {
    is_formula(text) && text.parse::<f64>().is_err() || text.starts_with(['#', '!'])
}

pub fn unshielded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_shield(text) || is_formula(text)).unwrap_or(cell)
}

/// How to settle times that were guessed.
pub fn confirmation() -> Message {
    let keys = message!(
        "give the times with {}, or in a sample sheet with {}",
        Remedy::key("times"),
        Remedy::key("samples")
    );
    either(keys, message!("check the times in the table of samples"))
}
