//! The facts of `enrich` on a comparison, and the data that `assets/sets.js` reads.

use std::collections::BTreeMap;

use cophase_analysis::enrich::{Altered, ChangedSet, FEWEST_GENES, SetChanges};
use minijinja::{Value, context};
use serde_json::json;

use crate::diff::figures::gene_sets::MOST_GROUPS;
use crate::diff::subject::Subject;
use crate::page::gene_sets::{MOST_MEMBERS, MOST_SETS};

pub fn facts(subject: &Subject, changes: &SetChanges) -> Value {
    let rhythms = &changes.rhythms;
    let (mut sets, mut members) = (BTreeMap::new(), 0);
    let mut rows = Vec::new();
    for row in changes.rows.iter().take(MOST_SETS) {
        if members >= MOST_MEMBERS {
            break;
        }
        sets.entry(row.set).or_insert_with(|| {
            let set = &rhythms.sets[row.set];
            let genes: Vec<u32> = set.members.iter().map(|&gene| subject.places[gene as usize]).collect();
            members += genes.len();
            json!({ "name": set.name, "description": set.description, "genes": genes })
        });
        let class = |class: Altered| {
            let count = row.count(class);
            let q_value = count.test.map(|test| test.q_value);
            (class.name(), json!({ "genes": count.genes, "expected": count.expected as f32, "q": q_value }))
        };
        rows.push(json!({
            "set": row.set, "condition": row.condition, "leader": row.leader,
            "classes": BTreeMap::from(Altered::ALL.map(class)),
            "shift": row.peak_shift.map(|shift| shift as f32), "shiftQ": row.shift_test.map(|test| test.q_value),
        }));
    }
    let count = |holds: &dyn Fn(&ChangedSet) -> bool| changes.sets_that(holds);
    let data = json!({ "fdr": rhythms.fdr, "sets": sets, "rows": rows }).to_string();
    context! {
        source => &rhythms.source,
        names => rhythms.names,
        matched_names => rhythms.matched_names,
        fdr => rhythms.fdr,
        total => changes.rows.len(),
        listed => rows.len(),
        tested => rhythms.count(|_, set| set.enrichment.is_some()),
        rich => Value::from_pairs(Altered::ALL.map(|class| (class.name(), count(&|row| changes.is_rich_in(row, class))))),
        has_any => changes.kinds().contains(&Altered::Differs),
        shifted => count(&|row| changes.shifts(row)),
        fewest_genes => FEWEST_GENES,
        most_groups => MOST_GROUPS,
        warnings => &rhythms.warnings,
        data => Value::from_safe_string(data.replace('<', "\\u003c")),
    }
}
