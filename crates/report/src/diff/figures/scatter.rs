//! Peak against peak, and amplitude against amplitude: a panel for each condition, and a dot for each gene.

use cophase_analysis::diff::{Class, Comparison, Condition};

use crate::diff::classes::{SHOWN, colour, title};
use crate::draw::palette::INK;
use crate::draw::{Axis, Figure, Key, Line};
use crate::summaries::{quantiles, thinned};
use crate::wording::timed;

/// More dots in a figure would hide each other, and slow the page.
const MOST_DOTS: usize = 30_000;
/// In log2 from trough to peak. Smaller swings are drawn here.
const LEAST_SWING: f64 = 0.03;

type Dots = Vec<(Class, (f64, f64))>;

/// Only a gene with a rhythm on both sides has two peaks.
pub fn peak_times(comparison: &Comparison) -> Option<Figure> {
    let reference = comparison.reference();
    let place = |condition: &Condition, gene| {
        let [x, y] = [reference, condition].map(|it| comparison.aligned_peak_time(it, gene));
        x.zip(y).filter(|_| comparison.cycles_in_both(condition, gene))
    };
    let axis = Axis::linear(0.0, reference.period()).cyclic();
    let labels = [&reference.name, &other_name(comparison)];
    let labels = labels.map(|name| timed(&format!("Peak in {name}"), &comparison.study));
    draw("Peak against peak", comparison, &dots(comparison, place), &axis, labels)
}

pub fn amplitudes(comparison: &Comparison) -> Option<Figure> {
    let reference = comparison.reference();
    let place = |condition: &Condition, gene| {
        let swing =
            |it: &Condition| Some((2.0 * f64::from(it.gene(gene)?.0.amplitude.mean)).max(LEAST_SWING));
        let cycles = reference.is_periodic(gene) || condition.is_periodic(gene);
        let shown = cycles || !matches!(condition.class(gene), Class::None | Class::Unclear);
        swing(reference).zip(swing(condition)).filter(|_| shown)
    };
    let dots = dots(comparison, place);
    let [least, most] = quantiles(dots.iter().flatten().flat_map(|&(_, (x, y))| [x, y]), [0.0, 1.0]);
    let folds = [1.03, 1.1, 1.5, 4.0, 64.0];
    let axis = Axis::log([least.min(0.1), most.max(2.1)])
        .ticks(folds.map(|fold: f64| (fold.log2(), fold.to_string())));
    let labels = [&reference.name, &other_name(comparison)].map(|name| format!("Fold swing in {name}"));
    draw("Amplitude against amplitude", comparison, &dots, &axis, labels)
}

fn other_name(comparison: &Comparison) -> String {
    match comparison.others() {
        [only] => only.name.clone(),
        _ => "the condition".into(),
    }
}

fn dots(comparison: &Comparison, place: impl Fn(&Condition, usize) -> Option<(f64, f64)>) -> Vec<Dots> {
    let of_condition = |condition: &Condition| {
        let genes = 0..comparison.study.genes.len();
        let all: Dots =
            genes.filter_map(|gene| Some((condition.class(gene), place(condition, gene)?))).collect();
        thinned(&all, MOST_DOTS.div_ceil(comparison.others().len())).copied().collect()
    };
    comparison.others().iter().map(of_condition).collect()
}

fn draw(
    name: &str,
    comparison: &Comparison,
    dots: &[Dots],
    axis: &Axis,
    labels: [String; 2],
) -> Option<Figure> {
    let fullest = dots.iter().map(Vec::len).max().filter(|&count| count > 0)?;
    let mut figure = Figure::for_multiples(name, dots.len());
    let present = SHOWN.into_iter().filter(|&class| dots.iter().flatten().any(|dot| dot.0 == class));
    figure.legend(present.map(|class| (Key::Dot(colour(class)), title(class))));
    let (cells, [x, y]) = match dots.len() {
        1 => (vec![figure.row(370.0)], labels.map(|label| axis.clone().label(label))),
        count => (figure.multiples(count, &labels[0], &labels[1]), [axis.clone(), axis.clone()]),
    };
    let crowding = fullest as f64 / (cells[0].width * cells[0].height);
    let (radius, opacity) = match crowding {
        ..0.002 => (2.6, 0.85),
        ..0.02 => (1.7, 0.7),
        _ => (1.2, 0.55),
    };
    for ((condition, own), cell) in comparison.others().iter().zip(dots).zip(cells) {
        let heading = if dots.len() == 1 { "" } else { &condition.name };
        let mut panel = figure.panel(cell, heading, x.clone(), y.clone());
        let of_class = |class: Class| own.iter().filter(move |dot| dot.0 == class).map(|dot| dot.1);
        // A rare class goes on top, and what is unclear underneath.
        let mut order = SHOWN;
        order.sort_by_key(|&class| (class != Class::Unclear, usize::MAX - of_class(class).count()));
        for class in order {
            panel.dots(of_class(class), radius, colour(class).faded(opacity));
        }
        panel.line([0.0, 1.0].map(|end| (axis.value_at(end), axis.value_at(end))), Line::dashed(INK, 0.9));
    }
    Some(figure)
}
