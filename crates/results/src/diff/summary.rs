//! A comparison's `summary.json`. Under `conditions`, each has the summary of its own analysis.

use cophase_analysis::diff::{Class, Comparison, Setup};
use cophase_core::Result;
use cophase_core::data::Dataset;
use serde_json::{Map, Value, json};

use super::shard::{ComparisonShard, FittedComparison};
use crate::summary::Summary;
use crate::{pretty_json, summary as of_run};

/// What is the same for all conditions stands once, at the top.
const COMMON_KEYS: [&str; 10] = [
    "format_version",
    "program",
    "version",
    "kind",
    "seed",
    "settings",
    "time_unit",
    "priors",
    "inputs",
    "shard",
];

fn outline<'a>(kind: &str, setup: &Setup, own: impl Iterator<Item = Summary<'a>>) -> Value {
    let mut conditions: Vec<Value> = own.map(|summary| json!(summary)).collect();
    let mut common = Map::new();
    for (summary, name) in conditions.iter_mut().filter_map(Value::as_object_mut).zip(&setup.conditions) {
        common.extend(COMMON_KEYS.iter().filter_map(|&key| summary.remove_entry(key)));
        summary.insert("name".into(), json!(name));
    }
    let mut summary = Value::Object(common);
    let entries = [
        ("kind", json!(kind)),
        ("by", json!(setup.by)),
        ("along", json!(setup.along)),
        ("reference", json!(setup.conditions[0])),
        ("clock", json!(setup.clock)),
        ("pairs", json!(setup.pairs)),
        ("factors", json!(setup.factors)),
        ("conditions", json!(conditions)),
    ];
    entries.into_iter().for_each(|(key, value)| summary[key] = value);
    summary
}

pub fn of_fit(study: &Dataset, fitted: &FittedComparison) -> Result<Vec<u8>> {
    let FittedComparison { setup, conditions } = fitted;
    let datasets: Vec<Dataset> = (0..conditions.len()).map(|index| setup.dataset_of(study, index)).collect();
    let own = datasets.iter().zip(conditions).map(|(dataset, it)| Summary::new(dataset, &it.fit));
    let mut summary = outline("comparison fit", setup, own);
    summary["notes"] = json!([&study.notes[..], &setup.notes].concat());
    summary["warnings"] = json!(fitted.warnings(study));
    pretty_json(&summary)
}

pub fn of_shard(shard: &ComparisonShard) -> Result<Vec<u8>> {
    let own = shard.conditions.iter().map(of_run::shard);
    pretty_json(&outline("comparison shard", &shard.setup, own))
}

pub fn of_comparison(comparison: &Comparison) -> Result<Vec<u8>> {
    let own = comparison.conditions.iter().map(|condition| of_run::analysis(&condition.analysis));
    let mut summary = outline("comparison", &comparison.setup, own);
    for (index, condition) in comparison.conditions.iter().enumerate().skip(1) {
        let counts = &mut summary["conditions"][index]["counts"];
        Class::ALL.into_iter().for_each(|class| counts[class.name()] = json!(condition.count(class)));
        let [rhythms, levels] = comparison.counts_by_size(condition);
        counts["level"] = json!(levels.iter().sum::<usize>());
        (counts["rhythm_by_size"], counts["level_by_size"]) = (json!(rhythms), json!(levels));
    }
    let study = &comparison.study;
    summary["counts"] = json!({
        "genes": study.genes.len(),
        "conditions": comparison.conditions.len(),
        "experiments": study.measured().len(),
        "skipped": study.skipped.len(),
        "periodic": (0..study.genes.len()).filter(|&gene| comparison.periodic_in(gene) > 0).count(),
        "differs": comparison.verdicts.iter().filter(|verdict| verdict.differs).count(),
    });
    summary["notes"] = json!(comparison.notes());
    summary["warnings"] = json!(super::warnings(comparison));
    pretty_json(&summary)
}
