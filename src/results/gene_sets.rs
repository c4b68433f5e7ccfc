//! The columns of `gene_sets.tsv`.

use super::table::{Table, TableBuilder};
use super::tables::within_cycle;
use crate::enrich::{Enrichment, TestedSet};
use crate::evidence::Analysis;

pub fn gene_set_table(analysis: &Analysis, enrichment: &Enrichment) -> Table {
    let period = analysis.fit.experiments[0].period.mean;
    let periodic_genes = |set: &TestedSet| {
        let genes = set.members.iter().map(|&gene| gene as usize);
        let mut genes: Vec<usize> = genes.filter(|&gene| analysis.calls[gene].periodic).collect();
        genes.sort_by_key(|&gene| analysis.calls[gene].rank);
        genes.iter().map(|&gene| analysis.dataset.genes[gene].as_str()).collect::<Vec<_>>().join(", ")
    };
    let rows: Vec<(&TestedSet, String)> =
        enrichment.sets.iter().map(|set| (set, periodic_genes(set))).collect();
    TableBuilder::new(&rows)
        .text("set", |(set, _)| &set.name)
        .count("genes", |(set, _)| set.members.len())
        .count("periodic", |(set, _)| set.periodic)
        .number("enrichment_q_value", |(set, _)| set.enrichment.map_or(f64::NAN, |test| test.q_value))
        .exact("peak_time", |(set, _)| set.peak_time.map_or(f64::NAN, |time| within_cycle(time, period)))
        .number("concentration", |(set, _)| set.concentration.unwrap_or(f64::NAN))
        .number("p_value", |(set, _)| set.clustering.map_or(f64::NAN, |test| test.p_value))
        .number("q_value", |(set, _)| set.clustering.map_or(f64::NAN, |test| test.q_value))
        .number("expected", |(set, _)| set.expected)
        .number("enrichment_p_value", |(set, _)| set.enrichment.map_or(f64::NAN, |test| test.p_value))
        .text("group", |(set, _)| set.leader.map_or("", |leader| &enrichment.sets[leader].name))
        .text("description", |(set, _)| &set.description)
        .text("periodic_genes", |(_, genes)| genes)
        .finish()
}
