//! The samples on a clock face, against their stated times, and under each gene's wave.

use std::f64::consts::TAU;

use cophase_analysis::time::{SampleTime, Timing};
use cophase_core::data::Symbols;
use cophase_core::score::Interval;

use super::Words;
use crate::draw::palette::{self, GREY, INK};
use crate::draw::{Axis, Colour, FULL_WIDTH, Figure, HALF_WIDTH, Key, Line, Text};
use crate::figures::dial::Dial;
use crate::wording::counted;

const HEIGHT: f64 = 330.0;
const MOST_GENES: usize = 24;
/// More samples than this are drawn small, and without their intervals.
const FEW_SAMPLES: usize = 16;

/// The samples that have a fitted time, with their places and colours.
fn timed(timing: &Timing) -> impl Iterator<Item = (usize, &SampleTime, Interval, Colour)> + Clone {
    let samples = timing.samples.iter().zip(&timing.cohort.members).enumerate();
    samples
        .filter_map(|(place, (it, member))| Some((place, it, it.fitted?, colour(timing, member.condition))))
}

fn colour(timing: &Timing, condition: usize) -> Colour {
    palette::category(if timing.conditions.len() <= palette::CATEGORIES.len() { condition } else { 0 })
}

/// A dot's radius and opacity.
fn dot(timing: &Timing) -> (f64, f64) {
    match timing.timed() {
        ..=FEW_SAMPLES => (3.5, 1.0),
        count if count <= 200 => (2.4, 0.75),
        _ => (1.5, 0.45),
    }
}

fn begin(timing: &Timing, title: &str, width: f64) -> Figure {
    let mut figure = Figure::new(title, width);
    if (2..=palette::CATEGORIES.len()).contains(&timing.conditions.len()) {
        figure.legend(
            timing.conditions.iter().enumerate().map(|(at, it)| (Key::Dot(colour(timing, at)), &it.name)),
        );
    }
    figure
}

/// The built-in clock's mice had their lights off at ZT12.
fn nights(timing: &Timing) -> Vec<(f64, f64)> {
    if timing.is_built_in { vec![(12.0, 24.0)] } else { Vec::new() }
}

fn label(timing: &Timing, name: &str) -> String {
    timing.template.unit.map_or(name.into(), |unit| format!("{name} ({})", unit.symbol()))
}

fn cycle(timing: &Timing) -> Axis {
    Axis::linear(0.0, timing.template.period).padded(0.02).cyclic()
}

/// A sample lies as far from the middle as its clock is strong.
pub fn clock_face(timing: &Timing) -> Figure {
    let (mut figure, (size, opacity)) = (begin(timing, "The samples on the clock", HALF_WIDTH), dot(timing));
    let (dial, unit) = (Dial::new(&mut figure, HEIGHT, timing.template.period), Words::new(timing).unit);
    dial.draw(&mut figure, &nights(timing), |number| format!("{number}{unit}"));
    let strength = |it: &SampleTime| it.strength.map_or(0.0, |it| f64::from(it.mean));
    let rim = 1.1 * timed(timing).map(|it| strength(it.1)).fold(1.1, f64::max);
    let ring: Vec<_> = dial.arc((0.0, dial.period), dial.radius / rim, 96).collect();
    figure.line(ring, Line::dashed(GREY, 0.8));
    for (_, sample, Interval { mean, low, high }, colour) in timed(timing) {
        let length = dial.radius * strength(sample) / rim;
        if timing.timed() <= FEW_SAMPLES {
            let span = (low.into(), f64::from(low) + f64::from(high - low).rem_euclid(dial.period));
            figure.line(dial.arc(span, length, 48), Line::solid(colour.faded(0.4), 1.4));
        }
        figure.dots([dial.at(mean.into(), length)], size, colour.faded(opacity));
    }
    let untimed = timing.samples.len() - timing.timed();
    if untimed > 0 {
        let (x, y) = figure.row(20.0).middle();
        figure.text(
            x,
            y,
            Text::minor(format!("Not drawn: {} with no fitted time", counted(untimed, "sample"))).centred(),
        );
    }
    figure
}

pub fn against_stated(timing: &Timing) -> Option<Figure> {
    let (period, (size, opacity)) = (timing.template.period, dot(timing));
    let point = |(_, it, _, colour): (_, &SampleTime, _, _)| {
        let stated = it.stated?.rem_euclid(period);
        Some(((stated, stated + it.offset?), colour))
    };
    let points: Vec<((f64, f64), Colour)> = timed(timing).filter_map(point).collect();
    // About the usual offset, so that a cohort half a cycle away is one band and not two.
    let (sin, cos) = points
        .iter()
        .map(|((x, y), _)| (TAU * (y - x) / period).sin_cos())
        .reduce(|a, b| (a.0 + b.0, a.1 + b.1))?;
    let usual = sin.atan2(cos) * period / TAU;
    let near = |(x, y): (f64, f64)| (x, y - period * ((y - x - usual) / period).round());
    let y = Axis::around(points.iter().map(|it| near(it.0).1).chain([0.0, period])).cyclic();
    let around_cycle = |(time, text): (f64, String)| {
        let turns = (time / period).floor();
        (
            time,
            if turns == 0.0 {
                text
            } else {
                crate::wording::trimmed(&format!("{:.1}", time - turns * period)).into()
            },
        )
    };
    let ticks: Vec<_> = y.marks(7.0).into_iter().map(around_cycle).collect();
    let mut figure = begin(timing, "Fitted against stated times", HALF_WIDTH);
    let (cell, x) = (figure.row(HEIGHT), cycle(timing).label(label(timing, "Stated time")));
    let mut panel = figure.panel(cell, "", x, y.ticks(ticks).label(label(timing, "Fitted time")));
    panel.line([(0.0, 0.0), (period, period)], Line::dashed(GREY, 0.8));
    points.iter().for_each(|&(point, colour)| panel.dots([near(point)], size, colour.faded(opacity)));
    Some(figure)
}

pub fn genes(timing: &Timing) -> Option<Figure> {
    timed(timing).next()?;
    let (study, period, (size, opacity)) = (&timing.cohort.study, timing.template.period, dot(timing));
    let (symbols, count) = (Symbols::new(study), timing.genes.len().min(MOST_GENES));
    let mut figure = begin(timing, "The clock’s genes against the fitted time", FULL_WIDTH);
    let cells =
        figure.grid(count, 5, 125.0, [&label(timing, "Fitted time"), "Expression about its level (log2)"]);
    for ((found, gene), cell) in timing.genes.iter().zip(&timing.template.genes).zip(cells) {
        let wave =
            (0..=72).map(|step| f64::from(step) / 72.0).map(|turn| (turn * period, gene.at(TAU * turn)));
        let point = |(place, _, time, colour): (usize, _, Interval, _)| {
            ((f64::from(time.mean), f64::from(found.values[place])), colour)
        };
        let points: Vec<((f64, f64), Colour)> =
            timed(timing).map(point).filter(|it| !it.0.1.is_nan()).collect();
        let y = Axis::around(wave.clone().chain(points.iter().map(|it| it.0)).map(|it| it.1));
        let title =
            if timing.is_built_in { gene.names[0].clone() } else { symbols.label(&study.genes[found.gene]) };
        let mut panel = figure.panel(cell, &title, cycle(timing).shaded(nights(timing)), y);
        for run in points.chunk_by(|a, b| a.1 == b.1) {
            panel.dots(run.iter().map(|it| it.0), 0.75 * size, run[0].1.faded(opacity));
        }
        panel.line(wave, Line::solid(INK, 1.2));
    }
    Some(figure)
}
