//! A panel for each gene, with the conditions or the experiments overlaid. `assets/collection.js` draws the same.

use cophase_analysis::diff::Class;
use cophase_core::data::{FileScale, Symbols};

use super::{Layer, Plot, Source};
use crate::draw::palette::{self, INK};
use crate::draw::{Figure, Key, Line, Text};
use crate::figures::fitted_series::FittedSeries;
use crate::figures::trace::{self, NOT_CALLED, Trace, detrended, scale_label};
use crate::timeline::Timeline;
use crate::wording::q_value;

/// A panel is at least this wide, and this many times as high.
const NARROWEST_PANEL: f64 = 185.0;
const PANEL_SHAPE: f64 = 0.72;

pub fn draw(plot: &Plot, genes: &[usize]) -> Figure {
    let experiments = || plot.layers.iter().flat_map(|layer| &layer.analysis.dataset.experiments);
    // Experiments of one condition have their own clocks and scales, and only the cycle in common.
    let folded = plot.settings.folded || experiments().count() > plot.layers.len();
    let scale = (!folded).then(|| FileScale::common(experiments()));
    let cycle = Timeline::of_first(plot.study).darkened(plot.dark).folded(plot.layers[0].frame.period);
    let timeline =
        if folded { cycle.timeline } else { Timeline::of(plot.study, experiments()).darkened(plot.dark) };
    let panels: Vec<Vec<Trace>> = genes
        .iter()
        .map(|&gene| {
            plot.layers
                .iter()
                .flat_map(|layer| traces(layer, gene, scale))
                .map(|trace| if plot.settings.means { trace.averaged() } else { trace })
                .collect()
        })
        .collect();

    let symbols = Symbols::new(plot.study);
    let names: Vec<String> = genes.iter().map(|&gene| symbols.label(&plot.study.genes[gene])).collect();
    let mut figure = Figure::new(&format!("Rhythms of {}", names.join(", ")), plot.width(genes.len() <= 2));
    let has_dashes = panels.iter().flatten().any(|trace| !trace.periodic && !trace.curve.is_empty());
    let others = [
        plot.settings.means.then_some((Key::Dot(palette::MUTED), "Mean ± s.e.m.")),
        has_dashes.then_some(NOT_CALLED),
        trace::weighed_down_key(panels.iter().flatten()),
        timeline.key(),
    ];
    figure.legend(keys(plot).into_iter().chain(others.into_iter().flatten()));

    let room = figure.row(0.0).width - 18.0;
    let rows = genes.len().div_ceil(((room / NARROWEST_PANEL) as usize).max(1));
    let columns = genes.len().div_ceil(rows);
    let height = (PANEL_SHAPE * room / columns as f64).clamp(150.0, 230.0);
    let (x_label, y_label) =
        scale.map_or((cycle.label(), detrended(plot.study)), |scale| (timeline.label(), scale_label(scale)));
    let cells = figure.grid(genes.len(), columns, height, [&x_label, y_label]);
    let x = if folded { cycle.axis() } else { timeline.axis(trace::times(panels.iter().flatten())) };
    for (((&gene, name), traces), cell) in genes.iter().zip(&names).zip(&panels).zip(cells) {
        let mut panel = figure.titled_panel(
            cell,
            Text::heading(name).italic(plot.is_italic(name)),
            x.clone(),
            trace::heights(traces),
        );
        trace::overlay(&mut panel, traces);
        if traces.iter().all(|trace| trace.samples() == 0) {
            panel.excuse("Not measured");
        }
        panel.beside_title(Text::minor(verdict(plot, gene)));
    }
    figure
}

/// On `scale` as measured, or else folded.
fn traces(layer: &Layer, gene: usize, scale: Option<FileScale>) -> Vec<Trace> {
    let Some(place) = layer.place(gene) else { return Vec::new() };
    let blank = |colour| Trace::empty(colour, layer.is_periodic(gene));
    let series = FittedSeries::of(layer.analysis, place);
    let wave = |trace: Trace| trace.with_mean_wave(layer.analysis, place, layer.frame);
    match scale {
        Some(scale) => series.map(|it| blank(layer.colour).with_measured(&it, it.in_common(scale))).collect(),
        None if layer.places.is_some() => {
            vec![wave(series.fold(blank(layer.colour), |trace, it| trace.with_folded(&it, layer.frame)))]
        }
        None => series
            .map(|it| {
                blank(if layer.analysis.dataset.experiments.len() == 1 { layer.colour } else { it.colour() })
                    .with_folded(&it, layer.frame)
            })
            .chain([wave(blank(INK))])
            .collect(),
    }
}

fn keys<'a>(plot: &Plot<'a>) -> Vec<(Key, &'a str)> {
    let experiments = &plot.study.experiments;
    match plot.source {
        Source::Comparison(_) => {
            plot.layers.iter().map(|layer| (Key::Line(Line::solid(layer.colour, 1.6)), layer.label)).collect()
        }
        Source::Analysis(_) if (2..=palette::CATEGORIES.len()).contains(&experiments.len()) => experiments
            .iter()
            .zip(palette::CATEGORIES)
            .map(|(it, colour)| (Key::Dot(colour), &*it.name))
            .collect(),
        Source::Analysis(_) => Vec::new(),
    }
}

/// The test that the figure shows: of a rhythm, of two conditions' difference, or of one among all.
fn verdict(plot: &Plot, gene: usize) -> String {
    let comparison = match plot.source {
        Source::Analysis(analysis) => return q_value(analysis.calls[gene].q_value),
        Source::Comparison(comparison) => comparison,
    };
    let is_drawn = |name: &str| plot.layers.iter().any(|layer| layer.name == name);
    match &plot.layers[..] {
        [only] => only.place(gene).map_or(String::new(), |place| q_value(only.analysis.calls[place].q_value)),
        [_, _] => {
            let pair = comparison.compared().find(|(pair, _)| pair.iter().all(|it| is_drawn(&it.name)));
            let difference = pair.and_then(|(_, genes)| genes[gene].as_ref());
            difference.map_or(String::new(), |it| match Class::DIFFERENT.contains(&it.class) {
                true => format!("{}, {}", it.class.name(), q_value(it.q_value)),
                false => it.class.name().into(),
            })
        }
        _ if comparison.conditions.iter().all(|it| is_drawn(&it.name)) => {
            format!("difference: {}", q_value(comparison.verdicts[gene].q_value))
        }
        _ => String::new(),
    }
}
