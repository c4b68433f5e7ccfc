//! Each condition's shift and amplitude against the reference, with intervals.

use cophase_analysis::diff::{Comparison, WholeClock};
use cophase_core::score::Interval;

use crate::draw::palette::{BLUE, MUTED};
use crate::draw::{Axis, FULL_WIDTH, Figure, Line, Rect, Text};
use crate::wording::timed;

const ROW: f64 = 20.0;
const LONGEST_NAME: f64 = 170.0;

/// With one condition beside the reference, the page says it in words.
pub fn intervals(comparison: &Comparison) -> Option<Figure> {
    let others = comparison.others();
    if others.len() < 2 || others.iter().all(|it| it.clock.amplitude_ratio.mean.is_nan()) {
        return None;
    }
    let name = &comparison.reference().name;
    let mut figure = Figure::new(&format!("The whole clock against {name}"), FULL_WIDTH);
    let names: Vec<Text> = others.iter().map(|it| Text::new(&it.name).right().within(LONGEST_NAME)).collect();
    let margin = names.iter().map(Text::width).fold(0.0, f64::max);
    let row = figure.row(ROW * others.len() as f64 + 56.0);
    let area = row.inset(margin, 0.0, 0.0, 0.0);
    let half_period = comparison.reference().period() / 2.0;
    let shift = timed("Shift: positive is later", &comparison.study);
    type Reading<'a> = (&'a str, f64, fn(&WholeClock) -> Interval);
    let readings: [Reading; 2] =
        [(&shift, 0.0, |it| it.shift), ("Amplitude ratio", 1.0, |it| it.amplitude_ratio)];
    let rows = Axis::linear(0.5 - others.len() as f64, 0.5).unmarked();
    let height = |place: usize| -(place as f64);
    let mut plotted = area;
    for (side, (label, unchanged, read)) in readings.into_iter().enumerate() {
        let intervals =
            others.iter().map(|it| read(&it.clock)).map(|it| [it.mean, it.low, it.high].map(f64::from));
        // An interval that ends before it starts runs through half a period.
        let stretches = |[_, low, high]: [f64; 3]| match low > high {
            true => vec![[-half_period, high], [low, half_period]],
            false => vec![[low, high]],
        };
        let x = Axis::around(intervals.clone().flat_map(stretches).flatten().chain([unchanged])).label(label);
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
    Some(figure)
}
