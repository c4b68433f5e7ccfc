//! The columns of a table that has a row for each value.

use super::roles::Roles;
use super::vendors::LONG_MEASURES;
use crate::grid::row::Row;
use crate::study::{Layout, Reading};
use crate::table::head::{Content, Head, JUDGED_COLUMNS};
use crate::table::time_columns::{TimeColumns, holds_marked_times};
use crate::vocabulary::{
    folded, is_among, is_annotation, names_cycles, names_genes, names_ratios, names_values,
};

/// The columns of a long table.
pub struct Long {
    pub roles: Roles,
    pub gene: usize,
    pub value: usize,

    /// Whether the key `specimen` names a column here, so that its rows are merged as they are read.
    pub merges: bool,
}

impl Long {
    /// The columns, if the header has those of a long table.
    pub fn find(head: &Head, roles: &Roles, reading: &Reading) -> Option<Self> {
        if head.headers.len() > JUDGED_COLUMNS {
            return None;
        }
        let mut roles = roles.clone();
        let column_of = |header: &str| head.find(|own| folded(own) == header);
        // CosinorPy's columns.
        if let (None, Some(_), Some(_)) = (&roles.time, column_of("x"), column_of("y")) {
            roles.time = TimeColumns::find(head, Some("x"), reading);
        }
        // In the export of a qPCR plate, "CT" is no circadian time, and a well holds one gene of one sample.
        let cycles = head.columns_named(names_cycles);
        let well = column_of("well").filter(|_| !cycles.is_empty() && head.find(names_values).is_none());
        if well.is_some() || cycles.len() > 1 {
            roles.time.take_if(|time| cycles.contains(&time.main) && head.has_fractions(time.main));
        }
        roles.labels.retain(|&column| Some(column) != well || reading.sample_column.is_some());
        let value = value_column(head, &roles, reading)?;
        roles.time.take_if(|time| time.main == value);
        let free = |roles: &Roles| -> Vec<usize> {
            (0..head.headers.len())
                .filter(|&column| {
                    column != value && !roles.contains(column) && !head.headers[column].is_empty()
                })
                .collect()
        };
        let is_text = |column: &usize| head.contents[*column] == Content::Text;
        let given_gene =
            reading.gene_column.as_ref().and_then(|name| head.named_column("gene_column", name).ok());
        if roles.time.is_none() {
            // What `pivot_longer` and `melt` make of a table's headers.
            let others: Vec<_> =
                free(&roles).into_iter().filter(|&column| Some(column) != given_gene).collect();
            let has_other_names = |column: usize| {
                given_gene.is_some()
                    || others.iter().any(|&other| {
                        other != column && (is_text(&other) || names_genes(&head.headers[other]))
                    })
            };
            let is_melted = |column: usize| {
                is_among(&head.headers[column], "name names variable key") && roles.labels.is_empty()
            };
            let marked = others.iter().find(|&column| is_text(column) && holds_marked_times(head, *column));
            let headers = marked.or_else(|| others.iter().find(|&&column| is_melted(column))).copied();
            roles.labels.splice(..0, headers.filter(|&column| has_other_names(column)));
        }
        if roles.time.is_none() && roles.labels.is_empty() {
            return None;
        }
        let free = free(&roles);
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
        roles.annotate(head, (0..head.headers.len()).filter(|&column| column != gene && column != value));
        let named = |name: &String| head.find(|header| folded(header) == folded(name));
        let merges = reading.specimen_column().and_then(named).is_some() && roles.time.is_some();
        if merges {
            // A cell's or a well's own name must not keep its rows apart.
            roles
                .labels
                .retain(|&column| reading.descriptive_columns().any(|name| named(name) == Some(column)));
        }
        Some(Self { roles, gene, value, merges })
    }

    /// The header of a bare `id` that would be taken for the genes, in a table of one outcome: `time, cortisol, group, id`.
    /// Small whole numbers beside an outcome that has a name of its own number people.
    pub fn numbered_subjects(&self, head: &Head, reading: &Reading) -> Option<String> {
        let Self { gene, value, .. } = *self;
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
}

fn names_measure(header: &str) -> bool {
    names_values(header) || names_cycles(header) || names_ratios(header)
}

/// The column that the key names, or the best that is named as a measure, or the only one of numbers.
fn value_column(head: &Head, roles: &Roles, reading: &Reading) -> Option<usize> {
    if let Some(name) = &reading.value_column {
        return head.named_column("value_column", name).ok();
    }
    let is_time = |column: usize| roles.time.as_ref().is_some_and(|time| time.main == column);
    let is_cycles =
        |column: usize| names_cycles(&head.headers[column]) && head.contents[column] != Content::Text;
    let is_gene = |column: usize| {
        reading.gene_column.as_ref().is_some_and(|name| folded(name) == folded(&head.headers[column]))
    };
    let free = (0..head.headers.len())
        .filter(|&column| !roles.contains(column) && !head.headers[column].is_empty() && !is_gene(column));
    let numeric = free
        .clone()
        .filter(|&column| head.contents[column] != Content::Text && !is_annotation(&head.headers[column]));
    let numeric: Vec<_> = numeric.collect();
    // Of qPCR's columns, the one that is normalised to a reference gene, and then the one with no doubt of its scale.
    let rank = |&column: &usize| match folded(&head.headers[column]) {
        header if header == "value" => 0,
        header if is_among(&header, LONG_MEASURES) => 1 + LONG_MEASURES.find(&header).unwrap_or(0),
        _ if names_values(&head.headers[column]) => 100,
        header if names_cycles(&header) && header.starts_with(['d', 'δ']) => 200,
        header if names_ratios(&header) => 300,
        header => 400 + header.len(),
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
                || is_among(&head.headers[value], LONG_MEASURES)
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
