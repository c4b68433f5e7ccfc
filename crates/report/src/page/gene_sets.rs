//! The facts of `enrich`, and the data that `assets/sets.js` reads.

use cophase_analysis::Analysis;
use cophase_analysis::enrich::{Enrichment, FEWEST_GENES, TestedSet};
use minijinja::{Value, context};
use serde_json::json;

use crate::figures::gene_sets::{ClockFace, MOST_GROUPS, clock_face};

/// The best sets are listed, until they hold this many genes between them.
pub const MOST_MEMBERS: usize = 1_000_000;
pub const MOST_SETS: usize = 10_000;

pub fn facts(analysis: &Analysis, enrichment: &Enrichment) -> Value {
    let mut members = 0;
    let listed = enrichment.sets.iter().take(MOST_SETS).take_while(|set| {
        let room = members < MOST_MEMBERS;
        members += set.members.len();
        room
    });
    let set = |set: &TestedSet| {
        let genes: Vec<u32> =
            set.members.iter().map(|&gene| analysis.calls[gene as usize].rank - 1).collect();
        json!({
            "name": set.name, "description": set.description, "genes": genes, "leader": set.leader,
            "together": enrichment.peaks_together(set), "periodic": set.periodic, "expected": set.expected as f32, "peak": set.peak_time.map(|time| time as f32),
            "concentration": set.concentration.map(|length| length as f32),
            "enrichmentQ": set.enrichment.map(|test| test.q_value), "peakQ": set.clustering.map(|test| test.q_value),
        })
    };
    let sets: Vec<_> = listed.map(set).collect();
    let targets = clock_face(analysis, enrichment).map_or(Vec::new(), |ClockFace { figure, targets }| {
        let (width, height) = figure.size();
        let listed = targets.iter().filter(|(set, _)| *set < sets.len());
        listed
            .map(|(set, it)| (*set, [it.x / width, it.y / height, it.width / width, it.height / height]))
            .collect()
    });
    let data = json!({ "fdr": enrichment.fdr, "sets": sets, "targets": targets }).to_string();
    context! {
        source => &enrichment.source,
        names => enrichment.names,
        matched_names => enrichment.matched_names,
        fdr => enrichment.fdr,
        total => enrichment.sets.len(),
        listed => sets.len(),
        tested => enrichment.count(|_, set| set.enrichment.is_some()),
        enriched => enrichment.count(Enrichment::is_enriched),
        together => enrichment.count(Enrichment::peaks_together),
        groups => enrichment.leaders().count(),
        fewest_genes => FEWEST_GENES,
        most_groups => MOST_GROUPS,
        warnings => &enrichment.warnings,
        data => Value::from_safe_string(data.replace('<', "\\u003c")),
    }
}
