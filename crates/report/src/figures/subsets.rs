//! What more experiments buy: reproducible genes and the growth of the list, as in the paper's section 3.4.

use cophase_analysis::subsets::SubsetComparison;

use crate::draw::palette::{self, BLUE, GREY};
use crate::draw::{Axis, Figure, HALF_WIDTH, Key, Line};

const HEIGHT: f64 = 260.0;

pub fn reproducible_genes(comparison: &SubsetComparison) -> Option<Figure> {
    let pairs = &comparison.reproducibility;
    if pairs.is_empty() {
        return None;
    }
    let named = pairs.len() <= palette::CATEGORIES.len();
    let line = |pair: usize| Line::solid(if named { palette::category(pair) } else { BLUE.faded(0.5) }, 1.5);
    let mut figure = Figure::new("Reproducible genes of each pair of subsets", HALF_WIDTH);
    if named {
        let names = pairs.iter().map(|pair| format!("{} and {}", pair.first, pair.second));
        figure.legend(names.enumerate().map(|(pair, name)| (Key::Line(line(pair)), name)));
    }
    let curves: Vec<Vec<(f64, f64)>> = pairs
        .iter()
        .map(|pair| pair.curve.iter().map(|&(gone, rest)| (gone as f64, rest.into())).collect())
        .collect();
    let x = Axis::up_to(curves.iter().flatten().map(|point| point.0)).whole();
    let y = Axis::around(curves.iter().flatten().map(|point| point.1).chain([0.0]));
    let cell = figure.row(HEIGHT);
    let x = x.label("Genes removed from the top of both rankings");
    let mut panel = figure.panel(cell, "", x, y.label("Spearman correlation of the rest"));
    panel.horizontal(0.0, Line::solid(GREY, 0.8));
    for (pair, curve) in curves.into_iter().enumerate() {
        panel.dots(curve.last().copied(), 3.2, line(pair).colour);
        panel.line(curve, line(pair));
    }
    Some(figure)
}

pub fn growth(comparison: &SubsetComparison) -> Figure {
    let points = || comparison.growth.iter().map(|step| (step.experiments as f64, step.called as f64));
    let mut figure = Figure::new("Genes called by the number of experiments", HALF_WIDTH);
    let x =
        Axis::around(points().map(|point| point.0)).whole().label("Experiments, added in the study's order");
    let y = Axis::up_to(points().map(|point| point.1)).whole().label("Genes called by the strict rule");
    let cell = figure.row(HEIGHT);
    let mut panel = figure.panel(cell, "", x, y);
    panel.line(points(), Line::solid(BLUE, 1.8));
    panel.dots(points(), 3.2, BLUE);
    figure
}
