//! When each condition's periodic genes peak.

use cophase_analysis::diff::{Comparison, Condition};

use super::curves::{colour, cycle};
use crate::draw::{Axis, FULL_WIDTH, Figure, Text};
use crate::figures::dial::Dial;
use crate::figures::overview::SECTORS;
use crate::summaries::histogram;
use crate::wording::counted;

const MOST_ROSES: usize = 24;

/// A rose for each condition, all on one scale.
pub fn peak_times(comparison: &Comparison) -> Option<Figure> {
    let (conditions, period) = (&comparison.conditions, comparison.reference().period());
    let counts = |condition: &Condition| {
        let periodic = (0..comparison.study.genes.len()).filter(|&gene| condition.is_periodic(gene));
        let peaks = periodic.filter_map(|gene| comparison.aligned_peak_time(condition, gene));
        histogram(peaks, &Axis::linear(0.0, period), SECTORS)
    };
    let counts: Vec<Vec<f64>> = conditions.iter().take(MOST_ROSES).map(counts).collect();
    let fullest = counts.iter().flatten().copied().reduce(f64::max).filter(|&count| count > 0.0)?;
    let (mut figure, cycle) = (Figure::new("Peak times in each condition", FULL_WIDTH), cycle(comparison));
    let cells = figure.cells(counts.len(), counts.len().min(4), if counts.len() > 3 { 210.0 } else { 260.0 });
    for (index, (counts, cell)) in counts.iter().zip(cells).enumerate() {
        let title =
            format!("{}: {}", conditions[index].name, counted(counts.iter().sum::<f64>() as usize, "gene"));
        figure.text(cell.middle().0, cell.y + 10.0, Text::heading(title).centred().within(cell.width - 8.0));
        let face = cell.inset(0.0, 20.0, 0.0, 0.0);
        let dial = Dial { centre: face.middle(), radius: face.height / 2.0 - 28.0, period };
        dial.draw(&mut figure, &cycle.nights(), |number| cycle.mark(number));
        dial.rose(&mut figure, counts, fullest, colour(index, conditions.len()));
    }
    figure.remark(&format!("Each ring marks {}.", counted(fullest as usize, "gene")));
    Some(figure)
}
