//! The period of each series by itself.

use cophase_analysis::Analysis;
use cophase_core::data::Symbols;
use cophase_core::score::OwnClock;

use crate::draw::palette::{BLUE, FAINT, INK, MUTED};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line, Rect, Text};
use crate::summaries::histogram;
use crate::wording::timed;

const TITLE: &str = "Each series’ own period";
/// Up to this many series have a row each, as on a plate of 96 wells.
const MOST_ROWS: usize = 100;
const ROW_HEIGHT: f64 = 16.0;
const NAME_WIDTH: f64 = 190.0;
const BINS: usize = 40;
const COMMON: Line = Line::dashed(INK, 0.8);

/// A series of an experiment with `own_period`.
pub struct Row {
    gene: usize,
    experiment: usize,
    pub clock: Option<OwnClock>,
}

pub fn rows(analysis: &Analysis) -> Vec<Row> {
    let rows = analysis.scores.iter().enumerate().flat_map(|(gene, score)| {
        score.series.iter().map(move |it| Row {
            gene,
            experiment: it.experiment as usize,
            clock: it.own_clock,
        })
    });
    rows.filter(|row| analysis.dataset.experiments[row.experiment].own_period).collect()
}

pub fn draw(analysis: &Analysis, symbols: &Symbols) -> Option<Figure> {
    let rows = rows(analysis);
    rows.iter().find(|row| row.clock.is_some())?;
    Some(if rows.len() <= MOST_ROWS {
        one_by_one(analysis, &rows, symbols)
    } else {
        histograms(analysis, &rows)
    })
}

fn one_by_one(analysis: &Analysis, rows: &[Row], symbols: &Symbols) -> Figure {
    let (dataset, mut figure) = (&analysis.dataset, Figure::new(TITLE, FULL_WIDTH));
    figure.legend([
        (Key::Dot(BLUE), "Own period, with its 95% interval"),
        (Key::Line(COMMON), "Common period"),
    ]);
    let common = |row: &Row| analysis.fit.experiments[row.experiment].period.mean;
    let ends = rows
        .iter()
        .filter_map(|row| row.clock)
        .flat_map(|own| [own.period.low, own.period.high].map(f64::from));
    let x = Axis::around(ends.chain(rows.iter().map(common))).label(timed("Period", dataset));
    let whole = figure.row(ROW_HEIGHT * rows.len() as f64 + 54.0);
    let cell = Rect { x: whole.x + NAME_WIDTH, width: whole.width - NAME_WIDTH, ..whole };
    let mut panel = figure.panel(cell, "", x, Axis::linear(0.0, rows.len() as f64).unmarked());
    for (place, row) in rows.iter().enumerate() {
        let y = (rows.len() - place) as f64 - 0.5;
        panel.horizontal(y, Line::solid(FAINT, 0.8));
        panel.line([(common(row), y - 0.5), (common(row), y + 0.5)], COMMON);
        if let Some(OwnClock { period, .. }) = row.clock {
            panel.line([(period.low.into(), y), (period.high.into(), y)], Line::solid(BLUE, 1.6));
            panel.dots([(period.mean.into(), y)], 3.0, BLUE);
        }
    }
    let area = panel.area();
    for (place, row) in rows.iter().enumerate() {
        let (y, mut name) = (
            area.y + area.height * (place as f64 + 0.5) / rows.len() as f64,
            symbols.label(&dataset.genes[row.gene]),
        );
        if dataset.experiments.len() > 1 {
            name += &format!(", {}", dataset.experiments[row.experiment].name);
        }
        figure.text(area.x - 8.0, y, Text::minor(name).colour(INK).right().within(area.x - 10.0));
        if row.clock.is_none() {
            figure.text(area.x + 4.0, y, Text::minor("no clear rhythm").colour(MUTED));
        }
    }
    figure
}

fn histograms(analysis: &Analysis, rows: &[Row]) -> Figure {
    let experiments: Vec<_> =
        analysis.dataset.experiments.iter().enumerate().filter(|(_, it)| it.own_period).collect();
    let mut figure = Figure::for_multiples(TITLE, experiments.len());
    figure.legend([(Key::Patch(BLUE), "Own periods"), (Key::Line(COMMON), "Common period")]);
    let cells = figure.multiples(experiments.len(), &timed("Period", &analysis.dataset), "Series");
    for ((index, experiment), cell) in experiments.into_iter().zip(cells) {
        let x = Axis::linear(experiment.period.shortest, experiment.period.longest);
        let periods = rows
            .iter()
            .filter(|row| row.experiment == index)
            .filter_map(|row| Some(row.clock?.period.mean.into()));
        let counts = histogram(periods, &x, BINS);
        let mut panel =
            figure.panel(cell, &experiment.name, x.clone(), Axis::up_to(counts.iter().copied()).whole());
        for (bin, &count) in counts.iter().enumerate() {
            let edge = |bin: usize| x.value_at(bin as f64 / BINS as f64);
            panel.bar((edge(bin), edge(bin + 1)), (0.0, count), BLUE);
        }
        panel.vertical(analysis.fit.experiments[index].period.mean, COMMON);
    }
    figure
}
