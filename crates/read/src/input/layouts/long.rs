//! A row for each value, with its gene, its time and perhaps its experiment.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use cophase_core::Result;
use cophase_core::text::{Findings, listed, quoted};

use super::plate::{Fate, Plate};
use crate::input::design::chooser::Chooser;
use crate::input::design::design_columns::{DesignColumns, Record};
use crate::input::design::time_columns::{TimeCells, TimeColumns, holds_marked_times};
use crate::input::grid::numbers::Numbers;
use crate::input::grid::row::Row;
use crate::input::measurements::{Measurements, Names, reason_to_set_aside};
use crate::input::table::head::{Content, Head, JUDGED_COLUMNS};
use crate::input::vocabulary::{
    folded, is_among, is_annotation, names_cycles, names_genes, names_ratios, names_samples, names_values,
    scale_named,
};
use crate::study::{Layout, Reading, Scale};
use crate::text::limits;

/// The columns of a long table.
pub struct Columns {
    design: DesignColumns,
    gene: usize,
    value: usize,
    /// Whether the key `specimen` names a column here, so that its rows are merged as they are read.
    merges: bool,
}

impl Columns {
    /// The columns, if the header has those of a long table.
    pub fn find(head: &Head, reading: &Reading) -> Option<Self> {
        if head.headers.len() > JUDGED_COLUMNS {
            return None;
        }
        let mut design = DesignColumns::find(head, reading);
        let column_of = |header: &str| head.find(|own| folded(own) == header);
        // CosinorPy's columns.
        if let (None, Some(_), Some(_)) = (&design.time, column_of("x"), column_of("y")) {
            design.time = TimeColumns::find(head, Some("x"), reading);
        }
        // In the export of a qPCR plate, "CT" is no circadian time, and a well holds one gene of one sample.
        let cycles = head.columns_named(names_cycles);
        let well = column_of("well").filter(|_| !cycles.is_empty() && head.find(names_values).is_none());
        if well.is_some() || cycles.len() > 1 {
            design.time.take_if(|time| cycles.contains(&time.main) && head.has_fractions(time.main));
        }
        design.labels.retain(|&column| Some(column) != well || reading.sample_column.is_some());
        let value = value_column(head, &design, reading)?;
        design.time.take_if(|time| time.main == value);
        let free = |design: &DesignColumns| -> Vec<usize> {
            (0..head.headers.len())
                .filter(|&column| {
                    column != value && !design.contains(column) && !head.headers[column].is_empty()
                })
                .collect()
        };
        let is_text = |column: &usize| head.contents[*column] == Content::Text;
        let given_gene =
            reading.gene_column.as_ref().and_then(|name| head.named_column("gene_column", name).ok());
        if design.time.is_none() {
            // What `pivot_longer` and `melt` make of a table's headers.
            let others: Vec<_> =
                free(&design).into_iter().filter(|&column| Some(column) != given_gene).collect();
            let has_other_names = |column: usize| {
                given_gene.is_some()
                    || others.iter().any(|&other| {
                        other != column && (is_text(&other) || names_genes(&head.headers[other]))
                    })
            };
            let is_melted = |column: usize| {
                is_among(&head.headers[column], "name names variable key") && design.labels.is_empty()
            };
            let marked = others.iter().find(|&column| is_text(column) && holds_marked_times(head, *column));
            let headers = marked.or_else(|| others.iter().find(|&&column| is_melted(column))).copied();
            design.labels.splice(..0, headers.filter(|&column| has_other_names(column)));
        }
        if design.time.is_none() && design.labels.is_empty() {
            return None;
        }
        let free = free(&design);
        let is_surely_long = reading.layout == Some(Layout::Long)
            || reading.value_column.is_some()
            || names_measure(&head.headers[value]);
        let gene = match &reading.gene_column {
            Some(_) => given_gene?,
            // A bare "id" is more often the row's or the sample's.
            None => (free.iter().copied().filter(|&column| {
                names_genes(&head.headers[column]) || is_among(&head.headers[column], "detector assay")
            }))
            .min_by_key(|&column| head.headers[column].len() == 2)
            .or_else(|| free.iter().copied().find(is_text).filter(|_| is_surely_long))?,
        };
        design.annotate(head, (0..head.headers.len()).filter(|&column| column != gene && column != value));
        let named = |name: &String| head.find(|header| folded(header) == folded(name));
        let merges = reading.specimen_column().and_then(named).is_some() && design.time.is_some();
        if merges {
            // A cell's or a well's own name must not keep its rows apart.
            design
                .labels
                .retain(|&column| reading.descriptive_columns().any(|name| named(name) == Some(column)));
        }
        Some(Self { design, gene, value, merges })
    }
}

/// The header of a bare `id` that would be taken for the genes, in a table of one outcome: `time, cortisol, group, id`.
/// Small whole numbers beside an outcome that has a name of its own number people.
pub fn numbered_subjects(head: &Head, reading: &Reading) -> Option<String> {
    let Columns { gene, value, .. } = Columns::find(head, reading)?;
    let is_given =
        reading.gene_column.is_some() || reading.value_column.is_some() || reading.layout.is_some();
    let is_small = |row: &Row| {
        row.cell(gene).parse::<f64>().is_ok_and(|it| it.fract() == 0.0 && (0.0..1000.0).contains(&it))
    };
    // The first row may hold units.
    let is_bare = folded(&head.headers[gene]) == "id" && !names_measure(&head.headers[value]);
    (is_bare && !is_given && reading.subject.is_none() && head.data_rows().skip(1).all(is_small))
        .then(|| head.headers[gene].clone())
}

fn names_measure(header: &str) -> bool {
    names_values(header) || names_cycles(header) || names_ratios(header)
}

/// The column that the key names, or the best that is named as a measure, or the only one of numbers.
fn value_column(head: &Head, design: &DesignColumns, reading: &Reading) -> Option<usize> {
    if let Some(name) = &reading.value_column {
        return head.named_column("value_column", name).ok();
    }
    let is_time = |column: usize| design.time.as_ref().is_some_and(|time| time.main == column);
    let is_cycles =
        |column: usize| names_cycles(&head.headers[column]) && head.contents[column] != Content::Text;
    let is_gene = |column: usize| {
        reading.gene_column.as_ref().is_some_and(|name| folded(name) == folded(&head.headers[column]))
    };
    let free = (0..head.headers.len())
        .filter(|&column| !design.contains(column) && !head.headers[column].is_empty() && !is_gene(column));
    let numeric = free
        .clone()
        .filter(|&column| head.contents[column] != Content::Text && !is_annotation(&head.headers[column]));
    let numeric: Vec<_> = numeric.collect();
    // Of qPCR's columns, the one that is normalised to a reference gene, and then the one with no doubt of its scale.
    let rank = |&column: &usize| match folded(&head.headers[column]) {
        header if header == "value" => 0,
        _ if names_values(&head.headers[column]) => 1,
        header if names_cycles(&header) && header.starts_with(['d', 'δ']) => 2,
        header if names_ratios(&header) => 3,
        header => 4 + header.len(),
    };
    let measures = free.filter(|&column| names_measure(&head.headers[column]));
    let is_filled = |&column: &usize| head.contents[column] != Content::Nothing;
    // Where the software left its best column empty, those that derive from it are filled only in part.
    let fullest = || {
        let gaps = |column: usize| head.cells(column).filter(|cell| cell.is_empty()).count();
        measures.clone().filter(is_filled).min_by_key(|column| (gaps(*column), rank(column)))
    };
    let best = measures.clone().min_by_key(rank);
    match (best.filter(is_filled).or_else(fullest).or(best), &numeric[..]) {
        (Some(value), others)
            if others.len() <= 8
                || names_cycles(&head.headers[value])
                    && others.len() <= 30
                    && head.find(names_genes).is_some() =>
        {
            Some(value)
        }
        (None, &[value]) => Some(value),
        // With nothing else to be the values, "CT" is no circadian time.
        (None, []) => {
            (0..head.headers.len()).filter(|&column| is_cycles(column)).min_by_key(|&column| is_time(column))
        }
        _ => None,
    }
}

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
    set_aside: Vec<(String, &'static str)>,
}

impl Part {
    /// Files a value, and returns the number of cells that the part grew by.
    fn add(
        &mut self,
        gene: &str,
        Columns { design, merges, .. }: &Columns,
        cells: &Row,
        value: f32,
    ) -> usize {
        let row = self.rows.get(gene).copied().unwrap_or_else(|| {
            self.rows.insert(gene.into(), self.genes.len());
            self.genes.push(gene);
            self.genes.len() - 1
        });
        let copies = self.copies.entry(design.key(cells)).or_default();
        // A gene fills the copies in order.
        let is_filled =
            |&sample: &usize| !merges && self.values[sample].get(row).is_some_and(Option::is_some);
        let free = copies.partition_point(is_filled);
        if free == copies.len() {
            copies.push(self.records.len());
            self.records.push(design.record(cells));
            self.values.push(Vec::new());
            self.merged_rows.push(Vec::new());
        }
        design.mark_varying(&self.records[copies[free]], cells, &mut self.varying);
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

    /// A typing slip in one row makes a gene of its own, and takes a value from the real one.
    fn warn_of_lone_names(&self, findings: &mut Findings) {
        const MOST_SLIPS: usize = 5;
        let count = |row: usize| {
            self.values.iter().filter(|column| column.get(row).is_some_and(Option::is_some)).take(2).count()
        };
        let lone = (0..self.genes.len()).filter(|&row| count(row) == 1).take(MOST_SLIPS + 1);
        let lone: Vec<_> = lone.map(|row| self.genes.get(row)).collect();
        if (1..=MOST_SLIPS.min(self.genes.len() / 2)).contains(&lone.len()) {
            findings.warn(format!("names that stand in only one row may be mistyped: {}", listed(lone)));
        }
    }
}

pub fn read(
    head: &mut Head,
    columns: &Columns,
    numbers: &mut Numbers,
    chooser: &mut Chooser,
) -> Result<Vec<Measurements>> {
    let mut parts = gather(head, columns, numbers, chooser)?;
    columns.design.report(head, chooser.findings);
    let header = &head.headers[columns.value];
    chooser.findings.note(format!(
        "values come from the column {}; `value_column` (--value-column) chooses",
        quoted(header)
    ));
    // "count" heads normalised counts and their logarithms too.
    let mut scale = scale_named(header).filter(|(scale, _)| *scale != Scale::Counts);
    let is_unused = |&column: &usize| {
        let is_used = column == columns.gene || column == columns.value || columns.design.contains(column);
        !is_used && !head.headers[column].is_empty()
    };
    let unused = listed((0..head.headers.len()).filter(is_unused).map(|column| &head.headers[column]));
    let has_repeats = parts.iter().any(|part| part.records.len() > part.copies.len());
    let has_wells =
        has_repeats && names_cycles(header) && head.find(|header| folded(header) == "well").is_some();
    let specimen_column = match columns.design.labels[..] {
        [column] if has_wells && names_samples(&head.headers[column]) => Some(head.headers[column].clone()),
        _ => None,
    };
    match (has_repeats, unused.is_empty()) {
_ if specimen_column.is_some() => {}
_ if has_wells => {
            chooser.findings.warn(
                "wells that share a gene and a sample were read as separate replicates, which overstates the evidence \
                 if they are technical ones; `specimen` (--specimen) names the column of the samples, whose wells are then averaged",
            );
        }
        (true, true) => chooser.findings.note("values that share a gene and a time were read as replicates"),
        (true, false) => chooser.findings.warn(format!(
            "values that share a gene and a time were read as replicates; to part them by {unused}, head that column \"experiment\""
        )),
        (false, false) => chooser.findings.note(format!("left out the columns {unused}")),
        (false, true) => {}
    }
    let are_counts = match chooser.reading.scale.or(scale.map(|(scale, _)| scale)) {
        Some(scale) => scale == Scale::Counts,
        None => !parts.iter().any(|part| part.has_other_than_counts),
    };
    if parts.iter_mut().map(|part| part.finish_merging(are_counts)).filter(|&merged| merged).count() > 0 {
        scale = if are_counts { Some((Scale::Counts, "they are sums of whole numbers")) } else { scale };
        chooser.findings.note(match are_counts {
            true => {
                "the rows of each specimen were summed, and a gene with no row in one counts as zero there"
            }
            false => "the rows of each specimen were averaged",
        });
    }
    let mut tables = Vec::new();
    for mut part in parts {
        for record in &mut part.records {
            record.annotations.retain(|(name, _)| !part.varying.contains(name));
        }
        if chooser.reading.descriptive_columns().next().is_some()
            && part.genes.len() > 1
            && part.values.iter().all(|column| column.iter().flatten().count() == 1)
        {
            return Err(head
                .error("`adjust`, `subject` or `specimen` names a column that differs from gene to gene")
                .with_help("name only columns that describe samples"));
        }
        part.warn_of_lone_names(chooser.findings);
        let chosen = columns.design.choose(head, &part.name, &part.records, chooser)?;
        let (indices, samples): (Vec<_>, _) = chosen.into_iter().unzip();
        let mut table = Measurements {
            part: Some(part.name),
            samples,
            set_aside: part.set_aside,
            scale,
            mentions_cycles: head.mentions_cycles,
            specimen_column: specimen_column.clone(),
            ..Measurements::default()
        };
        for (row, gene) in part.genes.iter().enumerate() {
            let value = |&sample: &usize| part.values[sample].get(row).copied().flatten().unwrap_or(f32::NAN);
            table.values.extend(indices.iter().map(value));
            table.end_row(gene, String::new);
        }
        chooser.sign(&mut table);
        tables.push(table);
    }
    Ok(tables)
}

fn gather(
    head: &mut Head,
    columns: &Columns,
    numbers: &mut Numbers,
    chooser: &mut Chooser,
) -> Result<Vec<Part>> {
    numbers.learn(&head.rows, &[columns.value]);
    let (mut parts, mut index_of) = (Vec::<Part>::new(), HashMap::new());
    let (mut filled, mut cells) = (0, 0);
    let (mut filter, mut plate) = (chooser.row_filter(head)?, Plate::find(head, &columns.design));
    head.for_each_row(|head, row: &Row| {
        if head.is_remark(row, chooser.findings) || !filter.keeps(row) {
            return Ok(());
        }
        // The lines that close a plate's export have no gene, and are no wells.
        let is_well = !row.cell(columns.gene).is_empty();
        let fate = plate.as_mut().filter(|_| is_well).map_or(Fate::Read, |plate| plate.fate(row));
        if fate == Fate::LeftOut {
            return Ok(());
        }
        let place = || head.grid.place(row.line);
        let index = *index_of.entry(row.joined(&columns.design.conditions)).or_insert_with_key(|name| {
            parts.push(Part { name: name.clone(), ..Part::default() });
            parts.len() - 1
        });
        limits::EXPERIMENTS.check(parts.len(), place)?;
        let (part, gene) = (&mut parts[index], head.name(row, columns.gene)?);
        match reason_to_set_aside(gene) {
            Some(reason) => {
                part.set_aside.push((format!("{gene} (line {})", row.line).trim_start().into(), reason))
            }
            None if fate == Fate::Gap => cells += part.add(gene, columns, row, f32::NAN),
            None => cells += part.add(gene, columns, row, head.value(numbers, row, columns.value)?),
        }
        filled += 1;
        limits::GENES.check(part.genes.len() + part.set_aside.len(), place)?;
        limits::SAMPLES.check(part.records.len(), place)?;
        limits::VALUES.check(cells, place)?;
        // Where each gene has times of its own, a small file would make a vast and empty table.
        let size = cells.max(part.genes.len() * part.records.len());
        limits::BLANK_CELLS.check(size.saturating_sub(4 * filled), place)
    })?;
    filter.finish(head, chooser.findings)?;
    plate.inspect(|plate| plate.report(chooser.findings));
    Ok(parts)
}
