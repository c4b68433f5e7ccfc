//! The counts and estimates that the templates put into words.

use cophase_analysis::diff::{Class, ClockRule, Comparison, Condition};
use cophase_analysis::diff::{Difference, Effect, Interaction};
use cophase_core::data::Symbols;
use cophase_core::score::Interval;
use minijinja::{Value, context};

use crate::diff::classes::{SHOWN, colour, title};
use crate::page::study::{experiment, period_decimals};
use crate::{TimeWriter, wording};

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
        design => crate::design::in_words(study),
        differing => genes(&|gene| comparison.verdicts[gene].differs),
        periodic => genes(&|gene| breadth(gene) > 0),
        everywhere => genes(&|gene| breadth(gene) == conditions.len()),
        samples => study.experiments.iter().map(|it| it.times.len()).sum::<usize>(),
        unit => wording::unit(study),
        period_decimals => period_decimals(&fits),
        own_clocks => comparison.setup.clock == ClockRule::Own,
        conditions => Value::from_iter(conditions.iter().map(|it| condition(comparison, it))),
        experiments => Value::from_iter(conditions.iter().flat_map(experiments)),
        interactions => interactions(comparison),
        pairs => Value::from_iter(comparison.compared().skip(comparison.others().len()).map(pair)),
        is_paired => comparison.compared().any(|(_, genes)| genes.iter().flatten().any(|it| it.shared_error != 0.0)),
        warnings => &comparison.warnings,
        notes => comparison.notes(),
        skipped => study.skipped.len(),
        inputs => Value::from_iter(study.inputs.iter().map(|input| context! { file => &input.file, sha256 => &input.sha256 })),
    }
}

fn pair(([reference, condition], genes): ([&Condition; 2], &[Option<Difference>])) -> Value {
    let count = |class: Class| {
        genes.iter().filter(|it| it.as_ref().map_or(Class::Unclear, |it| it.class) == class).count()
    };
    context! { reference => &reference.name, name => &condition.name, counts => Value::from_pairs(SHOWN.map(|class| (class.name(), count(class)))) }
}

fn interactions(comparison: &Comparison) -> Option<Value> {
    const MOST_NAMED: usize = 40;
    let [first, second] = &comparison.setup.factors[..] else { return None };
    let (fdr, ranked) = (comparison.settings().fdr, comparison.ranked_interactions());
    let counts = |effect: fn(&Interaction) -> Effect| {
        let count =
            |q_value: fn(Effect) -> f64| ranked.iter().filter(|it| q_value(effect(it.1)) < fdr).count();
        context! { rhythms => count(|it| it.q_value), levels => count(|it| it.level_q_value) }
    };
    let symbols = Symbols::new(&comparison.study);
    let clearest = ranked.iter().filter(|it| it.1.joint.q_value < fdr).take(MOST_NAMED);
    Some(context! {
        factors => [first.name.clone(), second.name.clone()],
        joint => counts(|it| it.joint),
        own => [counts(|it| it.first), counts(|it| it.second)],
        clearest => Value::from_iter(clearest.map(|it| symbols.label(&comparison.study.genes[it.0]))),
    })
}

fn experiments(condition: &Condition) -> impl Iterator<Item = Value> {
    let pairs = condition.analysis.dataset.experiments.iter().zip(&condition.analysis.fit.experiments);
    pairs.map(|(design, fit)| experiment(design, fit))
}

fn interval(Interval { mean, low, high }: Interval) -> Option<Value> {
    mean.is_finite().then(|| context! { mean, low, high })
}

fn shift(comparison: &Comparison, shift: Interval) -> Option<Value> {
    let times = TimeWriter::new(&comparison.study, comparison.reference().period());
    let is_shown = shift.low * shift.high > 0.0 || shift.low > shift.high;
    shift.mean.is_finite().then(
        || context! { mean => times.shift(shift.mean.into()), range => times.shift_range(shift), is_shown },
    )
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
        shift => shift(comparison, condition.clock.shift),
        ratio => interval(condition.clock.amplitude_ratio),
        counts => Value::from_pairs(SHOWN.map(|class| (class.name(), condition.count(class)))),
        levels => levels.count(),
        only_reference => list_difference(condition, [reference, condition]),
        only_here => list_difference(condition, [condition, reference]),
    }
}

/// The genes that are called in one condition and not in another, with the classes that the test gives them.
fn list_difference(compared: &Condition, [called, uncalled]: [&Condition; 2]) -> Value {
    let genes = (0..compared.places.len()).filter(|&gene| compared.difference(gene).is_some());
    let genes: Vec<_> =
        genes.filter(|&gene| called.is_periodic(gene) && !uncalled.is_periodic(gene)).collect();
    let count = |class: Class| genes.iter().filter(|&&gene| compared.class(gene) == class).count();
    context! { genes => genes.len(), counts => Value::from_pairs(SHOWN.map(|class| (class.name(), count(class)))) }
}
