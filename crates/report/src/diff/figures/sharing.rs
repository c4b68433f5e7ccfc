//! For each two conditions, the genes that have one rhythm in both.

use cophase_analysis::diff::Comparison;

use crate::draw::palette::{BLUE, FAINT, INK, WHITE};
use crate::draw::{FULL_WIDTH, Figure, Rect, Text};
use crate::wording::count;

const LONGEST_NAME: f64 = 130.0;
const ROW: f64 = 24.0;

/// Row by row, how many genes have the same letter for both in their patterns.
fn shared(comparison: &Comparison) -> Vec<Vec<usize>> {
    let size = comparison.conditions.len();
    let mut counts = vec![vec![0; size]; size];
    for verdict in &comparison.verdicts {
        let places =
            || verdict.pattern.bytes().take(size).enumerate().filter(|(_, it)| it.is_ascii_alphabetic());
        for (row, letter) in places() {
            places().filter(|(_, other)| *other == letter).for_each(|(column, _)| counts[row][column] += 1);
        }
    }
    counts
}

pub fn matrix(comparison: &Comparison) -> Option<Figure> {
    let (counts, size) = (shared(comparison), comparison.conditions.len());
    let pairs = counts.iter().enumerate().flat_map(|(row, cells)| &cells[..row]);
    let most = *pairs.max().filter(|&&most| most > 0 && size > 2)?;
    let names: Vec<Text> =
        comparison.conditions.iter().map(|it| Text::new(&it.name).within(LONGEST_NAME)).collect();
    let longest = names.iter().map(Text::width).fold(0.0, f64::max);
    let width = ((FULL_WIDTH - longest - 24.0) / size as f64).min(64.0);
    let mut figure = Figure::new("Genes that share a rhythm", (longest + 24.0 + width * size as f64).ceil());
    for (row, (cells, name)) in counts.iter().zip(&names).enumerate() {
        let strip = figure.row(ROW);
        figure.text(strip.x + longest + 2.0, strip.middle().1, name.clone().right());
        for (column, &genes) in cells[..=row].iter().enumerate() {
            let cell = Rect { x: strip.x + longest + 8.0 + column as f64 * width, width, ..strip };
            let depth = if column == row { 0.0 } else { genes as f64 / most as f64 };
            let tint = if column == row { FAINT } else { BLUE.faded(0.04 + 0.96 * depth) };
            figure.rectangle(cell.inset(0.5, 0.5, 0.5, 0.5), tint);
            let text = Text::minor(count(genes)).colour(if depth > 0.6 { WHITE } else { INK }).centred();
            if text.width() + 2.0 < width {
                figure.text(cell.middle().0, cell.middle().1, text);
            }
        }
    }
    let footer = figure.row(longest + 12.0);
    for (column, name) in names.into_iter().enumerate().step_by((14.0 / width).ceil() as usize) {
        let x = footer.x + longest + 8.0 + (column as f64 + 0.5) * width;
        figure.text(x, footer.y + 5.0, name.right().upright());
    }
    Some(figure)
}
