//! How often an experiment that was left out confirms the peak time that the others give.

use cophase_analysis::evaluate::{HeldOutAgreement, HeldOutBin};

use crate::draw::palette::{BLUE, INK, SKY};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line};

const POOLED: Line = Line::solid(BLUE, 2.2);
const SINGLE: Line = Line::solid(SKY.faded(0.6), 1.0);
const CHANCE: Line = Line::dashed(INK, 1.3);

fn points(bins: &[HeldOutBin], height: fn(&HeldOutBin) -> f64) -> impl Iterator<Item = (f64, f64)> {
    bins.iter().map(move |bin| ((bin.first_rank + bin.last_rank) as f64 / 2.0, height(bin)))
}

pub fn agreement(check: &HeldOutAgreement) -> Figure {
    let mut figure = Figure::new("Agreement of peak times in an experiment left out", FULL_WIDTH);
    figure.legend([
        (Key::Line(POOLED), "All experiments, left out in turn"),
        (Key::Line(SINGLE), "Each experiment"),
        (Key::Line(CHANCE), "Chance (gene names shuffled)"),
    ]);
    let bins = || check.experiments.iter().flat_map(|experiment| &experiment.bins).chain(&check.pooled);
    let last = bins().map(|bin| bin.last_rank).max().unwrap_or(1);
    let lowest = bins().map(|bin| bin.agreement.min(bin.chance)).fold(0.4, f64::min);
    let x = Axis::linear(0.0, last as f64).whole().label("Rank in the other experiments");
    let y = Axis::linear(lowest, 1.02).percent().label("Peak within a quarter cycle");
    let cell = figure.row(290.0);
    let mut panel = figure.panel(cell, "", x, y);
    for experiment in &check.experiments {
        panel.line(points(&experiment.bins, |bin| bin.agreement), SINGLE);
    }
    panel.line(points(&check.pooled, |bin| bin.chance), CHANCE);
    panel.dots(points(&check.pooled, |bin| bin.chance), 1.8, INK);
    panel.line(points(&check.pooled, |bin| bin.agreement), POOLED);
    panel.dots(points(&check.pooled, |bin| bin.agreement), 3.0, BLUE);
    figure
}
