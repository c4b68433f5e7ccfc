//! A gene's rhythm in each condition, over the reference's. `assets/curves.js` draws the same in the page.

use std::f64::consts::TAU;

use cophase_analysis::diff::{Comparison, Condition};
use cophase_core::score::Interval;

use crate::diff::subject::Subject;
use crate::draw::palette::{self, INK, MUTED, RED};
use crate::draw::{Axis, Colour, FULL_WIDTH, Figure, Key, Line, Panel, Text};
use crate::figures::gene_fits::{FittedSeries, MeanWave};
use crate::wording::{Aliases, decimals, fold_swing, significant, timed, unit};

const CLEAREST_GENES: usize = 8;
/// Up to this many conditions share a panel.
const MOST_OVERLAID: usize = 4;

/// The reference is dark. Many conditions share one colour, as each has a panel of its own.
pub fn colour(condition: usize, conditions: usize) -> Colour {
    match condition {
        0 => INK,
        _ if conditions > MOST_OVERLAID => RED,
        _ => [RED, palette::SKY, palette::GREEN][condition - 1],
    }
}

/// A gene's points and curves in one condition.
struct Trace {
    points: Vec<(f64, f64)>,
    /// A point that is not finite parts two curves.
    curve: Vec<(f64, f64)>,
    colour: Colour,
    periodic: bool,
}

impl Trace {
    fn empty(comparison: &Comparison, index: usize, gene: usize) -> Self {
        let (colour, periodic) =
            (colour(index, comparison.conditions.len()), comparison.conditions[index].is_periodic(gene));
        Self { points: Vec::new(), curve: Vec::new(), colour, periodic }
    }

    /// Each sample less its trend, at its place in the reference's cycle, around the average fitted rhythm.
    fn folded(comparison: &Comparison, index: usize, gene: usize) -> Self {
        let (condition, reference) = (&comparison.conditions[index], comparison.reference());
        let mut trace = Self::empty(comparison, index, gene);
        let Some(place) = condition.place(gene) else { return trace };
        let (start, period) = (reference.analysis.dataset.experiments[0].start(), reference.period());
        let time_of = |angle: f64| start + (angle - condition.phase_offset) * period / TAU;

        for series in FittedSeries::of(&condition.analysis, place) {
            for (elapsed, value) in series.samples().filter(|point| point.1.is_finite()) {
                let time = within_cycle(time_of(series.clock.angle_at(elapsed)), period);
                trace.points.push((time, value - series.score.trend.at(elapsed)));
            }
        }
        let angle = |time: f64| TAU * (time - start) / period + condition.phase_offset;
        trace.curve = MeanWave::new(&condition.analysis, place).cycle(period, angle);
        trace
    }

    /// At the times of sampling, and around the condition's level.
    fn measured(comparison: &Comparison, index: usize, gene: usize) -> Self {
        let (condition, mut trace) = (&comparison.conditions[index], Self::empty(comparison, index, gene));
        let (Some(place), Some(level)) = (condition.place(gene), condition.levels[gene]) else {
            return trace;
        };
        for series in FittedSeries::of(&condition.analysis, place) {
            let (start, span) = (series.experiment.start(), series.experiment.span());
            let raised = |(elapsed, value): (f64, f64)| (start + elapsed, value + f64::from(level.mean));
            let steps = (48.0 * span / series.clock.period).clamp(72.0, 600.0) as usize;
            let times = (0..=steps).map(|step| step as f64 / steps as f64 * span);
            trace.points.extend(series.samples().map(raised));
            trace.curve.extend(times.map(|elapsed| raised((elapsed, series.curve(elapsed)))));
            trace.curve.push((f64::NAN, f64::NAN));
        }
        trace
    }

    fn draw_curve(&self, panel: &mut Panel) {
        let line = if self.periodic { Line::solid(self.colour, 1.6) } else { Line::dashed(self.colour, 1.2) };
        panel.line(self.curve.iter().copied(), line);
    }
}

/// Rounding must not send a sample at the start of the cycle to its end.
fn within_cycle(time: f64, period: f64) -> f64 {
    (time + 1e-6 * period).rem_euclid(period)
}

fn extent<'a>(traces: impl IntoIterator<Item = &'a Trace>, side: fn(&(f64, f64)) -> f64) -> Axis {
    Axis::around(traces.into_iter().flat_map(|trace| trace.points.iter().chain(&trace.curve)).map(side))
}

fn overlay<'a>(mut panel: Panel, traces: impl IntoIterator<Item = &'a Trace> + Clone) {
    for trace in traces.clone() {
        panel.dots(trace.points.iter().copied(), 2.1, trace.colour.faded(0.6));
    }
    traces.into_iter().for_each(|trace| trace.draw_curve(&mut panel));
}

fn legend(figure: &mut Figure, comparison: &Comparison) {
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
    figure.legend(keys.chain([(Key::Line(Line::dashed(MUTED, 1.2)), "Not called periodic")]));
}

fn cycle(comparison: &Comparison) -> Axis {
    Axis::linear(0.0, comparison.reference().period()).padded(0.02).cyclic()
}

pub fn gene(comparison: &Comparison, gene: usize, aliases: &Aliases) -> Figure {
    let name = aliases.label(&comparison.study.genes[gene]);
    let mut figure = Figure::new(&format!("Rhythms of {name}"), FULL_WIDTH);
    let header = figure.row(24.0);
    figure.text(header.x + 2.0, header.middle().1, Text::heading(name).size(15.0).within(header.width - 2.0));
    let size = comparison.conditions.len();
    let all = |make: fn(&Comparison, usize, usize) -> Trace| -> Vec<Trace> {
        (0..size).map(|index| make(comparison, index, gene)).collect()
    };
    let (folded, x_label) = (all(Trace::folded), timed("Time in the cycle", &comparison.study));
    let y = extent(&folded, |point| point.1);
    if size > MOST_OVERLAID {
        let (verdict, periodic) =
            (&comparison.verdicts[gene], folded.iter().filter(|it| it.periodic).count());
        let differs = if verdict.differs { "Differs" } else { "Not shown to differ" };
        figure.remark(&format!(
            "{differs} among conditions · {} · periodic in {periodic} of {size}",
            q_value(verdict.q_value)
        ));
        legend(&mut figure, comparison);
        let cells = figure.multiples(size, &x_label, "Detrended (log2)");
        for (index, (condition, cell)) in comparison.conditions.iter().zip(cells).enumerate() {
            let class = if index == 0 { "reference" } else { condition.class(gene).name() };
            let mut panel =
                figure.panel(cell, &format!("{}: {class}", condition.name), cycle(comparison), y.clone());
            match folded[index].points.is_empty() {
                true => panel.excuse("Not measured"),
                false => {
                    folded[0].draw_curve(&mut panel);
                    overlay(panel, [&folded[index]]);
                }
            }
        }
        return figure;
    }
    comparison.others().iter().for_each(|condition| figure.remark(&verdict(comparison, condition, gene)));
    legend(&mut figure, comparison);
    let (cells, measured) = (figure.cells(2, 2, 270.0), all(Trace::measured));
    let (x, y) = (cycle(comparison).label(x_label), y.label("Detrended (log2)"));
    overlay(figure.panel(cells[0], "Folded onto one cycle", x, y), &folded);
    let x = extent(&measured, |point| point.0).cyclic().label(timed("Time", &comparison.study));
    let y = extent(&measured, |point| point.1).label("Expression (log2)");
    overlay(figure.panel(cells[1], "As measured", x, y), &measured);
    figure
}

fn q_value(q: f64) -> String {
    if q < 0.001 { "q < 0.001".into() } else { format!("q = {}", significant(q, 2)) }
}

fn verdict(comparison: &Comparison, condition: &Condition, gene: usize) -> String {
    let Some(difference) = &condition.differences[gene] else {
        return format!("{}: not compared, for want of data on one side", condition.name);
    };
    let swing =
        |it: &Condition| significant(it.gene(gene).map_or(f64::NAN, |it| fold_swing(it.0.amplitude.mean)), 3);
    let Interval { mean, low, high } = difference.peak_shift;
    let [mean, low, high] = [mean, low, high].map(|time| decimals(time.into(), 1));
    let shift = match comparison.cycles_in_both(condition, gene) {
        true => format!(" · peak shift {mean}{} ({low} to {high})", unit(&comparison.study)),
        false => String::new(),
    };
    format!(
        "{}: {} · {} · swing {}-fold against {}{shift} · level × {}",
        condition.name,
        difference.class.name(),
        q_value(difference.q_value),
        swing(condition),
        swing(comparison.reference()),
        significant(f64::from(difference.level_change.mean).exp2(), 2),
    )
}

/// The first genes that differ. Among many conditions, each is drawn in the one where it differs most clearly.
pub fn clearest(Subject { comparison, ranked, aliases, .. }: &Subject) -> Option<Figure> {
    let differing = ranked.iter().take(CLEAREST_GENES).filter(|&&gene| comparison.verdicts[gene].differs);
    let genes: Vec<usize> = differing.copied().collect();
    genes.first()?;
    let size = comparison.conditions.len();
    let mut figure = Figure::for_multiples("The clearest differences", genes.len());
    legend(&mut figure, comparison);
    let cells =
        figure.multiples(genes.len(), &timed("Time in the cycle", &comparison.study), "Detrended (log2)");
    for (gene, cell) in genes.into_iter().zip(cells) {
        let p_value = |index: &usize| {
            comparison.conditions[*index].differences[gene].as_ref().map_or(2.0, |it| it.p_value)
        };
        let clearest = (1..size).min_by(|a, b| p_value(a).total_cmp(&p_value(b)))?;
        let (name, condition) =
            (aliases.label(&comparison.study.genes[gene]), &comparison.conditions[clearest]);
        let (title, drawn): (String, Vec<usize>) = match size {
            2 => (format!("{name}: {}", condition.class(gene).name()), vec![0, 1]),
            3..=MOST_OVERLAID => (name, (0..size).collect()),
            _ => (format!("{name} in {}", condition.name), vec![0, clearest]),
        };
        let traces: Vec<Trace> =
            drawn.into_iter().map(|index| Trace::folded(comparison, index, gene)).collect();
        overlay(figure.panel(cell, &title, cycle(comparison), extent(&traces, |point| point.1)), &traces);
    }
    Some(figure)
}
