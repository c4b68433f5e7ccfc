//! A row for each value, with its gene, its time and perhaps its experiment.

use crate::study::Specimen;
use crate::table::head::Content;
use crate::vocabulary::is_among;
use cophase_core::text::Doubt;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use cophase_core::text::{Findings, Remedy, listed, quoted};
use cophase_core::{Result, message};

use super::plate::{Fate, Plate};
use super::raw_samples::{RawSamples, Record};
use super::values::{Names, Values, reason_to_set_aside};
use crate::detect::long::Long;
use crate::grid::numbers::Numbers;
use crate::grid::row::Row;
use crate::study::{Reading, Scale};
use crate::table::filter::Filter;
use crate::table::head::Head;
use crate::table::time_columns::TimeCells;
use crate::text::limits;
use crate::vocabulary::{folded, names_cycles, names_samples, scale_named};
use cophase_core::text::{Note, Warning};

/// One experiment's values while they are gathered.
#[derive(Default)]
struct Part {
    name: String,
    genes: Names,
    rows: HashMap<String, usize>,
    /// The samples that share a time and a label; a gene's second value goes to the second of them.
    copies: HashMap<(TimeCells, String), Vec<usize>>,
    records: Vec<Record>,
    /// The columns that differ within a sample, and so do not describe it.
    varying: HashSet<Arc<str>>,
    /// For each sample, the value of each gene.
    values: Vec<Vec<Option<f32>>>,
    /// Where rows are merged: how many went into each of those values, which are then sums.
    merged_rows: Vec<Vec<u32>>,
    has_other_than_counts: bool,
    /// Equal values with so many digits are one measurement, as a protein's is in the row of each precursor.
    digits_of_a_repeat: usize,
    set_aside: Vec<(String, &'static str)>,
}

impl Part {
    /// Files a value, and returns the number of cells that the part grew by.
    fn add(
        &mut self,
        gene: &str,
        Long { roles, merges, value: column, .. }: &Long,
        cells: &Row,
        value: f32,
    ) -> usize {
        let row = self.rows.get(gene).copied().unwrap_or_else(|| {
            self.rows.insert(gene.into(), self.genes.len());
            self.genes.push(gene);
            self.genes.len() - 1
        });
        let copies = self.copies.entry(roles.key(cells)).or_default();
        let is_repeat = |first: f32| {
            first.to_bits() == value.to_bits()
                && cells.cell(*column).trim_matches(['0', '.']).len() >= self.digits_of_a_repeat
        };
        if !merges && copies.first().and_then(|&first| *self.values[first].get(row)?).is_some_and(is_repeat) {
            return 0;
        }
        // A gene fills the copies in order.
        let is_filled =
            |&sample: &usize| !merges && self.values[sample].get(row).is_some_and(Option::is_some);
        let free = copies.partition_point(is_filled);
        if free == copies.len() {
            copies.push(self.records.len());
            self.records.push(Record::of(roles, cells));
            self.values.push(Vec::new());
            self.merged_rows.push(Vec::new());
        }
        for ((column, name), cell) in roles.annotated.iter().zip(&self.records[copies[free]].annotations) {
            if cells.cell(*column) != cell.label && !self.varying.contains(name) {
                self.varying.insert(name.clone());
            }
        }
        let column = &mut self.values[copies[free]];
        let growth = (row + 1).saturating_sub(column.len());
        column.resize(column.len() + growth, None);
        if !merges {
            column[row] = Some(value);
        } else if value.is_nan() {
            column[row].get_or_insert(value);
        } else {
            let count = &mut self.merged_rows[copies[free]];
            count.resize(column.len(), 0);
            column[row] = Some(value + column[row].filter(|_| count[row] > 0).unwrap_or(0.0));
            count[row] += 1;
            self.has_other_than_counts |= value < 0.0 || value.fract() != 0.0;
        }
        growth
    }

    /// Leaves merged counts as sums, and makes other values means. Returns whether any were merged.
    fn finish_merging(&mut self, are_counts: bool) -> bool {
        if self.merged_rows.iter().flatten().all(|&rows| rows <= 1) {
            return false;
        }
        for (column, merged) in self.values.iter_mut().zip(&self.merged_rows) {
            if are_counts {
                // A table of cells leaves its zeros out.
                column.resize(self.genes.len(), None);
                column.iter_mut().for_each(|sum| _ = sum.get_or_insert(0.0));
            } else {
                column
                    .iter_mut()
                    .zip(merged)
                    .for_each(|(sum, &rows)| *sum = sum.map(|sum| sum / rows.max(1) as f32));
            }
        }
        true
    }

    /// Whether some column of the samples tells apart those that share a time and a label.
    fn are_repeats_described(&self) -> bool {
        let labels = |sample: usize| {
            self.records[sample]
                .annotations
                .iter()
                .filter(|it| !self.varying.contains(&it.column))
                .map(|it| &it.label)
        };
        self.copies.values().all(|copies| copies.len() < 2 || labels(copies[0]).ne(labels(copies[1])))
    }

    /// A typing slip in one row makes a gene of its own, and takes a value from the real one.
    fn warn_of_lone_names(&self, findings: &mut Findings) {
        const MOST_SLIPS: usize = 5;
        let count = |row: usize| {
            self.values.iter().filter(|column| column.get(row).is_some_and(Option::is_some)).take(2).count()
        };
        let lone = (0..self.genes.len()).filter(|&row| count(row) == 1).take(MOST_SLIPS + 1);
        let lone: Vec<_> = lone.map(|row| self.genes.get(row)).collect();
        if (1..=MOST_SLIPS.min(self.genes.len() / 2)).contains(&lone.len()) {
            findings.add(
                Warning::LoneNames,
                message!("names that stand in only one row may be mistyped: {}", listed(lone)),
            );
        }
    }
}

/// A raw table for each experiment, of the rows that the filter keeps.
pub fn read(
    head: &mut Head,
    columns: &Long,
    filter: Filter,
    reading: &Reading,
    numbers: &mut Numbers,
    findings: &mut Findings,
) -> Result<Vec<(RawSamples, Values)>> {
    let mut parts = gather(head, columns, filter, numbers, findings)?;

    let header = &head.headers[columns.value];
    if folded(header) != "value" {
        findings.add(
            Note::ValueColumn,
            message!(
                "values come from the column {}; {} chooses",
                quoted(header),
                Remedy::key("value_column")
            ),
        );
    }
    // "count" heads normalised counts and their logarithms too.
    let mut scale = scale_named(header).filter(|(scale, _)| *scale != Scale::Counts);
    let is_unused = |&column: &usize| {
        let is_used = column == columns.gene || column == columns.value || columns.roles.contains(column);
        !is_used && !head.headers[column].is_empty()
    };
    let has_repeats = parts.iter().any(|part| part.records.len() > part.copies.len());
    let has_wells =
        has_repeats && names_cycles(header) && head.find(|header| folded(header) == "well").is_some();
    let specimen_column = match columns.roles.labels[..] {
        [column] if has_wells && names_samples(&head.headers[column]) => Some(head.headers[column].clone()),
        _ => None,
    };
    // A column of text that changes within a sample names finer things than genes, such as peptides.
    let is_finer = |&column: &usize| {
        head.contents[column] == Content::Text
            && parts.iter().any(|it| it.varying.contains(&*head.headers[column]))
    };
    let finer = (0..head.headers.len())
        .filter(is_unused)
        .filter(is_finer)
        .find(|_| !parts.iter().all(Part::are_repeats_described));
    let may_be_replicates = message!("if they are separate animals, add {}", Remedy::set("specimen", "none"));
    match finer {
        _ if !has_repeats || specimen_column.is_some() || reading.specimen != Specimen::Shown => {}
        _ if has_wells => findings.doubt(
            Doubt::Other,
            message!("several wells share a gene and a sample, and may be repeated measurements of it"),
            message!(
                "name the column of the samples with {}; {}",
                Remedy::key("specimen"),
                may_be_replicates
            ),
        ),
        Some(column) => findings.doubt(
            Doubt::Other,
            message!(
                "a gene has several values in one sample, which the column {} tells apart",
                quoted(&head.headers[column])
            ),
            message!(
                "if it names what was measured, add {}; {}",
                Remedy::set_text("gene_column", &head.headers[column]),
                may_be_replicates
            ),
        ),
        None => {}
    }
    let are_counts = match reading.scale.or(scale.map(|(scale, _)| scale)) {
        Some(scale) => scale == Scale::Counts,
        None => !parts.iter().any(|part| part.has_other_than_counts),
    };
    if parts.iter_mut().map(|part| part.finish_merging(are_counts)).filter(|&merged| merged).count() > 0 {
        scale = if are_counts { Some((Scale::Counts, "they are sums of whole numbers")) } else { scale };
        findings.add(
            Note::MergedSpecimenRows,
            match are_counts {
                true => {
                    message!(
                        "the rows of each specimen were summed, and a gene with no row in one counts as zero \
                         there"
                    )
                }
                false => message!("the rows of each specimen were averaged"),
            },
        );
    }
    let mut tables = Vec::new();
    for mut part in parts {
        for record in &mut part.records {
            record.annotations.retain(|cell| !part.varying.contains(&cell.column));
        }
        if reading.descriptive_columns().next().is_some()
            && part.genes.len() > 1
            && part.values.iter().all(|column| column.iter().flatten().count() == 1)
        {
            return Err(head
                .error(message!(
                    "{}, {} or {} names a column that differs from gene to gene",
                    Remedy::name("adjust"),
                    Remedy::name("subject"),
                    Remedy::name("specimen")
                ))
                .with_help("name only columns that describe samples"));
        }
        part.warn_of_lone_names(findings);
        let mut table = Values {
            width: part.records.len(),
            set_aside: part.set_aside,
            scale,
            mentions_cycles: head.mentions_cycles,
            ..Values::default()
        };
        for (row, gene) in part.genes.iter().enumerate() {
            table.cells.extend(
                part.values.iter().map(|column| column.get(row).copied().flatten().unwrap_or(f32::NAN)),
            );
            table.end_row(gene, String::new);
        }
        let samples = RawSamples::of_records(head, &columns.roles, part.name, part.records);
        tables.push((RawSamples { specimen_column: specimen_column.clone(), ..samples }, table));
    }
    Ok(tables)
}

fn gather(
    head: &mut Head,
    columns: &Long,
    mut filter: Filter,
    numbers: &mut Numbers,
    findings: &mut Findings,
) -> Result<Vec<Part>> {
    numbers.learn(&head.rows, &[columns.value]);
    let (mut parts, mut index_of) = (Vec::<Part>::new(), HashMap::new());
    let (mut filled, mut cells) = (0, 0);
    let mut plate = Plate::find(head, &columns.roles);
    let is_of_proteins = is_among(&head.headers[columns.value], "pgquantity pgmaxlfq");
    let digits_of_a_repeat =
        match columns.roles.labels.iter().any(|&column| names_samples(&head.headers[column])) {
            _ if is_of_proteins => 0,
            true if plate.is_none() => 5,
            _ => 8,
        };
    head.for_each_row(|head, row: &Row| {
        if head.is_remark(row, findings) || !filter.keeps(row) {
            return Ok(());
        }
        // The lines that close a plate's export have no gene, and are no wells.
        let is_well = !row.cell(columns.gene).is_empty();
        let fate = plate.as_mut().filter(|_| is_well).map_or(Fate::Read, |plate| plate.fate(row));
        if fate == Fate::LeftOut {
            return Ok(());
        }
        let place = || head.grid.place(row.line);
        let index = *index_of.entry(row.joined(&columns.roles.conditions)).or_insert_with_key(|name| {
            parts.push(Part { name: name.clone(), digits_of_a_repeat, ..Part::default() });
            parts.len() - 1
        });
        limits::EXPERIMENTS.check(parts.len(), place)?;
        let (part, gene) = (&mut parts[index], head.name(row, columns.gene)?);
        match reason_to_set_aside(gene) {
            Some(reason) => {
                part.set_aside.push((format!("{gene} (line {})", row.line).trim_start().into(), reason))
            }
            None if fate == Fate::Gap => cells += part.add(gene, columns, row, f32::NAN),
            None => {
                // A protein that was not quantified has a zero.
                let value =
                    Some(head.value(numbers, row, columns.value)?).filter(|&it| it != 0.0 || !is_of_proteins);
                cells += part.add(gene, columns, row, value.unwrap_or(f32::NAN));
            }
        }
        filled += 1;
        limits::GENES.check(part.genes.len() + part.set_aside.len(), place)?;
        limits::SAMPLES.check(part.records.len(), place)?;
        limits::VALUES.check(cells, place)?;
        // Where each gene has times of its own, a small file would make a vast and empty table.
        let size = cells.max(part.genes.len() * part.records.len());
        limits::BLANK_CELLS.check(size.saturating_sub(4 * filled), place)
    })?;
    filter.finish(head, findings)?;
    plate.inspect(|plate| plate.report(findings));
    Ok(parts)
}
