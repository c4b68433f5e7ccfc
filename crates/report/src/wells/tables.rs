//! A plate's findings in words, for the page and the terminal. A table's first row is its header.

use cophase_analysis::diff::{Class, Comparison};
use cophase_core::score::{Clarity, Interval};

use super::plate::{Group, Plate, Well};
use crate::diff::effect_titles;
use crate::wording::{count, counted, decimals, significant, timed, trimmed};

const NOTHING: &str = "–";

pub fn estimate(Interval { mean, low, high }: Interval) -> String {
    let [mean, low, high] = [mean, low, high].map(|value| decimals(value.into(), 2));
    if low == NOTHING { mean } else { format!("{mean} ({low} to {high})") }
}

pub fn probability(value: f64) -> String {
    if value < 0.001 { format!("{value:.0e}") } else { decimals(value, 3) }
}

pub fn headline(plate: &Plate) -> String {
    let Some(comparison) = plate.comparison else {
        let [clear, beyond] = [Clarity::Clear, Clarity::BeyondRange]
            .map(|kind| plate.groups.iter().map(|it| it.count(kind)).sum());
        let verb = if clear == 1 { "has" } else { "have" };
        let more =
            if beyond > 0 { format!(", and {} one beyond the range", count(beyond)) } else { String::new() };
        return format!(
            "{} of {} {verb} a clear period{more}",
            count(clear),
            counted(plate.wells().count(), plate.noun)
        );
    };
    let (reference, fdr) = (&comparison.reference().name, comparison.settings().fdr);
    let differences: Vec<_> =
        comparison.others().iter().flat_map(|it| it.differences.iter().flatten()).collect();
    let differing = differences.iter().filter(|it| Class::DIFFERENT.contains(&it.class)).count();
    let in_period = differences.iter().filter(|it| it.period.is_some_and(|it| it.q_value < fdr)).count();
    let other = &comparison.others()[0].name;
    match &differences[..] {
        _ if differences.iter().all(|it| it.q_value.is_nan()) => {
            format!("No group has replicate {}s, so none is tested", plate.noun)
        }
        [_] if in_period > 0 => format!("The period of {other} differs from that of {reference}"),
        [_] if differing > 0 => format!("The rhythm of {other} differs from that of {reference}"),
        [_] => format!("The rhythm of {other} is not shown to differ from that of {reference}"),
        all => {
            let periods =
                all.iter().any(|it| it.period.is_some()).then(|| format!(", and the period in {in_period}"));
            format!(
                "The rhythm differs from {reference} in {differing} of {}{}",
                counted(all.len(), "comparison"),
                periods.unwrap_or_default()
            )
        }
    }
}

/// In place of a period that some wells lack.
fn reason(plate: &Plate, wells: &[Well]) -> String {
    let beyond: Vec<f64> = wells
        .iter()
        .filter(|it| it.clarity() == Clarity::BeyondRange)
        .filter_map(|it| Some(it.wave?.period.into()))
        .collect();
    let range = plate.study.experiments[0].period;
    match beyond.iter().filter(|&&period| period > range.middle()).count() {
        _ if 2 * beyond.len() < wells.len() => "no clear rhythm".into(),
        long if long == beyond.len() => format!("over {}", trimmed(&decimals(range.longest, 2))),
        0 => format!("under {}", trimmed(&decimals(range.shortest, 2))),
        _ => Clarity::BeyondRange.name().into(),
    }
}

pub fn period(plate: &Plate, group: &Group) -> String {
    group.period().map_or_else(|| reason(plate, &group.wells), estimate)
}

pub fn groups(plate: &Plate) -> Vec<Vec<String>> {
    let (label, is_searched) =
        (|text: &str| timed(text, plate.study), !plate.study.experiments[0].period.is_fixed());
    type Column<'a> = (String, Box<dyn Fn(&Group) -> String + 'a>);
    let mut columns: Vec<Column> = vec![
        ("Group".into(), Box::new(|it| it.name.clone())),
        ("Clear".into(), Box::new(|it| format!("{} of {}", it.count(Clarity::Clear), it.wells.len()))),
    ];
    if is_searched {
        columns.push((label("Period"), Box::new(|it| period(plate, it))));
    }
    type Cell = fn(&Comparison, &Group) -> Option<String>;
    let changes: [(String, bool, Cell); 6] = [
        (label("Change"), is_searched, |_, it| Some(estimate(it.difference()?.period?.change))),
        ("Period q".into(), is_searched, |_, it| Some(probability(it.difference()?.period?.q_value))),
        (label("Peak shift"), true, |_, it| Some(estimate(it.difference()?.peak_shift))),
        ("Amplitude ×".into(), true, |comparison, it| {
            let (condition, gene) = it.difference().and(it.condition)?;
            let ratio = condition.amplitude(gene) / comparison.reference().amplitude(gene);
            Some(if gene == 0 { estimate(condition.clock.amplitude_ratio) } else { decimals(ratio, 2) })
        }),
        ("Rhythm q".into(), true, |_, it| Some(probability(it.difference()?.q_value))),
        ("Class".into(), true, |comparison, it| {
            let (condition, gene) = it.condition?;
            Some(
                it.difference()
                    .map_or("reference", |_| crate::diff::in_a_word(comparison, condition, gene))
                    .into(),
            )
        }),
    ];
    for (title, _, cell) in changes.into_iter().filter(|it| it.1) {
        let Some(comparison) = plate.comparison else { break };
        columns.push((title, Box::new(move |it| cell(comparison, it).unwrap_or_default())));
    }
    let row = |group: &Group| columns.iter().map(|column| column.1(group)).collect();
    [columns.iter().map(|column| column.0.clone()).collect()]
        .into_iter()
        .chain(plate.groups.iter().map(row))
        .collect()
}

pub fn wells(plate: &Plate) -> Vec<Vec<String>> {
    let label = |text: &str| timed(text, plate.study);
    let amplitude =
        if plate.study.is_signed() { "Amplitude (the file’s unit)" } else { "Amplitude (log2)" };
    let header = vec![
        "Name".into(),
        "Group".into(),
        label("Period"),
        label("Its error"),
        label("Peak"),
        amplitude.into(),
        "Left after a cycle".into(),
    ];
    let row = |group: &Group, well: &Well| {
        let clear = |part: fn(cophase_core::score::OwnWave) -> f32| {
            decimals(well.clear_wave().map_or(f32::NAN, part).into(), 2)
        };
        let period = well
            .clear_wave()
            .map_or_else(|| reason(plate, std::slice::from_ref(well)), |_| clear(|it| it.period));
        let amplitude = significant(well.wave.map_or(f32::NAN, |it| it.amplitude).into(), 3);
        let kept = clear(|it| (-it.damping * it.period).exp());
        vec![
            well.name.clone(),
            group.name.clone(),
            period,
            clear(|it| it.period_error),
            clear(|it| it.peak),
            amplitude,
            kept,
        ]
    };
    [header]
        .into_iter()
        .chain(plate.groups.iter().flat_map(|group| group.wells.iter().map(move |well| row(group, well))))
        .collect()
}

/// Of several factors. There is no row with one.
pub fn effects(comparison: &Comparison) -> Vec<Vec<String>> {
    let (titles, mut rows) = (
        effect_titles(&comparison.setup),
        vec![["Outcome", "Test", "Rhythm q", "Level q"].map(String::from).into()],
    );
    for (gene, interaction) in comparison.study.genes.iter().zip(&comparison.interactions) {
        let tests = titles.iter().zip(&interaction.effects);
        rows.extend(tests.map(|(title, it)| {
            vec![gene.clone(), title.clone(), probability(it.q_value), probability(it.level_q_value)]
        }));
    }
    rows
}
