//! The gene sets that peak together, on a clock face.

use std::f64::consts::TAU;

use cophase_analysis::Analysis;
use cophase_analysis::enrich::{Enrichment, TestedSet};

use super::overview::{SECTORS, peak_counts};
use crate::draw::palette::{BLUE, FAINT, GREY, INK, ORANGE, PALE, WHITE};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line, Rect, Text};
use crate::wording::unit;

/// The groups that the face has room for, should they all peak in one half of the cycle.
pub const MOST_GROUPS: usize = 20;
const HEIGHT: f64 = 390.0;
const RADIUS: f64 = 135.0;
const LABEL_HEIGHT: f64 = 19.0;
/// From the centre to the near end of the names.
const LABEL_DISTANCE: f64 = RADIUS + 50.0;

/// The face, and the boxes of each set's name and dot, by the set's index.
pub struct ClockFace {
    pub figure: Figure,
    pub targets: Vec<(usize, Rect)>,
}

/// A dot for each group: its angle is the peak time, and its distance from the centre the concentration.
pub fn clock_face(analysis: &Analysis, enrichment: &Enrichment) -> Option<ClockFace> {
    let period = analysis.fit.experiments.first()?.period.mean;
    let mut shown = shown_sets(enrichment);
    shown.first()?;
    let mut figure = Figure::new("Gene sets that peak together", FULL_WIDTH);
    figure.legend([
        (Key::Dot(BLUE), "Peaks together"),
        (Key::Dot(ORANGE), "Peaks together, and is rich in periodic genes"),
        (Key::Patch(FAINT), "Peak times of all periodic genes"),
    ]);
    let area = figure.row(HEIGHT);
    let (x, y) = area.middle();
    let at = |turn: f64, length: f64| (x + length * (TAU * turn).sin(), y - length * (TAU * turn).cos());

    let counts = peak_counts(analysis, period);
    let fullest = counts.iter().copied().fold(1.0, f64::max);
    for (sector, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
        let length = RADIUS * (count / fullest).sqrt();
        let arc = (0..=4).map(|step| at((sector as f64 + f64::from(step) / 4.0) / SECTORS as f64, length));
        figure.polygon([(x, y)].into_iter().chain(arc), FAINT);
    }
    figure.ring((x, y), RADIUS, Line::solid(GREY, 0.8));
    figure.ring((x, y), RADIUS / 2.0, Line::dashed(PALE, 0.8));

    let turn = |set: &TestedSet| set.peak_time.unwrap_or_default() / period;
    let place = |set: &TestedSet| at(turn(set), RADIUS * set.concentration.unwrap_or_default());
    shown.sort_by(|a, b| at(turn(a.1), 1.0).1.total_cmp(&at(turn(b.1), 1.0).1));
    let mut targets = Vec::new();
    for side in [1.0, -1.0] {
        let own: Vec<_> = shown.iter().filter(|(_, set)| (turn(set) < 0.5) == (side > 0.0)).collect();
        let wanted = own.iter().map(|(_, set)| at(turn(set), RADIUS + 20.0).1).collect();
        for (&&(index, set), level) in own.iter().zip(spread(wanted, area)) {
            let edge = x + side * LABEL_DISTANCE;
            let leader = [place(set), (edge - side * 14.0, level), (edge - side * 4.0, level)];
            figure.line(leader, Line::solid(PALE, 0.7));
            let text = Text::new(&set.name).size(11.0).within(area.width / 2.0 - LABEL_DISTANCE);
            let width = text.width();
            let left = if side > 0.0 { edge } else { edge - width };
            figure.text(left, level, text);
            targets
                .push((index, Rect { x: left, y: level - LABEL_HEIGHT / 2.0, width, height: LABEL_HEIGHT }));
        }
    }
    for (time, label) in Axis::linear(0.0, period).cyclic().marks(8.0) {
        let turn = time / period;
        if turn < 0.95 {
            figure.line([at(turn, RADIUS), at(turn, RADIUS + 4.0)], Line::solid(GREY, 0.8));
            let text = Text::minor(label + &unit(&analysis.dataset)).colour(INK).centred().within(40.0);
            let (text_x, text_y) = at(turn, RADIUS + 13.0);
            figure.text(text_x + (TAU * turn).sin() * (text.width() / 2.0 - 5.0), text_y, text);
        }
    }
    for &(index, set) in &shown {
        let (dot_x, dot_y) = place(set);
        figure.dots([(dot_x, dot_y)], 5.2, WHITE);
        figure.dots([(dot_x, dot_y)], 4.4, if enrichment.is_enriched(set) { ORANGE } else { BLUE });
        targets.push((index, Rect { x: dot_x - 5.0, y: dot_y - 5.0, width: 10.0, height: 10.0 }));
    }
    Some(ClockFace { figure, targets })
}

/// Of each group, the best set that peaks together.
fn shown_sets(enrichment: &Enrichment) -> Vec<(usize, &TestedSet)> {
    let mut groups = std::collections::HashSet::new();
    let sets = enrichment.sets.iter().enumerate();
    sets.filter(|(_, set)| enrichment.peaks_together(set) && groups.insert(set.leader))
        .take(MOST_GROUPS)
        .collect()
}

/// Moves ascending heights apart until their labels clear each other, within the area.
fn spread(mut levels: Vec<f64>, area: Rect) -> Vec<f64> {
    // The mean of pushing down and of pushing up keeps a crowd centred on where it belongs.
    let (mut down, count) = (levels.clone(), levels.len());
    (1..count).for_each(|at| down[at] = down[at].max(down[at - 1] + LABEL_HEIGHT));
    (1..count).rev().for_each(|at| levels[at - 1] = levels[at - 1].min(levels[at] - LABEL_HEIGHT));
    let within = |at: usize| {
        let (above, below) = ((at as f64 + 0.5) * LABEL_HEIGHT, ((count - at) as f64 - 0.5) * LABEL_HEIGHT);
        levels[at].midpoint(down[at]).max(area.y + above).min(area.bottom() - below)
    };
    (0..count).map(within).collect()
}
