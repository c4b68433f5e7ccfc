//! A row for each clock, with its shift and its amplitude ratio and their intervals.

use cophase_core::data::Dataset;
use cophase_core::score::Interval;

use crate::draw::palette::{BLUE, MUTED};
use crate::draw::{Axis, FULL_WIDTH, Figure, Line, Rect, Text};
use crate::wording::timed;

const ROW: f64 = 18.0;
const TALLEST: f64 = 2200.0;
const LONGEST_NAME: f64 = 190.0;

pub fn draw(title: &str, study: &Dataset, period: f64, clocks: &[(String, [Interval; 2])]) -> Figure {
    let mut figure = Figure::new(title, FULL_WIDTH);
    let names: Vec<Text> = clocks.iter().map(|it| Text::new(&it.0).right().within(LONGEST_NAME)).collect();
    let margin = names.iter().map(Text::width).fold(0.0, f64::max);
    let row = figure.row((ROW * clocks.len() as f64).min(TALLEST) + 56.0);
    let area = row.inset(margin, 0.0, 0.0, 0.0);
    let half_period = period / 2.0;
    let shift = timed("Shift: positive is later", study);
    let readings = [(&*shift, 0.0), ("Amplitude ratio", 1.0)];
    // An interval that has no end would squeeze the others.
    let widest = [period, clocks.iter().map(|it| 2.0 * f64::from(it.1[1].mean)).fold(2.0, f64::max)];
    let rows = Axis::linear(0.5 - clocks.len() as f64, 0.5).unmarked();
    let height = |place: usize| -(place as f64);
    let mut plotted = area;
    for (side, (label, unchanged)) in readings.into_iter().enumerate() {
        let intervals =
            clocks.iter().map(|it| it.1[side]).map(|it| [it.mean, it.low, it.high].map(f64::from));
        // An interval that ends before it starts runs through half a period.
        let stretches = |[_, low, high]: [f64; 3]| match low > high {
            true => vec![[-half_period, high], [low, half_period]],
            false => vec![[low, high]],
        };
        let x = Axis::around(
            intervals.clone().flat_map(stretches).flatten().map(|it| it.min(widest[side])).chain([unchanged]),
        )
        .label(label);
        let cell = Rect { x: area.x + side as f64 * area.width / 2.0, width: area.width / 2.0, ..area };
        let mut panel = figure.panel(cell, "", x, rows.clone());
        panel.vertical(unchanged, Line::dashed(MUTED, 1.0));
        for (place, interval) in intervals.enumerate() {
            for ends in stretches(interval) {
                panel.line(ends.map(|end| (end, height(place))), Line::solid(BLUE.faded(0.6), 2.0));
            }
            panel.dots([(interval[0], height(place))], 3.4, BLUE);
        }
        plotted = panel.area();
    }
    for (place, name) in names.into_iter().enumerate() {
        figure.text(area.x + 2.0, plotted.bottom() - rows.share(height(place)) * plotted.height, name);
    }
    figure
}
