//! In how many conditions genes are periodic, and in which together.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cophase_analysis::diff::Comparison;

use crate::draw::palette::{BLUE, FAINT, INK, PALE};
use crate::draw::{FULL_WIDTH, Figure, Line, Rect, Text};
use crate::wording::count;

const LONGEST_NAME: f64 = 150.0;
const ROW: f64 = 17.0;
const COLUMN: f64 = 30.0;
const BARS: f64 = 120.0;

/// Each set of conditions in which some genes are periodic, and in no other, with their number. The commonest are first.
fn combinations(comparison: &Comparison) -> Option<Vec<(Vec<usize>, usize)>> {
    let mut counts = BTreeMap::new();
    for gene in 0..comparison.study.genes.len() {
        let called =
            (0..comparison.conditions.len()).filter(|&at| comparison.conditions[at].is_periodic(gene));
        *counts.entry(called.collect::<Vec<_>>()).or_insert(0) += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().filter(|it| !it.0.is_empty()).collect();
    counts.sort_by_key(|it| Reverse(it.1));
    (comparison.conditions.len() > 2 && !counts.is_empty()).then_some(counts)
}

/// Upright bars side by side, each under its number.
fn bars(figure: &mut Figure, area: Rect, counts: &[usize]) {
    let (most, width) = (counts.iter().copied().fold(1, usize::max) as f64, area.width / counts.len() as f64);
    for (place, &genes) in counts.iter().enumerate() {
        let height = (area.height - 18.0) * genes as f64 / most;
        let bar = Rect { x: area.x + place as f64 * width, y: area.bottom() - height, width, height };
        figure.rectangle(bar.inset(0.15 * width, 0.0, 0.15 * width, 0.0), BLUE);
        let text = Text::minor(count(genes)).centred();
        if text.width() < width {
            figure.text(bar.middle().0, bar.y - 8.0, text);
        }
    }
}

pub fn breadth(comparison: &Comparison) -> Option<Figure> {
    let mut counts = vec![0; comparison.conditions.len()];
    combinations(comparison)?.iter().for_each(|(called, genes)| counts[called.len() - 1] += genes);
    let mut figure = Figure::new(
        "Genes by the number of conditions",
        (56.0 * counts.len() as f64).clamp(340.0, FULL_WIDTH),
    );
    let area = figure.row(BARS + 20.0);
    bars(&mut figure, area, &counts);
    let (marks, width) = (figure.row(20.0), area.width / counts.len() as f64);
    for place in (0..counts.len()).step_by((24.0 / width).ceil() as usize) {
        figure.text(
            marks.x + (place as f64 + 0.5) * width,
            marks.middle().1,
            Text::new(count(place + 1)).centred(),
        );
    }
    let (x, y) = figure.row(20.0).middle();
    figure.text(x, y, Text::new("Conditions in which a gene is periodic").centred());
    Some(figure)
}

/// An UpSet plot (Lex et al. 2014).
pub fn together(comparison: &Comparison) -> Option<Figure> {
    let names: Vec<Text> =
        comparison.conditions.iter().map(|it| Text::new(&it.name).right().within(LONGEST_NAME)).collect();
    let margin = names.iter().map(Text::width).fold(0.0, f64::max) + 10.0;
    let mut shown = combinations(comparison)?;
    let room = ((FULL_WIDTH - margin - 24.0) / (COLUMN + 4.0)) as usize;
    // Many conditions would fill it with the genes of one alone, which the page counts in a table.
    if shown.len() > room {
        shown.retain(|it| it.0.len() > 1);
    }
    shown.truncate(room);
    shown.first()?;
    let mut figure = Figure::new(
        "The conditions in which genes are periodic together",
        (margin + 24.0 + 56.0 * shown.len() as f64).clamp(460.0, FULL_WIDTH),
    );
    let area = figure.row(BARS).inset(margin, 0.0, 0.0, 4.0);
    bars(&mut figure, area, &shown.iter().map(|it| it.1).collect::<Vec<_>>());
    let mut heights = Vec::new();
    for (place, name) in names.into_iter().enumerate() {
        let row = figure.row(ROW);
        if place % 2 == 0 {
            figure.rectangle(row.inset(margin, 0.0, 0.0, 0.0), FAINT);
        }
        figure.text(row.x + margin - 6.0, row.middle().1, name);
        heights.push(row.middle().1);
    }
    for (place, (called, _)) in shown.iter().enumerate() {
        let x = area.x + (place as f64 + 0.5) * area.width / shown.len() as f64;
        figure.dots(heights.iter().map(|&y| (x, y)), 2.5, PALE);
        figure.line(called.iter().map(|&at| (x, heights[at])), Line::solid(INK, 1.2));
        figure.dots(called.iter().map(|&at| (x, heights[at])), 4.0, INK);
    }
    figure.row(6.0);
    Some(figure)
}
