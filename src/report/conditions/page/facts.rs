//! The counts and estimates that the templates put into words.

use minijinja::{Value, context};

use crate::difference::{Class, ClockRule, Comparison, Condition};
use crate::evidence::Interval;
use crate::report::conditions::classes::{SHOWN, colour, title};
use crate::report::page::study::{experiment, period_decimals};
use crate::report::wording;

pub fn classes() -> Value {
    let class = |class: Class| context! { name => class.name(), title => title(class), colour => colour(class).css() };
    SHOWN.into_iter().map(class).collect()
}

pub fn study(comparison: &Comparison) -> Value {
    let (study, conditions) = (&comparison.study, &comparison.conditions);
    let breadth = |gene: usize| conditions.iter().filter(|it| it.is_periodic(gene)).count();
    let genes = |holds: &dyn Fn(usize) -> bool| (0..study.genes.len()).filter(|&gene| holds(gene)).count();
    let fits: Vec<_> = conditions.iter().flat_map(|it| it.analysis.fit.experiments.iter().cloned()).collect();
    context! {
        genes => study.genes.len(),
        differing => genes(&|gene| comparison.verdicts[gene].differs),
        periodic => genes(&|gene| breadth(gene) > 0),
        everywhere => genes(&|gene| breadth(gene) == conditions.len()),
        samples => study.experiments.iter().map(|it| it.times.len()).sum::<usize>(),
        unit => wording::unit(study),
        period_decimals => period_decimals(&fits),
        time_decimals => (2.0 - comparison.reference().period().log10().floor()).max(0.0) as usize,
        own_clocks => comparison.setup.clock == ClockRule::Own,
        conditions => Value::from_iter(conditions.iter().map(|it| condition(comparison, it))),
        experiments => Value::from_iter(conditions.iter().flat_map(experiments)),
        warnings => &comparison.warnings,
        notes => comparison.notes(),
        skipped => study.skipped.len(),
        inputs => Value::from_iter(study.inputs.iter().map(|input| context! { file => &input.file, sha256 => &input.sha256 })),
    }
}

fn experiments(condition: &Condition) -> impl Iterator<Item = Value> {
    let pairs = condition.analysis.dataset.experiments.iter().zip(&condition.analysis.fit.experiments);
    pairs.map(|(design, fit)| experiment(design, fit))
}

fn interval(Interval { mean, low, high }: Interval) -> Option<Value> {
    mean.is_finite().then(|| context! { mean, low, high })
}

fn condition(comparison: &Comparison, condition: &Condition) -> Value {
    let reference = comparison.reference();
    let fdr = comparison.settings().fdr;
    let levels = condition.differences.iter().flatten().filter(|it| it.level_q_value < fdr);
    context! {
        name => &condition.name,
        experiments => Value::from_iter(experiments(condition)),
        samples => condition.analysis.dataset.experiments.iter().map(|it| it.times.len()).sum::<usize>(),
        periodic => condition.periodic_genes(),
        period => condition.period(),
        shift => interval(condition.clock.shift),
        ratio => interval(condition.clock.amplitude_ratio),
        counts => Value::from_pairs(SHOWN.map(|class| (class.name(), condition.count(class)))),
        levels => levels.count(),
        only_reference => list_difference(condition, [reference, condition]),
        only_here => list_difference(condition, [condition, reference]),
    }
}

/// The genes that are called in one condition and not in another, with the classes that the test gives them.
fn list_difference(compared: &Condition, [called, uncalled]: [&Condition; 2]) -> Value {
    let genes = (0..compared.places.len()).filter(|&gene| compared.differences[gene].is_some());
    let genes: Vec<_> =
        genes.filter(|&gene| called.is_periodic(gene) && !uncalled.is_periodic(gene)).collect();
    let count = |class: Class| genes.iter().filter(|&&gene| compared.class(gene) == class).count();
    context! { genes => genes.len(), counts => Value::from_pairs(SHOWN.map(|class| (class.name(), count(class)))) }
}
