//! What a table says of its own samples: GEO's characteristics, and rows such as `Mouse` just under the header.

use cophase_core::message;
use cophase_core::text::{Findings, listed};

use crate::grid::numbers::{Missing, is_number};
use crate::grid::row::Row;
use crate::table::candidates::Candidate;
use crate::table::head::Head;
use crate::tally::counts_up;
use crate::vocabulary::{describes_samples, mentions_condition, names_identifier, names_trait};
use cophase_core::text::Note;

const MOST_ROWS: usize = 12;
const MOST_CHARACTERISTICS: usize = 100;

/// A header, and a cell for each sample.
pub type Description = (String, Vec<String>);

/// The `key: value` cells of a GEO series matrix, by key. A key need not stand in the same line for every sample.
pub fn characteristics(head: &Head, samples: &[Candidate]) -> Vec<Description> {
    let mut found: Vec<Description> = Vec::new();
    for row in &head.preamble {
        let (name, channel) = match row.cell(0) {
            "!Sample_characteristics_ch1" => ("characteristics", ""),
            "!Sample_characteristics_ch2" => ("characteristics", " ch2"),
            "!Sample_source_name_ch1" => ("source_name", ""),
            "!Sample_title" => ("title", ""),
            _ => continue,
        };
        for (position, sample) in samples.iter().enumerate() {
            let cell = row.cell(sample.index).trim_matches('"');
            let (key, value) =
                cell.split_once(": ").filter(|_| name == "characteristics").unwrap_or((name, cell));
            let key = format!("{}{channel}", key.trim());
            if !cell.is_empty()
                && found.len() < MOST_CHARACTERISTICS
                && found.iter().all(|(known, _)| *known != key)
            {
                found.push((key.clone(), vec![String::new(); samples.len()]));
            }
            if let Some((_, cells)) =
                found.iter_mut().find(|(known, _)| *known == key).filter(|_| !cell.is_empty())
            {
                cells[position] = value.trim().into();
            }
        }
    }
    found
}

/// The first rows of a table, as far as they describe the samples and measure no gene.
pub fn leading_rows(
    head: &Head,
    names: usize,
    samples: &[Candidate],
    findings: &mut Findings,
) -> Vec<Description> {
    let cells =
        |row: &Row| samples.iter().map(|sample| row.cell(sample.index).to_owned()).collect::<Vec<_>>();
    let numbers = |row: &Row| {
        samples.iter().map(|sample| row.cell(sample.index).parse::<f64>().ok()).collect::<Option<Vec<_>>>()
    };
    let is_logarithm = |row: &Row| {
        numbers(row).is_some_and(|values| {
            values.iter().any(|it| it.fract() != 0.0) && values.iter().all(|it| it.abs() < 30.0)
        })
    };
    let genes = || head.rows.iter().rev().take(head.rows.len().div_ceil(2).min(20));
    let are_logarithms = genes().all(is_logarithm);
    let describes = |row: &&Row| {
        let label = row.cell(names);
        let is_word = !label.is_empty() && !label.contains(|c: char| c.is_ascii_digit());
        let is_named =
            is_word && (names_identifier(label) || names_trait(label) || mentions_condition(label));
        let is_text = |sample: &Candidate| {
            !is_number(row.cell(sample.index)) && !Missing::default().has_word(row.cell(sample.index))
        };
        let whole = numbers(row).filter(|values| values.iter().all(|value| value.fract() == 0.0));
        let stands_out = |mut values: Vec<f64>| {
            // `run` and `fish` are genes of the fly too, so among counts a name alone is not enough.
            counts_up(&mut values) && (is_named || are_logarithms || values[0] > 1.0)
                || are_logarithms && (is_named || is_word && values.iter().all(|&value| value > 60.0))
        };
        describes_samples(label)
            || is_word && samples.iter().all(is_text)
            || whole.is_some_and(stands_out)
            || is_word && names_trait(label) && label.starts_with(char::is_uppercase)
    };
    let rows = head.rows.iter().take(MOST_ROWS.min(head.rows.len().saturating_sub(1)));
    let rows = rows.take_while(|row| !row.is_comment() && !samples.is_empty() && describes(row));
    let found: Vec<Description> = rows.map(|row| (row.cell(names).into(), cells(row))).collect();
    if !found.is_empty() {
        findings.add(
            Note::DescribingRows,
            message!(
                "rows that describe the samples were not read as genes: {}",
                listed(found.iter().map(|(name, _)| name))
            ),
        );
    }
    found
}

/// The rows above the header that have a cell over every sample. Each is named by the cell before those.
pub fn rows_above(head: &Head, samples: &[Candidate]) -> Vec<Description> {
    let describe = |row: &Row| {
        let cells: Vec<String> = samples.iter().map(|sample| row.cell(sample.index).into()).collect();
        let name = row.cells().take(samples.first()?.index).filter(|cell| !cell.is_empty()).last();
        cells
            .iter()
            .all(|cell| !cell.is_empty())
            .then(|| (name.map_or_else(|| format!("line {}", row.line), String::from), cells))
    };
    head.titles.iter().rev().take(MOST_ROWS).rev().filter_map(describe).collect()
}
