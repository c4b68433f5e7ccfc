//! The statistics of real genes beside those of the backgrounds: the paper's Figure 4.

use std::f64::consts::TAU;

use cophase_analysis::Analysis;
use cophase_core::score::{BackgroundScore, GeneScore};

use crate::draw::palette::{BLUE, GREEN, INK, ORANGE};
use crate::draw::{Axis, Colour, FULL_WIDTH, Figure, Key, Line, Panel, Rect};
use crate::summaries::{density, histogram, quantiles};

/// Real, permuted and simulated genes.
const COLOURS: [Colour; 3] = [BLUE, ORANGE, GREEN];
const P_VALUE_BINS: usize = 20;
/// Fewer genes are drawn as dots on the axis.
const FEWEST_FOR_A_DENSITY: usize = 20;
const RANK_BINS: usize = 30;

/// One statistic of the real, the permuted and the simulated genes.
struct Samples([Vec<f64>; 3]);

impl Samples {
    fn new(
        analysis: &Analysis,
        real: fn(&GeneScore) -> f32,
        background: fn(&BackgroundScore) -> f32,
    ) -> Self {
        let genes = || analysis.scores.iter();
        Self([
            genes().map(|gene| real(gene).into()).collect(),
            genes().flat_map(|gene| &gene.permuted).map(|gene| background(gene).into()).collect(),
            genes().flat_map(|gene| &gene.simulated).map(|gene| background(gene).into()).collect(),
        ])
    }

    /// The ends of each sample, less its most extreme values.
    fn ends(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(|sample| quantiles(sample.iter().copied(), [0.0005, 0.9995]))
    }

    fn draw<'a>(&self, figure: &'a mut Figure, cell: Rect, title: &str, x: Axis) -> Panel<'a> {
        let few = |sample: &[f64]| sample.len() < FEWEST_FOR_A_DENSITY;
        let curves =
            self.0.each_ref().map(|sample| if few(sample) { Vec::new() } else { density(sample, &x) });
        let y = Axis::up_to(curves.iter().flatten().map(|point| point.1)).unmarked().label("Density");
        let mut panel = figure.panel(cell, title, x, y);
        curves.iter().zip(COLOURS).rev().for_each(|(curve, colour)| panel.hill(curve, colour));
        for (sample, colour) in self.0.iter().zip(COLOURS).filter(|(sample, _)| few(sample)) {
            panel.dots(sample.iter().map(|&value| (value, 0.0)), 3.0, colour.faded(0.8));
        }
        panel
    }
}

fn key(colour: Colour) -> Key {
    Key::Line(Line::solid(colour, 2.0))
}

fn mark_thresholds(panel: &mut Panel, thresholds: [f32; 2]) {
    for (threshold, colour) in thresholds.into_iter().zip([ORANGE, GREEN]) {
        if threshold.is_finite() {
            panel.vertical(threshold.into(), Line::dashed(colour, 1.2));
        }
    }
}

pub fn statistics(analysis: &Analysis) -> Figure {
    let mut figure = Figure::new("SNR, LPI, BIC and P values against the backgrounds", FULL_WIDTH);
    figure.legend([
        (key(BLUE), "Real genes"),
        (key(ORANGE), "Permuted"),
        (key(GREEN), "Simulated without a rhythm"),
        (Key::Line(Line::dashed(INK, 1.2)), "Threshold, in its background's colour"),
    ]);
    let cells = figure.cells(4, 2, 200.0);
    let limits = [analysis.permuted_thresholds, analysis.simulated_thresholds];

    let snr = Samples::new(analysis, |gene| gene.snr.mean, |gene| gene.snr);
    let x = Axis::log(snr.ends().chain(limits.map(|limit| 1.2 * f64::from(limit.snr))));
    let mut panel =
        snr.draw(&mut figure, cells[0], "Signal-to-noise ratio", x.padded(0.03).label("SNR (log scale)"));
    mark_thresholds(&mut panel, limits.map(|limit| limit.snr));

    let lpi = Samples::new(analysis, |gene| gene.lpi, |gene| gene.lpi);
    let x = Axis::linear(0.0, TAU).label("LPI (radians)");
    let mut panel = lpi.draw(&mut figure, cells[1], "Length of the phase's interval", x);
    mark_thresholds(&mut panel, limits.map(|limit| limit.lpi));

    let bic = Samples::new(analysis, |gene| gene.bic, |gene| gene.bic);
    let x = Axis::signed_log(bic.ends().chain([-10.0, 10.0]))
        .padded(0.03)
        .label("BIC (compressed far from zero)");
    bic.draw(&mut figure, cells[2], "Rhythm against no rhythm", x).vertical(0.0, Line::dashed(INK, 1.2));

    p_values(&mut figure, cells[3], analysis);
    figure
}

fn p_values(figure: &mut Figure, cell: Rect, analysis: &Analysis) {
    let x = Axis::linear(0.0, 1.0).label("P value");
    let counts = histogram(analysis.calls.iter().map(|call| call.p_value), &x, P_VALUE_BINS);
    let y = Axis::up_to(counts.iter().copied()).whole().label("Genes");
    let mut panel = figure.panel(cell, "P values of the real genes", x, y);
    let width = 1.0 / P_VALUE_BINS as f64;
    for (bin, &count) in counts.iter().enumerate() {
        panel.bar((bin as f64 * width, (bin + 1) as f64 * width), (0.0, count), BLUE.faded(0.85));
    }
}

pub fn variance_explained(analysis: &Analysis, ranked: &[usize]) -> Figure {
    let mut figure = Figure::new("Variance explained in real and in permuted data", FULL_WIDTH);
    figure.legend([(key(BLUE), "Real genes"), (key(ORANGE), "Permuted")]);
    let cells = figure.cells(2, 2, 220.0);
    let mut shares = Samples::new(analysis, |gene| gene.variance_explained, |gene| gene.variance_explained);
    shares.0[2].clear();
    let axis = Axis::linear(shares.ends().fold(0.0, f64::min).max(-0.5), shares.ends().fold(0.1, f64::max));
    let axis = axis.percent().label("Variance explained");
    shares.draw(&mut figure, cells[0], "All genes", axis);

    let mut permuted: Vec<&BackgroundScore> =
        analysis.scores.iter().flat_map(|gene| &gene.permuted).collect();
    permuted.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    let curves = [
        running_medians(ranked.iter().map(|&gene| analysis.scores[gene].variance_explained).collect()),
        running_medians(permuted.iter().map(|gene| gene.variance_explained).collect()),
    ];
    let x = Axis::linear(0.0, 1.0).percent().label("Place in its own ranking, best first");
    let y = Axis::around(curves.iter().flatten().map(|point| point.1).chain([0.0]));
    let mut panel = figure.panel(cells[1], "By rank", x, y.percent().label("Median variance explained"));
    for (curve, colour) in curves.into_iter().zip(COLOURS) {
        panel.dots(curve.iter().copied(), 1.8, colour);
        panel.line(curve, Line::solid(colour, 1.5));
    }
    figure
}

/// The median of each run of values, at the run's middle as a share of them all.
fn running_medians(values: Vec<f32>) -> Vec<(f64, f64)> {
    let length = values.len().div_ceil(RANK_BINS).max(1);
    let point = |(index, run): (usize, &[f32])| {
        let middle = (index * length) as f64 + run.len() as f64 / 2.0;
        (middle / values.len() as f64, quantiles(run.iter().map(|&value| value.into()), [0.5])[0])
    };
    values.chunks(length).enumerate().map(point).collect()
}
