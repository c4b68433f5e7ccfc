//! The facts of the study, its fit and its settings.

use std::f64::consts::{LN_2, TAU};

use cophase_analysis::{Analysis, known_period};
use cophase_core::data::{Experiment, Trend};
use cophase_core::fit::{Estimate, ExperimentFit};
use cophase_core::model::Model;
use minijinja::{Value, context};

use crate::{Subject, wording};

const NAMED_CONFLICTS: usize = 24;

pub fn facts(Subject { analysis, ranked, symbols, .. }: &Subject) -> Value {
    let (dataset, fit) = (&analysis.dataset, &analysis.fit);
    let conflicts = || ranked.iter().filter(|&&gene| analysis.scores[gene].phase_conflict);
    let link = |&gene: &usize| context! { rank => analysis.calls[gene].rank, name => symbols.label(&dataset.genes[gene]) };
    let experiments = || dataset.experiments.iter().zip(&fit.experiments);
    context! {
        genes => dataset.genes.len(),
        design => crate::design::in_words(dataset),
        fitted_genes => fit.fitted_genes,
        called => analysis.calls.iter().filter(|call| call.periodic).count(),
        swings => Value::from_iter(analysis.called_by_swing().map(|(fold, genes)| context! { fold => fold.to_string(), genes })),
        samples => dataset.experiments.iter().map(|experiment| experiment.times.len()).sum::<usize>(),
        unit => wording::unit(dataset),
        period_decimals => period_decimals(&fit.experiments),
        experiments => Value::from_iter(experiments().enumerate().map(|(index, (design, fitted))| {
            context! { known => known_period(fit, index).is_some(), ..experiment(design, fitted) }
        })),
        worst_rhat => fit.experiments.iter().filter_map(ExperimentFit::worst_rhat).reduce(f64::max),
        worst_ess => fit.experiments.iter().filter_map(ExperimentFit::worst_ess).reduce(f64::min),
        conflicts => conflicts().count(),
        named_conflicts => Value::from_iter(conflicts().take(NAMED_CONFLICTS).map(link)),
        warnings => &analysis.warnings,
        notes => &dataset.notes,
        skipped => dataset.skipped.len(),
        inputs => Value::from_iter(dataset.inputs.iter().map(|input| context! { file => &input.file, sha256 => &input.sha256 })),
    }
}

/// Enough to tell the ends of the narrowest interval apart, from three digits of the shortest period to five.
pub fn period_decimals(experiments: &[ExperimentFit]) -> usize {
    let least = |value: fn(&Estimate) -> f64| {
        experiments.iter().map(|fit| value(&fit.period)).filter(|&value| value > 0.0).fold(f64::MAX, f64::min)
    };
    let three_digits = 2.0 - least(|period| period.mean).log10().floor();
    let needed = -(least(|period| period.high - period.low) / 2.0).log10().floor();
    needed.max(three_digits).min(three_digits + 2.0) as usize
}

pub fn experiment(design: &Experiment, fit: &ExperimentFit) -> Value {
    let (shortest, longest) = (design.period.shortest, design.period.longest);
    let searched = match design.period.is_fixed() {
        true => format!("held at {shortest}"),
        false => format!("searched from {shortest} to {longest}"),
    };
    let trend = match design.trend {
        Trend::BlockRelease => "a linear trend with a block-release term",
        Trend::Linear => "a linear trend",
        Trend::None => "a constant level",
    };
    context! {
        name => &design.name,
        genes => design.genes.len(),
        samples => design.times.len(),
        cycles => design.span() / fit.period.mean,
        fixed => design.period.is_fixed(),
        searched,
        trend,
        damped => design.damping,
        period => estimate(fit.period),
        phase_shift => estimate(fit.phase_shift),
        damping => estimate(fit.damping),
        noise => estimate(fit.noise),
        lead => fit.phase_shift.mean / TAU,
        half_life => LN_2 / fit.damping.mean / fit.period.mean,
        rhat => fit.worst_rhat(),
        ess => fit.worst_ess(),
    }
}

fn estimate(Estimate { mean, low, high, .. }: Estimate) -> Value {
    context! { mean, low, high }
}

pub fn settings(analysis: &Analysis) -> Value {
    let (fit, settings) = (&analysis.fit, &analysis.fit.settings);
    let overrides = serde_json::to_value(&analysis.dataset.priors).unwrap_or_default();
    let given = overrides.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    context! {
        robust => settings.model == Model::Robust,
        by_quadrature => fit.model.robust().is_some(),
        seed => settings.seed,
        chains => fit.chains.len(),
        warmup => fit.warmup,
        draws => fit.draws(),
        fdr => settings.fdr,
        fpr => settings.fpr,
        min_amplitude => settings.min_amplitude,
        signed => analysis.dataset.is_signed(),
        min_swing => wording::fold_swing(settings.min_amplitude as f32),
        priors => Value::from_iter(given.map(|(key, value)| format!("{key} = {value}"))),
    }
}
