//! The samples: their fitted times, their noise and their first components.
//!
//! Each figure takes one analysis, or those of all conditions.

use std::collections::BTreeSet;

use cophase_analysis::Analysis;
use cophase_analysis::samples::{Components, SampleCheck};
use cophase_core::data::{Annotation, Experiment};

use crate::draw::palette::{self, BLUE, GREY, ORANGE, RED};
use crate::draw::{Axis, Colour, Figure, Key, Line, Panel, Rect, Text};
use crate::wording::{percent, significant, timed, trimmed, unit};

/// The sheet's columns that are drawn, and the experiments that each is drawn for.
pub const MOST_COLUMNS: usize = 6;
const MOST_PANELS: usize = 8;
/// A legend holds no more labels.
const MOST_LABELS: usize = 16;
const GUIDE: Line = Line::dashed(GREY, 1.0);

fn experiments<'a>(
    analyses: &[&'a Analysis],
) -> impl Iterator<Item = (&'a Experiment, &'a [SampleCheck])> + Clone {
    analyses.iter().flat_map(|it| it.dataset.experiments.iter().zip(it.samples.iter().map(Vec::as_slice)))
}

fn radius(experiment: &Experiment) -> f64 {
    if experiment.times.len() > 100 { 1.8 } else { 3.0 }
}

/// Replicates stand side by side, within a share of the usual step.
fn spread_times(experiment: &Experiment) -> Vec<f64> {
    let groups = || experiment.times.chunk_by(f64::eq);
    let width = 0.45 * experiment.span() / groups().count() as f64;
    let spread = |group: &[f64]| {
        let (time, count) = (group[0], group.len() as f64);
        (0..group.len()).map(move |place| time + width * ((place as f64 + 0.5) / count - 0.5))
    };
    groups().flat_map(spread).collect()
}

/// `None` when the genes tell the time in no experiment.
pub fn fitted_times(analyses: &[&Analysis]) -> Option<Figure> {
    let told = experiments(analyses).filter(|(_, checks)| checks.iter().any(|check| check.fitted.is_some()));
    let count = Some(told.clone().count()).filter(|&count| count > 0)?;
    let mut figure = Figure::for_multiples("Fitted against stated time", count);
    figure.legend([(Key::Dot(BLUE), "Sample"), (Key::Dot(RED), "Looks mislabelled")]);
    let [x_label, y_label] = ["Stated time", "Fitted time"].map(|label| timed(label, &analyses[0].dataset));
    for ((experiment, checks), cell) in told.zip(figure.multiples(count, &x_label, &y_label)) {
        let (stated, ends) =
            (spread_times(experiment), [experiment.start(), experiment.start() + experiment.span()]);
        let samples = || stated.iter().zip(checks).filter_map(|(&x, check)| Some((x, check.fitted?)));
        let y = Axis::around(samples().map(|(_, fitted)| fitted.time).chain(ends)).padded(0.03).cyclic();
        let mut panel =
            figure.panel(cell, &experiment.name, Axis::around(stated.iter().copied()).cyclic(), y);
        panel.line(ends.map(|time| (time, time)), GUIDE);
        for (marked, colour) in [(false, BLUE), (true, RED)] {
            let chosen = || samples().filter(move |(_, fitted)| fitted.mislabelled == marked);
            let bars =
                chosen().flat_map(|(x, fitted)| [(x, fitted.low), (x, fitted.high), (f64::NAN, f64::NAN)]);
            panel.line(bars, Line::solid(colour.faded(0.4), 1.0));
            panel.dots(chosen().map(|(x, fitted)| (x, fitted.time)), radius(experiment) - 0.5, colour);
        }
    }
    Some(figure)
}

pub fn noise(analyses: &[&Analysis]) -> Figure {
    let count = experiments(analyses).count();
    let mut figure = Figure::for_multiples("Noise of each sample", count);
    figure.legend([(Key::Dot(BLUE), "Sample"), (Key::Dot(ORANGE), "Outlier")]);
    let y = Axis::up_to(
        experiments(analyses).flat_map(|(_, checks)| checks).map(|check| check.noise).chain([1.8]),
    );
    let cells =
        figure.multiples(count, &timed("Stated time", &analyses[0].dataset), "Noise (median sample = 1)");
    for ((experiment, checks), cell) in experiments(analyses).zip(cells) {
        let stated = spread_times(experiment);
        let mut panel =
            figure.panel(cell, &experiment.name, Axis::around(stated.iter().copied()).cyclic(), y.clone());
        panel.horizontal(1.0, GUIDE);
        for (outlier, colour) in [(false, BLUE), (true, ORANGE)] {
            let chosen = stated.iter().zip(checks).filter(|(_, check)| check.outlier == outlier);
            panel.dots(chosen.map(|(&x, check)| (x, check.noise)), radius(experiment) - 0.5, colour);
        }
    }
    figure
}

fn scatter(
    figure: &mut Figure,
    cell: Rect,
    experiment: &Experiment,
    components: &Components,
    colours: &[Colour],
) {
    let [first, second] = components.shares.map(percent);
    let x = Axis::around(components.scores.iter().map(|score| score.0));
    let y = Axis::around(components.scores.iter().map(|score| score.1));
    let title = format!("{} ({first}, {second})", experiment.name);
    let mut panel: Panel = figure.panel(cell, &title, x, y);
    for (&score, &colour) in components.scores.iter().zip(colours) {
        panel.dots([score], radius(experiment) + 0.5, colour);
    }
}

/// `components` has an entry for each experiment.
pub fn components_by_time(analyses: &[&Analysis], components: &[Option<Components>]) -> Option<Figure> {
    let drawn = experiments(analyses)
        .zip(components)
        .enumerate()
        .filter_map(|(index, (pair, it))| Some((index, pair.0, it.as_ref()?)));
    let count = Some(drawn.clone().count()).filter(|&count| count > 0)?;
    let periods: Vec<f64> =
        analyses.iter().flat_map(|it| &it.fit.experiments).map(|fit| fit.period.mean).collect();
    let key = |sixth: u8| {
        let turn = f64::from(sixth) / 6.0;
        let label = match periods.iter().all(|&period| period == periods[0]) {
            true => trimmed(&significant(turn * periods[0], 3)).to_owned() + &unit(&analyses[0].dataset),
            false => format!("{sixth}/6 of a cycle"),
        };
        (Key::Dot(palette::cyclic(turn)), label)
    };
    let mut figure = Figure::for_multiples("First components of the samples, by time", count);
    figure.legend((0..6).map(key));
    for ((index, experiment, components), cell) in
        drawn.zip(figure.multiples(count, "Component 1", "Component 2"))
    {
        let colours: Vec<_> =
            experiment.times.iter().map(|time| palette::cyclic(time / periods[index])).collect();
        scatter(&mut figure, cell, experiment, components, &colours);
    }
    Some(figure)
}

/// A column of the sheet, in the experiments where it parts the samples.
struct SheetColumn<'a> {
    name: &'a str,
    panels: Vec<(&'a Experiment, &'a Components, &'a Annotation)>,
}

impl SheetColumn<'_> {
    /// Each label with its colour: a shade for each of many numbers, and otherwise a hue.
    fn colours(&self) -> Vec<(&str, Colour)> {
        let labels: BTreeSet<&str> =
            self.panels.iter().flat_map(|it| &it.2.labels).map(String::as_str).collect();
        let mut labels: Vec<(&str, Option<f64>)> =
            labels.into_iter().map(|it| (it, it.parse().ok())).collect();
        let (numeric, count) = (labels.iter().all(|label| label.1.is_some()), labels.len());
        if numeric {
            labels.sort_by(|a, b| a.1.unwrap_or(0.0).total_cmp(&b.1.unwrap_or(0.0)));
        }
        let colour = |place: usize| match (count > palette::CATEGORIES.len(), numeric) {
            (false, _) => palette::category(place),
            (true, true) => palette::cyclic(0.5 * place as f64 / (count - 1) as f64),
            (true, false) => palette::cyclic(place as f64 / count as f64),
        };
        labels.iter().enumerate().map(|(place, label)| (label.0, colour(place))).collect()
    }
}

/// Whether a column says more than that all samples are alike, or that each has its own name.
fn parts_samples(Annotation { labels, .. }: &Annotation) -> bool {
    let distinct = labels.iter().collect::<BTreeSet<_>>().len();
    distinct > 1 && (distinct < labels.len() || labels.iter().all(|label| label.parse::<f64>().is_ok()))
}

pub fn components_by_column(analyses: &[&Analysis], components: &[Option<Components>]) -> Option<Figure> {
    let mut columns: Vec<SheetColumn> = Vec::new();
    for ((experiment, _), components) in experiments(analyses).zip(components) {
        let Some(components) = components else { continue };
        for annotation in experiment.annotations.iter().filter(|it| parts_samples(it)) {
            let panel = (experiment, components, annotation);
            match columns.iter_mut().find(|column| column.name == annotation.name) {
                Some(column) => column.panels.push(panel),
                None => columns.push(SheetColumn { name: &annotation.name, panels: vec![panel] }),
            }
        }
    }
    columns.truncate(MOST_COLUMNS);
    columns.iter_mut().for_each(|column| column.panels.truncate(MOST_PANELS));
    let widest = columns.iter().map(|column| column.panels.len()).max()?;
    let mut figure = Figure::for_multiples("First components of the samples, by their labels", widest);
    for column in &columns {
        let (colours, row) = (column.colours(), figure.row(19.0));
        figure.text(row.x + 2.0, row.middle().1, Text::heading(column.name).within(row.width - 4.0));
        let keys = colours.iter().step_by(colours.len().div_ceil(MOST_LABELS));
        figure.legend(keys.map(|&(label, colour)| (Key::Dot(colour), label)));
        let colours: std::collections::BTreeMap<&str, Colour> = colours.into_iter().collect();
        let cells = figure.multiples(column.panels.len(), "Component 1", "Component 2");
        for (&(experiment, components, annotation), cell) in column.panels.iter().zip(cells) {
            let own: Vec<Colour> = annotation.labels.iter().map(|label| colours[label.as_str()]).collect();
            scatter(&mut figure, cell, experiment, components, &own);
        }
    }
    Some(figure)
}
