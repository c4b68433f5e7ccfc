//! A row for each sample and a column for each gene, as BioDare2 and plate readers write.

use cophase_core::Result;
use cophase_core::text::Findings;

use super::raw_samples::{RawSamples, Record};
use super::values::Values;
use crate::detect::transposed::Transposed;
use crate::grid::numbers::Numbers;
use crate::table::filter::Filter;
use crate::table::head::Head;
use crate::text::limits;
use crate::vocabulary::{mentions_cycles, names_cycles, scale_named};

/// One condition's samples, and a row of values for each.
struct Part {
    name: String,
    records: Vec<Record>,
    values: Vec<f32>,
}

/// A raw table for each experiment, of the rows that the filter keeps.
pub fn read(
    head: &mut Head,
    Transposed { roles, genes }: &Transposed,
    mut filter: Filter,
    numbers: &mut Numbers,
    findings: &mut Findings,
) -> Result<Vec<(RawSamples, Values)>> {
    numbers.learn(&head.rows, genes);
    let mut parts: Vec<Part> = Vec::new();
    head.for_each_row(|head, row| {
        if head.is_remark(row, findings) || !filter.keeps(row) {
            return Ok(());
        }
        let name = row.joined(&roles.conditions);
        let index = parts.iter().position(|part| part.name == name).unwrap_or_else(|| {
            parts.push(Part { name, records: Vec::new(), values: Vec::new() });
            parts.len() - 1
        });
        limits::EXPERIMENTS.check(parts.len(), || head.grid.place(row.line))?;
        let part = &mut parts[index];
        part.records.push(Record::of(roles, row));
        limits::SAMPLES.check(part.records.len(), || head.grid.place(row.line))?;
        limits::VALUES.check(part.values.len(), || head.grid.place(row.line))?;
        for &column in genes {
            part.values.push(head.value(numbers, row, column)?);
        }
        Ok(())
    })?;
    filter.finish(head, findings)?;
    let is_cycles =
        |&column: &usize| mentions_cycles(&head.headers[column]) || names_cycles(&head.headers[column]);
    let scale = genes.iter().all(is_cycles).then(|| scale_named("Ct")).flatten();
    let turned = |Part { name, records, values }| {
        let mut table = Values {
            width: records.len(),
            scale,
            mentions_cycles: head.mentions_cycles,
            ..Values::default()
        };
        for (position, &column) in genes.iter().enumerate() {
            table.cells.extend(values[position..].iter().step_by(genes.len()));
            table.end_row(&head.headers[column], || format!("column {}", column + 1));
        }
        (RawSamples::of_records(head, roles, name, records), table)
    };
    Ok(parts.into_iter().map(turned).collect())
}
