//! The counts and estimates that the templates put into words.

use cophase_analysis::diff::{Class, ClockRule, Comparison, Condition};
use cophase_analysis::diff::{Difference, Effect};
use cophase_core::data::{Dataset, Symbols};
use cophase_core::score::Interval;
use minijinja::{Value, context};

use crate::diff::classes::{SHOWN, colour, effect_titles, title};
use crate::page::study::{experiment, period_decimals};
use crate::{TimeWriter, wording};

pub fn classes() -> Value {
    let class = |class: Class| context! { name => class.name(), title => title(class), colour => colour(class).css() };
    SHOWN.into_iter().map(class).collect()
}

pub fn study(comparison: &Comparison) -> Value {
    let (study, conditions) = (&comparison.study, &comparison.conditions);
    let breadth = |gene: usize| comparison.periodic_in(gene);
    let genes = |holds: &dyn Fn(usize) -> bool| (0..study.genes.len()).filter(|&gene| holds(gene)).count();
    let fits: Vec<_> = conditions.iter().flat_map(|it| it.analysis.fit.experiments.iter().cloned()).collect();
    context! {
        genes => study.genes.len(),
        design => crate::design::in_words(study),
        differing => genes(&|gene| comparison.verdicts[gene].differs),
        periodic => genes(&|gene| breadth(gene) > 0),
        everywhere => genes(&|gene| breadth(gene) == conditions.len()),
        along => &comparison.setup.along,
        samples => study.measured().iter().map(|it| it.times.len()).sum::<usize>(),
        unit => wording::unit(study),
        period_decimals => period_decimals(&fits),
        own_clocks => comparison.setup.clock == ClockRule::Own,
        conditions => Value::from_iter(conditions.iter().map(|it| condition(comparison, it))),
        experiments => Value::from_iter(comparison.measured().iter().flat_map(experiments)),
        interactions => interactions(comparison),
        pairs => Value::from_iter(comparison.compared().skip(comparison.others().len()).map(pair)),
        has_subjects => study.experiments.iter().any(|it| it.subjects.is_some()),
        warnings => &comparison.warnings,
        notes => comparison.notes(),
        is_joint => comparison.verdicts.iter().all(|it| it.pattern.is_empty()),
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
    let (fdr, ranked) = (comparison.settings().fdr, comparison.ranked_interactions());
    let effect = |(at, title): (usize, String)| {
        let count =
            |q_value: fn(Effect) -> f64| ranked.iter().filter(|it| q_value(it.1.effects[at]) < fdr).count();
        context! { title, rhythms => count(|it| it.q_value), levels => count(|it| it.level_q_value) }
    };
    let clearest = ranked.iter().filter(|it| it.1.effects[0].q_value < fdr).map(|it| it.0);
    (!ranked.is_empty()).then(|| {
        context! {
            factors => Value::from_iter(comparison.setup.factors.iter().map(|it| it.name.clone())),
            effects => Value::from_iter(effect_titles(&comparison.setup).into_iter().enumerate().map(effect)),
            clearest => named(&comparison.study, clearest),
        }
    })
}

/// The first few.
fn named(study: &Dataset, genes: impl Iterator<Item = usize>) -> Value {
    const MOST_NAMED: usize = 40;
    let symbols = Symbols::new(study);
    genes.take(MOST_NAMED).map(|gene| symbols.label(&study.genes[gene])).collect()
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
    let [rhythm_sizes, level_sizes] = comparison.counts_by_size(condition);
    let genes =
        |holds: &dyn Fn(usize) -> bool| (0..condition.places.len()).filter(|&gene| holds(gene)).count();
    let in_both = |class: Class| {
        genes(&|gene| {
            condition.class(gene) == class && condition.is_periodic(gene) && reference.is_periodic(gene)
        })
    };
    let best =
        condition.analysis.ranked().into_iter().filter(|&gene| condition.analysis.calls[gene].periodic);
    context! {
        name => &condition.name,
        place => comparison.setup.conditions.iter().position(|name| *name == condition.name),
        experiments => Value::from_iter(experiments(condition)),
        samples => condition.analysis.dataset.experiments.iter().map(|it| it.times.len()).sum::<usize>(),
        periodic => condition.periodic_genes(),
        period => condition.period(),
        shift => shift(comparison, condition.clock.shift),
        ratio => interval(condition.clock.amplitude_ratio),
        counts => Value::from_pairs(SHOWN.map(|class| (class.name(), condition.count(class)))),
        in_both => Value::from_pairs(Class::DIFFERENT.map(|class| (class.name(), in_both(class)))),
        alone => genes(&|gene| condition.is_periodic(gene) && comparison.periodic_in(gene) == 1),
        best => named(&comparison.study, best.filter_map(|gene| comparison.study.genes.binary_search(&condition.analysis.dataset.genes[gene]).ok())),
        rhythm_sizes,
        level_sizes,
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
