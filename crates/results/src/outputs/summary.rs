//! `summary.json`: how an analysis was made, and its counts.

use cophase_analysis::{Analysis, Fit, GeneCall};
use cophase_core::Result;
use cophase_core::VERSION;
use cophase_core::data::{Dataset, InputChecksum, PriorOverrides, TimeUnit};
use cophase_core::model::Settings;
use serde::Serialize;
use serde_json::{Value, json};

use crate::shard::Shard;
use crate::{FORMAT_VERSION, pretty_json};

#[derive(Serialize)]
pub(crate) struct Summary<'a> {
    format_version: u32,
    program: &'static str,
    version: &'static str,
    kind: &'static str,
    seed: u64,
    settings: &'a Settings,
    sampling: Value,
    time_unit: Option<TimeUnit>,
    priors: &'a PriorOverrides,
    experiments: Vec<Value>,
    inputs: &'a [InputChecksum],
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thresholds: Option<Value>,
    counts: Value,
    notes: &'a [String],
    warnings: Vec<String>,
}

impl<'a> Summary<'a> {
    pub(crate) fn new(dataset: &'a Dataset, fit: &'a Fit) -> Self {
        let experiments = dataset.experiments.iter().enumerate().map(|(index, experiment)| { let period = experiment.period;
            json!({
                "name": experiment.name,
                "tags": experiment.tags,
                "period": if period.is_fixed() { json!(period.shortest) } else { json!([period.shortest, period.longest]) },
                "trend": experiment.trend,
                "damping": experiment.damping,
                "harmonics": fit.model.profile(index).map_or(1, |profile| profile.overtones + 1),
                "times": experiment.times,
                "preparation": experiment.preparation,
            })
        });
        Self {
            format_version: FORMAT_VERSION,
            program: "cophase",
            version: VERSION,
            kind: "fit",
            seed: fit.settings.seed,
            settings: &fit.settings,
            sampling: json!({
                "chains": fit.chains.len(),
                "warmup": fit.warmup,
                "draws": fit.draws(),
                "genes": fit.fitted_genes,
            }),
            time_unit: dataset.time_unit,
            priors: &dataset.priors,
            experiments: experiments.collect(),
            inputs: &dataset.inputs,
            shard: None,
            thresholds: None,
            counts: json!({
                "genes": dataset.genes.len(),
                "experiments": dataset.experiments.len(),
                "series": dataset.experiments.iter().map(|experiment| experiment.genes.len()).sum::<usize>(),
                "skipped": dataset.skipped.len(),
            }),
            notes: &dataset.notes,
            warnings: [&dataset.warnings[..], &fit.warnings].concat(),
        }
    }
}

pub fn of_fit(dataset: &Dataset, fit: &Fit) -> Result<Vec<u8>> {
    pretty_json(&Summary::new(dataset, fit))
}

pub fn of_shard(piece: &Shard) -> Result<Vec<u8>> {
    pretty_json(&shard(piece))
}

pub fn of_analysis(whole: &Analysis) -> Result<Vec<u8>> {
    pretty_json(&analysis(whole))
}

pub(crate) fn shard(shard: &Shard) -> Summary<'_> {
    let position = json!({ "number": shard.number, "count": shard.count });
    Summary { kind: "shard", shard: Some(position), ..Summary::new(&shard.dataset, &shard.fitted.fit) }
}

pub(crate) fn analysis(analysis: &Analysis) -> Summary<'_> {
    let mut summary = Summary::new(&analysis.dataset, &analysis.fit);
    summary.kind = "analysis";
    summary.warnings = crate::warnings(analysis);
    summary.thresholds = Some(json!({
        "permuted": analysis.permuted_thresholds,
        "simulated": analysis.simulated_thresholds,
    }));
    let called = |rule: fn(&GeneCall) -> bool| json!(analysis.calls.iter().filter(|call| rule(call)).count());
    let counts = &mut summary.counts;
    counts["periodic"] = called(|call| call.periodic);
    counts["periodic_snr"] = called(|call| call.periodic_snr);
    counts["periodic_lpi"] = called(|call| call.periodic_lpi);
    counts["periodic_bic"] = called(|call| call.periodic_bic);
    counts["periodic_strict"] = called(|call| call.periodic_strict);
    counts["second_rhythm"] =
        json!((0..analysis.calls.len()).filter(|&gene| analysis.has_second_rhythm(gene)).count());
    counts["phase_conflict"] = json!(analysis.scores.iter().filter(|score| score.phase_conflict).count());
    counts["periodic_by_swing"] =
        json!(analysis.called_by_swing().map(|(fold, genes)| json!({ "fold": fold, "genes": genes })));
    summary
}
