//! The columns of `gene_sets.tsv`.

use cophase_analysis::Analysis;
use cophase_analysis::diff::Comparison;
use cophase_analysis::enrich::{Altered, ChangedSet, Enrichment, SetChanges, Significance, TestedSet};

use crate::table::{Table, TableBuilder};
use crate::tables::within_cycle;

fn p_value(test: Option<Significance>) -> f64 {
    test.map_or(f64::NAN, |test| test.p_value)
}

fn q_value(test: Option<Significance>) -> f64 {
    test.map_or(f64::NAN, |test| test.q_value)
}

/// The columns that a single study and a comparison share.
fn rhythm_columns<'a>(sets: impl Iterator<Item = &'a TestedSet>, period: f64) -> Table {
    TableBuilder::new(&sets.collect::<Vec<_>>())
        .text("set", |set| &set.name)
        .count("genes", |set| set.members.len())
        .count("periodic", |set| set.periodic)
        .number("enrichment_q_value", |set| q_value(set.enrichment))
        .exact("peak_time", |set| set.peak_time.map_or(f64::NAN, |time| within_cycle(time, period)))
        .number("concentration", |set| set.concentration.unwrap_or(f64::NAN))
        .number("p_value", |set| p_value(set.clustering))
        .number("q_value", |set| q_value(set.clustering))
        .number("expected", |set| set.expected)
        .number("enrichment_p_value", |set| p_value(set.enrichment))
        .finish()
}

/// The names of those members that have a key, in its order.
fn named(set: &TestedSet, names: &[String], key: impl Fn(usize) -> Option<f64>) -> String {
    let genes = set.members.iter().map(|&gene| gene as usize);
    let mut keyed: Vec<(f64, usize)> = genes.filter_map(|gene| Some((key(gene)?, gene))).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.iter().map(|&(_, gene)| names[gene].as_str()).collect::<Vec<_>>().join(", ")
}

pub fn gene_set_table(analysis: &Analysis, enrichment: &Enrichment) -> Table {
    let rank = |gene: usize| analysis.calls[gene].periodic.then(|| analysis.calls[gene].rank.into());
    let rows: Vec<(&TestedSet, String)> =
        enrichment.sets.iter().map(|set| (set, named(set, &analysis.dataset.genes, rank))).collect();
    let words = TableBuilder::new(&rows)
        .text("group", |(set, _)| set.leader.map_or("", |leader| &enrichment.sets[leader].name))
        .text("description", |(set, _)| &set.description)
        .text("periodic_genes", |(_, genes)| genes);
    rhythm_columns(enrichment.sets.iter(), analysis.fit.experiments[0].period.mean).beside(words.finish())
}

/// A row for each set in each condition but the reference.
pub fn changed_set_table(comparison: &Comparison, changes: &SetChanges) -> Table {
    let set = |row: &ChangedSet| &changes.rhythms.sets[row.set];
    let genes = |row: &ChangedSet| {
        let condition = &comparison.conditions[row.condition];
        Altered::ALL
            .map(|kind| named(set(row), &comparison.study.genes, |gene| kind.rank_of(condition, gene)))
    };
    let rows: Vec<(&ChangedSet, [String; 5])> = changes.rows.iter().map(|row| (row, genes(row))).collect();
    let mut table = TableBuilder::new(&rows)
        .text("condition", |(row, _)| &comparison.conditions[row.condition].name)
        .text("reference", |_| &comparison.reference().name);
    for &class in changes.kinds() {
        let name = class.name();
        table = table
            .count(name, |(row, _)| row.count(class).genes)
            .number(&format!("{name}_expected"), |(row, _)| row.count(class).expected)
            .number(&format!("{name}_p_value"), |(row, _)| p_value(row.count(class).test))
            .number(&format!("{name}_q_value"), |(row, _)| q_value(row.count(class).test));
    }
    table = table
        .count("periodic_in_both", |(row, _)| row.shared)
        .number("peak_shift", |(row, _)| row.peak_shift.unwrap_or(f64::NAN))
        .number("shift_p_value", |(row, _)| p_value(row.shift_test))
        .number("shift_q_value", |(row, _)| q_value(row.shift_test))
        .text("group", |(row, _)| row.leader.map_or("", |leader| &set(&changes.rows[leader]).name))
        .text("description", |(row, _)| &set(row).description);
    for (place, class) in changes.kinds().iter().enumerate() {
        table = table.text(&format!("{}_genes", class.name()), |(_, genes)| &genes[place]);
    }
    rhythm_columns(changes.rows.iter().map(set), comparison.reference().period()).beside(table.finish())
}
