//! A sample sheet that `cophase time` wrote. The genes that told its times would be tested on themselves.

use std::collections::HashSet;

use cophase_core::data::Cohort;
use cophase_core::data::gene_names::fold;
use cophase_core::message;
use cophase_core::text::{Findings, Message, Remedy, listed};

use crate::matrix::Matrix;
use crate::study::Reading;
use cophase_core::text::Note;

/// `gene_of` gives the study's name for a row of the input.
pub fn drop_clock_genes<'a>(
    matrix: &mut Matrix,
    reading: &Reading,
    gene_of: impl Fn(u32) -> &'a str,
    findings: &mut Findings,
) {
    let parts = |names: &str| names.split(';').map(|name| fold(name.trim())).collect::<Vec<_>>();
    let cells: HashSet<&str> = matrix.samples.iter().filter_map(|it| it.label(Cohort::CLOCK_GENES)).collect();
    let telling: HashSet<String> =
        cells.iter().flat_map(|cell| parts(cell.trim_start_matches('\''))).collect();
    let are_told = matrix.samples.iter().any(|it| it.label("clock_strength").is_some())
        && reading.time_column.as_ref().is_none_or(|name| name == Cohort::FITTED_TIME);
    if telling.is_empty() || !are_told {
        return;
    }
    for sample in &mut matrix.samples {
        sample.annotations.retain(|cell| {
            !cell.column.starts_with(Cohort::FITTED_TIME) && !cell.column.starts_with("clock_")
        });
    }
    let tells = |name: &str| parts(name).iter().all(|part| telling.contains(part));
    let goes: Vec<bool> = (0..matrix.height())
        .map(|row| tells(matrix.name(row)) || tells(gene_of(matrix.origins[row])))
        .collect();
    let gone: Vec<&str> =
        matrix.origins.iter().zip(&goes).filter(|it| *it.1).map(|it| gene_of(*it.0)).collect();
    match gone.len() {
        0 => findings.add(
            Note::ClockGenesLeftOut,
            message!(
                "no row is among the clock_genes of the sample sheet. If the genes that told its \
                 times are here under other names, they are tested on themselves; give the same {}",
                Remedy::key("aliases")
            ),
        ),
        count => findings.add(
            Note::ClockGenesLeftOut,
            message!("left out the {} that told the times: {}", Message::count(count, "gene"), listed(gone)),
        ),
    }
    matrix.drop_rows(|row, _| goes[row].then(|| "told the time: it would be tested on itself".into()));
}
