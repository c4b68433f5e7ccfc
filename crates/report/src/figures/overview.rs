//! When the called genes peak, and how far they swing.

use cophase_analysis::Analysis;
use cophase_core::score::GeneScore;

use super::dial::Dial;
use crate::draw::palette::{BLUE, PALE};
use crate::draw::{Axis, Figure, HALF_WIDTH, Key, Text};
use crate::summaries::{histogram, quantiles};
use crate::timeline::Timeline;
use crate::wording::{counted, significant, unit};

const HEIGHT: f64 = 290.0;
pub const SECTORS: usize = 24;
const SWING_BINS: usize = 44;

fn genes(analysis: &Analysis, called: bool) -> impl Iterator<Item = &GeneScore> {
    let pairs = analysis.scores.iter().zip(&analysis.calls);
    pairs.filter(move |(_, call)| call.periodic == called).map(|(score, _)| score)
}

/// The number of called genes that peak in each sector of the cycle.
pub fn peak_counts(analysis: &Analysis, period: f64) -> Vec<f64> {
    histogram(
        genes(analysis, true).map(|score| score.peak_time.mean.into()),
        &Axis::linear(0.0, period),
        SECTORS,
    )
}

/// A polar histogram in which a sector's area, not its length, follows its count.
pub fn peak_times(analysis: &Analysis) -> Option<Figure> {
    let period = analysis.fit.experiments.first()?.period.mean;
    let counts = peak_counts(analysis, period);
    let fullest = counts.iter().copied().reduce(f64::max).filter(|&count| count > 0.0)?;

    let mut figure = Figure::new("Peak times of the called genes", HALF_WIDTH);
    let (dial, timeline) =
        (Dial::new(&mut figure, HEIGHT, period), Timeline::of_first(&analysis.dataset).folded(period));
    dial.draw(&mut figure, &timeline.nights(), |number| timeline.mark(number));
    dial.rose(&mut figure, &counts, fullest, BLUE);
    let footer = figure.row(23.0).middle();
    let (length, most) =
        (significant(period, 3) + &unit(&analysis.dataset), counted(fullest as usize, "gene"));
    let text = format!("Peak time in a cycle of {length}. The ring marks {most}.");
    figure.text(footer.0, footer.1, Text::new(text).centred().within(HALF_WIDTH));
    Some(figure)
}

/// The sizes of all rhythms, called or not.
pub fn swings(analysis: &Analysis) -> Figure {
    let log_swing = |score: &GeneScore| 2.0 * f64::from(score.amplitude.mean);
    let [least, most] = quantiles(analysis.scores.iter().map(log_swing), [0.0, 1.0]);
    let folds = [1.01, 1.03, 1.1, 1.25, 1.5, 2.0, 4.0, 16.0, 256.0];
    let x = Axis::log([least.clamp(0.005, 0.1), most.max(1.1)])
        .ticks(folds.map(|fold: f64| (fold.log2(), fold.to_string())))
        .label("Peak-to-trough swing (fold)");
    let [called, others] = [true, false].map(|called| {
        histogram(genes(analysis, called).map(|gene| log_swing(gene).max(0.005)), &x, SWING_BINS)
    });
    let y = Axis::up_to(called.iter().zip(&others).map(|(a, b)| a + b)).whole().label("Genes");

    let mut figure = Figure::new("Sizes of the rhythms", HALF_WIDTH);
    figure.legend([(Key::Patch(BLUE), "Called"), (Key::Patch(PALE), "Not called")]);
    let cell = figure.row(HEIGHT);
    let mut panel = figure.panel(cell, "", x.clone(), y);
    for (bin, (&called, &others)) in called.iter().zip(&others).enumerate() {
        let edges =
            (x.value_at(bin as f64 / SWING_BINS as f64), x.value_at((bin + 1) as f64 / SWING_BINS as f64));
        panel.bar(edges, (0.0, called), BLUE);
        panel.bar(edges, (called, called + others), PALE);
    }
    figure
}
