//! A plain heatmap: genes by peak time, and the samples of each condition or experiment side by side.

use std::f64::consts::TAU;

use cophase_analysis::Analysis;
use cophase_analysis::stages::Stages;
use cophase_core::data::Symbols;
use cophase_core::model::Angle;

use super::{Layer, Plot, PlotSettings, Source};
use crate::draw::{Figure, Rect, Text, palette};
use crate::gallery::Drawing;
use crate::heatmap::{self, NAMED_ROW};
use crate::timeline::Timeline;
use crate::wording::counted;

/// Up to this many genes, each is named beside its row.
const NAMED_GENES: usize = 60;
const STAGES_WIDTH: f64 = 56.0;
const HEIGHT: f64 = 420.0;
const SAMPLES_IN_ONE_COLUMN: usize = 48;

/// For the report. `None` if no gene is called.
pub fn called_genes(analysis: &Analysis) -> Option<Drawing> {
    let settings = PlotSettings::default();
    let plot = Plot::new(Source::Analysis(analysis), &settings).ok()?;
    let (figure, area, genes) = draw_sorted(&plot, &plot.called())?;
    let blocks = vec![heatmap::block(&figure, area, analysis, &genes)];
    Some(Drawing { figure, blocks, attachments: Vec::new() })
}

/// `None` if no layer has any of the genes.
pub fn draw(plot: &Plot, genes: &[usize]) -> Option<Figure> {
    draw_sorted(plot, genes).map(|(figure, ..)| figure)
}

/// With the box of the cells, and the genes from top to bottom.
fn draw_sorted(plot: &Plot, genes: &[usize]) -> Option<(Figure, Rect, Vec<usize>)> {
    genes.iter().find(|&&gene| plot.layers.iter().any(|layer| layer.place(gene).is_some()))?;
    let mut genes = genes.to_vec();
    // The bits of floats that are not negative sort as the floats do.
    genes.sort_by_cached_key(|&gene| peak(plot, gene).to_bits());
    let samples = |layer: &Layer| heatmap::columns(&layer.analysis.dataset);
    let all_samples: usize = plot.layers.iter().map(samples).sum();
    let mut figure = Figure::new("Genes by peak time", plot.width(all_samples <= SAMPLES_IN_ONE_COLUMN));
    let symbols = Symbols::new(plot.study);
    let margin = match genes.len() <= NAMED_GENES {
        true => heatmap::names_width(plot.study, genes.iter().copied(), &symbols).min(0.4 * figure.size().0),
        false => 22.0,
    };

    let header = figure.row(if matches!(plot.source, Source::Comparison(_)) { 20.0 } else { 0.0 });
    let timeline = Timeline::of_all(plot.study).darkened(plot.dark);
    let light = figure.row(if timeline.key().is_some() { 10.0 } else { 0.0 });
    let height = if genes.len() <= NAMED_GENES { NAMED_ROW * genes.len() as f64 } else { HEIGHT };
    let stages = Stages::of(plot.layers[0].analysis).filter(|_| plot.layers.len() == 1);
    let area = Rect { height, ..figure.row(height + 5.0) }.inset(
        margin,
        0.0,
        if stages.is_some() { STAGES_WIDTH } else { 6.0 },
        0.0,
    );
    stages.inspect(|stages| mark_stages(&mut figure, area, stages, &plot.layers[0], &genes));
    match genes.len() <= NAMED_GENES {
        true => {
            heatmap::name_genes(&mut figure, area, plot.study, &genes, &symbols, |name| plot.is_italic(name))
        }
        false => {
            let words = format!("{}, by peak time", counted(genes.len(), "gene"));
            figure.text(area.x - 12.0, area.middle().1, Text::new(words).centred().upright());
        }
    }
    let space = (0.08 * area.width / plot.layers.len() as f64).min(10.0);
    let each_sample = (area.width - space * (plot.layers.len() - 1) as f64) / all_samples as f64;
    let (mut left, mut columns) = (area.x, Vec::new());
    for layer in &plot.layers {
        let (dataset, column) =
            (&layer.analysis.dataset, Rect { x: left, width: each_sample * samples(layer) as f64, ..area });
        figure.text(
            column.middle().0,
            header.y + 9.0,
            Text::heading(layer.label).centred().within(column.width),
        );
        if light.height > 0.0 {
            heatmap::draw_light(&mut figure, Rect { y: light.y, height: 6.0, ..column }, dataset, timeline);
        }
        heatmap::draw_profiles(&mut figure, column, dataset, &genes, &|gene| profile(plot, layer, gene));
        columns.push(column);
        left = column.right() + space;
    }
    match plot.source {
        Source::Analysis(analysis) if analysis.dataset.experiments.len() > 1 => {
            heatmap::name_experiments(&mut figure, &columns, plot.study);
        }
        _ => {
            let footer = figure.row(16.0);
            for (layer, column) in plot.layers.iter().zip(columns) {
                heatmap::mark_all_times(&mut figure, Rect { y: footer.y, ..column }, &layer.analysis.dataset);
            }
        }
    }
    let footer = figure.row(16.0);
    figure.text(area.middle().0, footer.y + 7.0, Text::new(timeline.label()).centred());
    heatmap::draw_short_scale(&mut figure, area.middle().0);
    Some((figure, area, genes))
}

/// A bar beside each run of genes whose peaks lie in one stage.
fn mark_stages(figure: &mut Figure, area: Rect, stages: &Stages, layer: &Layer, genes: &[usize]) {
    let stage = |&gene: &usize| layer.place(gene).map(|place| stages.at(layer.analysis.scores[place].phase));
    let (row, mut y) = (area.height / genes.len() as f64, area.y);
    for run in genes.iter().map(stage).collect::<Vec<_>>().chunk_by(PartialEq::eq) {
        let bar = Rect { x: area.right() + 3.0, y, width: 7.0, height: row * run.len() as f64 };
        y = bar.bottom();
        let Some((index, name)) = run[0] else { continue };
        figure.rectangle(bar, palette::category(index));
        if bar.height >= 11.0 {
            figure.text(bar.right() + 4.0, bar.middle().1, Text::new(name).within(STAGES_WIDTH - 14.0));
        }
    }
}

/// The peak of the sum of a gene's rhythms, in turns: of the called ones, if it has any.
fn peak(plot: &Plot, gene: usize) -> f64 {
    let is_called = plot.layers.iter().any(|layer| layer.is_periodic(gene));
    let arrow = |layer: &Layer| {
        let score = &layer.analysis.scores[layer.place(gene)?];
        let angle =
            TAU * layer.frame.start / layer.frame.period - score.phase.radians() - layer.frame.phase_offset;
        let amplitude = f64::from(score.amplitude.mean);
        Some((amplitude * angle.cos(), amplitude * angle.sin()))
    };
    let arrows = plot.layers.iter().filter(|layer| !is_called || layer.is_periodic(gene)).filter_map(arrow);
    let (cos, sin) = arrows.fold((0.0, 0.0), |sum, arrow| (sum.0 + arrow.0, sum.1 + arrow.1));
    (Angle::of(cos, sin).radians() / TAU).rem_euclid(1.0)
}

/// Conditions share a gene's scale, so that a weaker rhythm is paler. Experiments each have their own.
fn profile(plot: &Plot, layer: &Layer, gene: usize) -> Vec<f32> {
    let values = |layer: &'_ Layer<'_>| heatmap::centred(&layer.analysis.dataset, layer.place(gene));
    match plot.source {
        Source::Analysis(analysis) => heatmap::profile(&analysis.dataset, gene),
        Source::Comparison(_) => {
            let scale = heatmap::common_scale(plot.layers.iter().map(values));
            values(layer).into_iter().map(|value| value / scale).collect()
        }
    }
}
