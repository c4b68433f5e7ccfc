//! The power of planned designs.

use cophase_analysis::power::Forecast;

use crate::draw::palette::{self, GREY};
use crate::draw::{Axis, Figure, Key, Line};
use crate::wording::{count, counted};

/// The power that a study is usually planned for.
const CUSTOMARY: f64 = 0.8;

/// Each forecast comes with the condition whose changes it is of, if any. A condition gets a panel.
pub fn curves(forecasts: &[(Option<String>, Forecast)]) -> Figure {
    let panels: Vec<_> = forecasts.chunk_by(|a, b| a.0 == b.0).collect();
    let style = |design: usize| match design < palette::CATEGORIES.len() {
        true => Line::solid(palette::category(design), 1.8),
        false => Line::dashed(palette::category(design), 1.8),
    };
    let key = |(design, (_, forecast)): (usize, &(_, Forecast))| {
        let (plan, calls) = (&forecast.plan, count(forecast.calls.round() as usize));
        let calls = if panels.len() == 1 { format!(", about {calls} calls") } else { String::new() };
        (Key::Line(style(design)), format!("{} ({}{calls})", plan.name, counted(plan.times.len(), "sample")))
    };
    let mut figure = Figure::for_multiples("Power of the planned designs", panels.len());
    figure.legend(panels.iter().take(1).flat_map(|designs| designs.iter().enumerate().map(key)));
    let of_changes = forecasts.iter().any(|(condition, _)| condition.is_some());
    let label = if of_changes { "Swing of the difference (fold)" } else { "Peak-to-trough swing (fold)" };
    let ticks = [1.1, 1.25, 1.5, 2.0, 4.0].map(|fold: f64| (fold.log2(), fold.to_string()));
    for (designs, cell) in panels.iter().zip(figure.multiples(panels.len(), label, "Share found")) {
        let x = Axis::log(designs[0].1.curve.iter().map(|(swing, _)| swing.log2())).ticks(ticks.clone());
        let y = Axis::linear(0.0, 1.02).percent();
        let mut panel = figure.panel(cell, designs[0].0.as_deref().unwrap_or(""), x, y);
        panel.horizontal(CUSTOMARY, Line::dashed(GREY, 1.0));
        for (design, (_, forecast)) in designs.iter().enumerate() {
            panel.line(forecast.curve.iter().map(|&(swing, power)| (swing.log2(), power)), style(design));
        }
    }
    figure
}
