//! A gene's rhythm in each condition, over the reference's. `assets/curves.js` draws the same in the page.

use cophase_analysis::diff::{Comparison, Condition};
use cophase_core::data::{FileScale, Symbols};

use crate::TimeWriter;
use crate::diff::classes::in_a_word;
use crate::diff::subject::Subject;
use crate::draw::palette::{self, RED};
use crate::draw::{Colour, Figure, Key, Line};
use crate::figures::fitted_series::FittedSeries;
use crate::figures::gene_fits::headed;
use crate::figures::trace::{self, Frame, NOT_CALLED, Trace, detrended, overlay, scale_label};
use crate::timeline::{Cycle, Timeline};
use crate::wording::{q_value, significant};

const CLEAREST_GENES: usize = 8;
/// Up to this many conditions share a panel.
const MOST_OVERLAID: usize = 4;

/// The reference is dark. Many conditions share one colour, as each has a panel of its own.
pub fn colour(condition: usize, conditions: usize) -> Colour {
    if condition > 0 && conditions > MOST_OVERLAID { RED } else { palette::among(condition, conditions) }
}

/// A gene in one condition, with each of its series added by `add`.
fn traced(
    comparison: &Comparison,
    index: usize,
    gene: usize,
    add: impl Fn(Trace, &FittedSeries) -> Trace,
) -> Trace {
    let condition = &comparison.conditions[index];
    let blank = Trace::empty(colour(index, comparison.conditions.len()), condition.is_periodic(gene));
    let series =
        condition.place(gene).into_iter().flat_map(|place| FittedSeries::of(&condition.analysis, place));
    let mut trace = series.fold(blank, |trace, series| add(trace, &series));
    if comparison.setup.along.is_some() {
        // Both ends have all the samples. The first draws them, each in the colour of its number.
        trace.far_colour = Some(colour(1 - index, 2));
        if index > 0 {
            (trace.points, trace.weighed_down) = Default::default();
        }
    }
    trace
}

/// On the reference's clock.
fn folded(comparison: &Comparison, index: usize, gene: usize) -> Trace {
    let condition = &comparison.conditions[index];
    let frame = Frame { phase_offset: condition.phase_offset, ..Frame::of(&comparison.reference().analysis) };
    let trace = traced(comparison, index, gene, |trace, series| trace.with_folded(series, frame));
    match condition.place(gene) {
        Some(place) => trace.with_mean_wave(&condition.analysis, place, frame),
        None => trace,
    }
}

fn legend<'a>(figure: &mut Figure, comparison: &Comparison, traces: impl IntoIterator<Item = &'a Trace>) {
    let size = comparison.conditions.len();
    let names = comparison.conditions.iter().map(|it| it.name.as_str());
    let names: Vec<&str> = match size > MOST_OVERLAID {
        true => names.take(1).chain(["The condition"]).collect(),
        false => names.collect(),
    };
    let keys = names
        .into_iter()
        .enumerate()
        .map(|(index, name)| (Key::Line(Line::solid(colour(index, size), 1.6)), name));
    let between = comparison
        .setup
        .along
        .as_ref()
        .map(|_| (Key::Dot(colour(0, 2).towards(colour(1, 2), 0.5)), "A sample between them"));
    let others = [
        between,
        Some(NOT_CALLED),
        trace::weighed_down_key(traces),
        Timeline::of_first(&comparison.study).key(),
    ];
    figure.legend(keys.chain(others.into_iter().flatten()));
}

pub fn cycle(comparison: &Comparison) -> Cycle<'_> {
    let first = comparison.reference().analysis.dataset.experiments.first();
    Timeline::of(&comparison.study, first).folded(comparison.reference().period())
}

pub fn gene(comparison: &Comparison, gene: usize, symbols: &Symbols) -> Figure {
    let mut figure = headed("Rhythms", &comparison.study.genes[gene], symbols);
    let (size, cycle) = (comparison.conditions.len(), cycle(comparison));
    let folded: Vec<Trace> = (0..size).map(|index| folded(comparison, index, gene)).collect();
    let y = trace::heights(&folded);
    if size > MOST_OVERLAID {
        let (verdict, periodic) =
            (&comparison.verdicts[gene], folded.iter().filter(|it| it.periodic).count());
        let differs = if verdict.differs { "Differs" } else { "Not shown to differ" };
        figure.remark(&format!(
            "{differs} among conditions · {} · periodic in {periodic} of {size}",
            q_value(verdict.q_value)
        ));
        legend(&mut figure, comparison, &folded);
        let cells = figure.multiples(size, &cycle.label(), detrended(&comparison.study));
        for (index, (condition, cell)) in comparison.conditions.iter().zip(cells).enumerate() {
            let class = if index == 0 { "reference" } else { in_a_word(comparison, condition, gene) };
            let mut panel =
                figure.panel(cell, &format!("{}: {class}", condition.name), cycle.axis(), y.clone());
            match folded[index].samples() {
                0 => panel.excuse("Not measured"),
                _ => {
                    folded[0].draw_curve(&mut panel);
                    overlay(&mut panel, [&folded[index]]);
                }
            }
        }
        return figure;
    }
    comparison.others().iter().for_each(|condition| figure.remark(&verdict(comparison, condition, gene)));
    legend(&mut figure, comparison, &folded);
    let cells = figure.cells(2, 2, 270.0);
    let (x, y) = (cycle.axis().label(cycle.label()), y.label(detrended(&comparison.study)));
    overlay(&mut figure.panel(cells[0], "Folded onto one cycle", x, y), &folded);

    let (scale, timeline) =
        (FileScale::common(&comparison.study.experiments), Timeline::of_all(&comparison.study));
    let measure = |trace: Trace, series: &FittedSeries| trace.with_measured(series, series.in_common(scale));
    let measured: Vec<Trace> = (0..size).map(|index| traced(comparison, index, gene, measure)).collect();
    let x = timeline.axis(trace::times(&measured)).label(timeline.label());
    let y = trace::heights(&measured).label(scale_label(scale));
    overlay(&mut figure.panel(cells[1], "As measured", x, y), &measured);
    figure
}

fn verdict(comparison: &Comparison, condition: &Condition, gene: usize) -> String {
    let Some(difference) = condition.difference(gene) else {
        return format!("{}: not compared, for want of data on one side", condition.name);
    };
    let swing = |it: &Condition| {
        crate::wording::swing(
            &comparison.study,
            it.gene(gene).map_or(0.0, |it| 0.5 * it.0.crest().height) as f32,
        )
    };
    let (times, shift) =
        (TimeWriter::new(&comparison.study, comparison.reference().period()), difference.peak_shift);
    let shift = match comparison.cycles_in_both(condition, gene) {
        true => format!(" · cosine: {} ({})", times.shift(shift.mean.into()), times.shift_range(shift)),
        false => String::new(),
    };
    let level = format!(" · level × {}", significant(f64::from(difference.level_change.mean).exp2(), 2));
    let level = if comparison.study.is_signed() { "" } else { &level };
    format!(
        "{}: {} · {} · swing {} against {}{shift}{level}",
        condition.name,
        in_a_word(comparison, condition, gene),
        q_value(difference.q_value),
        swing(condition),
        swing(comparison.reference()),
    )
}

/// The first genes that differ. Among many conditions, each is drawn in the one where it differs most clearly.
pub fn clearest(Subject { comparison, ranked, symbols, .. }: &Subject) -> Option<Figure> {
    let differing = ranked.iter().take(CLEAREST_GENES).filter(|&&gene| comparison.verdicts[gene].differs);
    let genes: Vec<usize> = differing.copied().collect();
    genes.first()?;
    let size = comparison.conditions.len();
    let panel = |gene: usize| {
        let p_value =
            |index: &usize| comparison.conditions[*index].difference(gene).map_or(2.0, |it| it.p_value);
        let clearest = (1..size).min_by(|a, b| p_value(a).total_cmp(&p_value(b)))?;
        let (name, condition) =
            (symbols.label(&comparison.study.genes[gene]), &comparison.conditions[clearest]);
        let (title, drawn): (String, Vec<usize>) = match size {
            2 => (format!("{name}: {}", in_a_word(comparison, condition, gene)), vec![0, 1]),
            3..=MOST_OVERLAID => (name, (0..size).collect()),
            _ => (format!("{name} in {}", condition.name), vec![0, clearest]),
        };
        Some((title, drawn.into_iter().map(|index| folded(comparison, index, gene)).collect()))
    };
    let panels: Vec<(String, Vec<Trace>)> = genes.into_iter().filter_map(panel).collect();
    let (mut figure, cycle) =
        (Figure::for_multiples("The clearest differences", panels.len()), cycle(comparison));
    legend(&mut figure, comparison, panels.iter().flat_map(|(_, traces)| traces));
    for ((title, traces), cell) in
        panels.iter().zip(figure.multiples(panels.len(), &cycle.label(), detrended(&comparison.study)))
    {
        overlay(&mut figure.panel(cell, title, cycle.axis(), trace::heights(traces)), traces);
    }
    Some(figure)
}
