//! Each group's traces, and each well's period.

use std::collections::BTreeMap;

use cophase_core::score::Clarity;

use super::plate::{Group, Plate, Well};
use super::tables;
use crate::draw::palette::{self, BLUE, FAINT, INK, MUTED};
use crate::draw::{Axis, Colour, FULL_WIDTH, Figure, Key, Line, Text};
use crate::timeline::Timeline;
use crate::wording::{counted, timed};

/// Of the traces. The periods have room for twice as many.
pub const MOST_GROUPS: usize = 48;
/// A trace is drawn through the means of so many stretches of its time.
const POINTS: f64 = 160.0;
const MOST_TRACES: usize = 48;

type Points = Vec<(f64, f64)>;

fn colour(plate: &Plate, group: usize) -> Colour {
    if plate.comparison.is_some() && plate.groups.len() <= 8 {
        palette::among(group, plate.groups.len())
    } else {
        BLUE
    }
}

fn averaged(points: impl Iterator<Item = (f64, f64)>, step: f64) -> Points {
    let mut sums: BTreeMap<i64, [f64; 3]> = BTreeMap::new();
    for (time, value) in points.filter(|point| point.1.is_finite()) {
        let sum = sums.entry((time / step).floor() as i64).or_default();
        *sum = [sum[0] + time, sum[1] + value, sum[2] + 1.0];
    }
    sums.into_values().map(|[time, value, count]| (time / count, value / count)).collect()
}

/// Less the mean of the cycle around each point, which half a cycle at each end lacks.
fn detrended(points: &Points, period: f64) -> Points {
    let is_inside =
        |time: f64| time - points[0].0 >= 0.5 * period && points[points.len() - 1].0 - time >= 0.5 * period;
    let less_mean = |&(time, value): &(f64, f64)| {
        let [from, to] = [-0.5, 0.5].map(|side| points.partition_point(|it| it.0 < time + side * period));
        (time, value - points[from..to].iter().map(|it| it.1).sum::<f64>() / (to - from) as f64)
    };
    points.iter().filter(|point| is_inside(point.0)).map(less_mean).collect()
}

pub fn traces(plate: &Plate) -> Option<Figure> {
    let (groups, timeline) =
        (&plate.groups[..plate.groups.len().min(MOST_GROUPS)], Timeline::of_all(plate.study));
    let ends = || plate.wells().flat_map(|well| [well.times[0], well.times[well.times.len() - 1]]);
    let step = (ends().reduce(f64::max)? - ends().reduce(f64::min)?) / POINTS;
    let of_well = |group: &Group, well: &Well| {
        let points =
            averaged(well.times.iter().copied().zip(well.values.iter().map(|&value| value.into())), step);
        let period =
            well.clear_wave().map_or(plate.study.experiments[0].period.middle(), |it| it.period.into());
        [
            points.iter().map(|&(time, value)| (time, group.scale.in_file(value))).collect(),
            detrended(&points, period),
        ]
    };
    let lines: Vec<Vec<[Points; 2]>> =
        groups.iter().map(|group| group.wells.iter().map(|well| of_well(group, well)).collect()).collect();
    let mut figure = Figure::new(&format!("The traces of each group’s {}s", plate.noun), FULL_WIDTH);
    let keys = [
        (Key::Line(Line::solid(MUTED.faded(0.4), 0.7)), format!("One {}", plate.noun)),
        (Key::Line(Line::solid(MUTED, 1.8)), "Their mean".into()),
    ];
    figure.legend(keys.into_iter().chain(timeline.key().map(|(key, name)| (key, name.into()))));
    let labels = ["As measured", crate::figures::trace::detrended(plate.study)];
    let cells = figure.cells(2 * groups.len(), 2, if groups.len() > 6 { 150.0 } else { 200.0 });
    let gene = |group: &Group| group.condition.map(|it| it.1);
    for (index, group) in groups.iter().enumerate() {
        for (side, label) in labels.into_iter().enumerate() {
            // Detrended traces of one outcome share their scale.
            let alike = (0..groups.len())
                .filter(|&other| other == index || side == 1 && gene(&groups[other]) == gene(group));
            let y = Axis::around(
                alike.flat_map(|other| &lines[other]).flat_map(|well| &well[side]).map(|point| point.1),
            );
            let title = if side == 0 {
                format!("{}: {}", group.name, counted(group.wells.len(), plate.noun))
            } else {
                " ".into()
            };
            let mut panel = figure.panel(
                cells[2 * index + side],
                &title,
                timeline.axis(ends()).label(timeline.label()),
                y.label(label),
            );
            for well in lines[index].iter().step_by(lines[index].len().div_ceil(MOST_TRACES).max(1)) {
                panel.line(well[side].iter().copied(), Line::solid(colour(plate, index).faded(0.3), 0.6));
            }
            panel.line(
                averaged(lines[index].iter().flat_map(|well| well[side].iter().copied()), step),
                Line::solid(colour(plate, index), 1.6),
            );
        }
    }
    Some(figure)
}

pub fn periods(plate: &Plate) -> Option<Figure> {
    const NAME_WIDTH: f64 = 170.0;
    const NOTE_WIDTH: f64 = 150.0;
    plate.wells().find_map(Well::clear_wave).filter(|_| !plate.study.experiments[0].period.is_fixed())?;
    let groups = &plate.groups[..plate.groups.len().min(2 * MOST_GROUPS)];
    let are_single = groups.iter().all(|group| group.wells.len() == 1);
    let mut figure = Figure::new(&format!("The period of each {}", plate.noun), FULL_WIDTH);
    let mean = match (are_single, plate.comparison) {
        (true, _) => "Its 95% interval",
        (false, Some(_)) => "The group’s mean, with its 95% interval",
        (false, None) => "The group’s mean",
    };
    figure.legend([
        (Key::Dot(MUTED), format!("One {}", plate.noun)),
        (Key::Line(Line::solid(INK, 1.4)), mean.into()),
    ]);
    let ends = groups.iter().filter_map(Group::period).flat_map(|it| [it.low, it.high]);
    let range = plate.study.experiments[0].period;
    let shown = ends.chain(plate.wells().filter_map(|well| Some(well.clear_wave()?.period))).map(f64::from);
    let x = Axis::around(shown.map(|period| period.clamp(range.shortest, range.longest)))
        .label(timed("Period", plate.study));
    let cell = figure.row(if are_single { 17.0 } else { 44.0 } * groups.len() as f64 + 54.0).inset(
        NAME_WIDTH - 32.0,
        0.0,
        NOTE_WIDTH,
        0.0,
    );
    let mut panel = figure.panel(cell, "", x, Axis::linear(0.0, groups.len() as f64).unmarked());
    for (index, group) in groups.iter().enumerate() {
        let y = (groups.len() - index) as f64 - 0.5;
        panel.horizontal(y, Line::solid(FAINT, 0.8));
        // The golden ratio spreads any number of dots evenly.
        let jitter = |place: usize| 0.6 * ((0.5 + 0.618 * place as f64).fract() - 0.5);
        let dots = group
            .wells
            .iter()
            .filter_map(Well::clear_wave)
            .enumerate()
            .map(|(place, it)| (it.period.into(), y + jitter(place)));
        panel.dots(dots, 2.8, colour(plate, index).faded(0.6));
        if let Some(period) = group.period() {
            panel.line([period.low, period.high].map(|end| (end.into(), y)), Line::solid(INK, 1.4));
            panel.line([-0.3, 0.3].map(|side| (period.mean.into(), y + side)), Line::solid(INK, 1.4));
        }
    }
    let area = panel.area();
    for (index, group) in groups.iter().enumerate() {
        let y = area.y + area.height * (index as f64 + 0.5) / groups.len() as f64;
        figure.text(area.x - 8.0, y, Text::new(&group.name).right().within(area.x - 10.0));
        let note = match (group.period(), group.difference().and_then(|it| it.period)) {
            (None, _) => tables::period(plate, group),
            (_, Some(it)) if it.q_value.is_finite() => format!(
                "{:+.2}, q = {}",
                it.change.mean,
                tables::probability(it.q_value)
            )
            .replacen('-', "−", usize::from(it.change.mean < 0.0)),
            _ if group.count(Clarity::Clear) < group.wells.len() => {
                format!("{} of {} clear", group.count(Clarity::Clear), group.wells.len())
            }
            _ => continue,
        };
        figure.text(area.right() + 14.0, y, Text::minor(note).within(NOTE_WIDTH - 4.0));
    }
    Some(figure)
}
