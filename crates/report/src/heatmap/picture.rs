//! The parts that the heatmaps share: cells, the names of the experiments and the colour scale.

use cophase_analysis::Analysis;
use cophase_core::data::Dataset;
use cophase_core::data::Symbols;

use super::Block;
use super::profiles::{columns, profile};
use crate::draw::palette::{self, GREY, INK, WHITE};
use crate::draw::{Colour, Figure, Line, Raster, Rect, Text};
use crate::timeline::Timeline;
use crate::wording::{significant, trimmed};

/// Standard deviations at which the colours are full.
const LIMIT: f32 = 2.0;
const LEVELS: u8 = 49;
/// The palette's entry for a gap.
const GAP: u8 = LEVELS;
/// Two pixels of the PNG.
const THINNEST_LINE: f64 = 0.8;
/// Up to this many genes, each is named beside its row.
const NAMED_GENES: usize = 40;
pub const NAMED_ROW: f64 = 15.0;
const NAMES_WIDTH: f64 = 160.0;
/// An experiment this wide has room for its times.
const TIMED_WIDTH: f64 = 48.0;

/// A gene's scaled value in each sample.
type Profile<'a> = &'a dyn Fn(usize) -> Vec<f32>;

fn colours() -> Vec<Colour> {
    let level = |level: u8| palette::diverging(2.0 * f64::from(level) / f64::from(LEVELS - 1) - 1.0);
    (0..LEVELS).map(level).chain([GREY]).collect()
}

/// One line of cells: the mean of the genes, and a gap where most of them have one.
fn line_of_cells(dataset: &Dataset, genes: &[usize], profile: Profile) -> impl Iterator<Item = u8> {
    let mut sums = vec![(0.0, 0); columns(dataset)];
    for &gene in genes {
        for ((sum, count), value) in sums.iter_mut().zip(profile(gene)) {
            if value.is_finite() {
                *sum += value;
                *count += 1;
            }
        }
    }
    sums.into_iter().map(|(sum, count): (f32, usize)| {
        let share = (sum / count as f32 / LIMIT).clamp(-1.0, 1.0) / 2.0 + 0.5;
        if 2 * count < genes.len() { GAP } else { (share * f32::from(LEVELS - 1)).round() as u8 }
    })
}

/// Each experiment's left and right edge.
fn edges(dataset: &Dataset, area: Rect) -> impl Iterator<Item = (f64, f64)> {
    let step = area.width / columns(dataset) as f64;
    dataset.experiments.iter().scan(area.x, move |right, experiment| {
        let left = *right;
        *right += step * experiment.times.len() as f64;
        Some((left, *right))
    })
}

/// Fills `area` with the genes from top to bottom. Neighbours share a line where there is no room for all.
pub fn draw_cells(figure: &mut Figure, area: Rect, dataset: &Dataset, genes: &[usize]) {
    draw_profiles(figure, area, dataset, genes, &|gene| profile(dataset, gene));
}

/// Like [`draw_cells`], with values that the caller scales. `dataset` gives the samples alone.
pub fn draw_profiles(figure: &mut Figure, area: Rect, dataset: &Dataset, genes: &[usize], profile: Profile) {
    let lines = genes.len().min((area.height / THINNEST_LINE).round() as usize);
    let first = |line: usize| line * genes.len() / lines;
    let cells = (0..lines)
        .flat_map(|line| line_of_cells(dataset, &genes[first(line)..first(line + 1)], profile))
        .collect();
    figure.raster(area, Raster { columns: columns(dataset), cells, palette: colours() });
    let width = (0.08 * area.width / dataset.experiments.len() as f64).min(2.0);
    for (left, _) in edges(dataset, area).skip(1) {
        figure.line([(left, area.y), (left, area.bottom())], Line::solid(WHITE, width));
    }
}

fn gene_name(dataset: &Dataset, gene: usize, symbols: &Symbols) -> Text {
    Text::minor(symbols.label(&dataset.genes[gene])).right().within(NAMES_WIDTH)
}

/// The margin that the genes' names need, when they are few enough to be named.
pub fn room_for_names(dataset: &Dataset, symbols: &Symbols) -> Option<f64> {
    (dataset.genes.len() <= NAMED_GENES).then(|| names_width(dataset, 0..dataset.genes.len(), symbols))
}

pub fn names_width(dataset: &Dataset, genes: impl Iterator<Item = usize>, symbols: &Symbols) -> f64 {
    8.0 + genes.map(|gene| gene_name(dataset, gene, symbols).width()).fold(0.0, f64::max)
}

/// Names the genes to the left of their rows.
pub fn name_genes(
    figure: &mut Figure,
    area: Rect,
    dataset: &Dataset,
    genes: &[usize],
    symbols: &Symbols,
    is_italic: impl Fn(&str) -> bool,
) {
    for (row, &gene) in genes.iter().enumerate() {
        let name = gene_name(dataset, gene, symbols)
            .italic(is_italic(symbols.of(&dataset.genes[gene])))
            .within(area.x - 5.0);
        figure.text(area.x - 5.0, area.y + (row as f64 + 0.5) * area.height / genes.len() as f64, name);
    }
}

/// Adds rows that name the experiments under each of `areas`, with their times where there is room.
pub fn name_experiments(figure: &mut Figure, areas: &[Rect], dataset: &Dataset) {
    let widths = || edges(dataset, areas[0]).map(|(left, right)| right - left);
    if widths().all(|width| width >= TIMED_WIDTH) {
        let y = figure.row(14.0).y;
        areas.iter().for_each(|&area| mark_all_times(figure, Rect { y, ..area }, dataset));
    }
    let names: Vec<Text> =
        dataset.experiments.iter().map(|e| Text::new(&e.name).size(11.0).within(130.0)).collect();
    let level = names.iter().zip(widths()).all(|(name, width)| name.width() + 3.0 < width);
    let row = figure.row(if level { 22.0 } else { 12.0 + names.iter().map(Text::width).fold(0.0, f64::max) });
    for &area in areas {
        let mut free_from = f64::MIN;
        for ((left, right), name) in edges(dataset, area).zip(&names) {
            let x = (left + right) / 2.0;
            if level {
                figure.text(x, row.y + 9.0, name.clone().centred());
            } else if x >= free_from {
                figure.text(x, row.y + 3.0, name.clone().right().upright());
                free_from = x + 11.0;
            }
        }
    }
}

/// Writes some of each experiment's times along the top of `area`.
pub fn mark_all_times(figure: &mut Figure, area: Rect, dataset: &Dataset) {
    for (edges, experiment) in edges(dataset, area).zip(&dataset.experiments) {
        mark_times(figure, edges, area.y, &experiment.times);
    }
}

/// Writes some of the times under their columns, keeping clear of the neighbouring experiments.
fn mark_times(figure: &mut Figure, (left, right): (f64, f64), y: f64, times: &[f64]) {
    let column = (right - left) / times.len() as f64;
    let (mut free_from, mut before) = (left, 0);
    for replicates in times.chunk_by(f64::eq) {
        let x = left + column * (before as f64 + replicates.len() as f64 / 2.0);
        before += replicates.len();
        let text = Text::minor(trimmed(&significant(replicates[0], 3))).size(10.0).centred();
        let half = text.width() / 2.0;
        if x - half >= free_from - 2.0 && x + half <= right - 8.0 {
            figure.line([(x, y - 4.0), (x, y - 1.0)], Line::solid(GREY, 0.8));
            figure.text(x, y + 6.0, text);
            free_from = x + half + 18.0;
        }
    }
}

/// A bar over the samples, which is filled over those that were taken in the dark.
pub fn draw_light(figure: &mut Figure, area: Rect, dataset: &Dataset, timeline: Timeline) {
    let times: Vec<f64> = dataset.experiments.iter().flat_map(|it| it.times.iter().copied()).collect();
    // A sample at lights-off counts as dark, and one at lights-on as light.
    let is_dark = |time: &f64| !timeline.nights(*time, time + 1e-6).is_empty();
    let (step, mut x) = (area.width / times.len() as f64, area.x);
    for run in times.chunk_by(|a, b| is_dark(a) == is_dark(b)) {
        let width = step * run.len() as f64;
        figure.rectangle(Rect { x, width, ..area }, if is_dark(&run[0]) { INK } else { WHITE });
        x += width;
    }
    let (right, bottom) = (area.right(), area.bottom());
    let corners = [(area.x, area.y), (right, area.y), (right, bottom), (area.x, bottom), (area.x, area.y)];
    figure.line(corners, Line::solid(INK, 0.6));
}

fn scale_bar() -> Raster {
    Raster { columns: LEVELS.into(), cells: (0..LEVELS).collect(), palette: colours() }
}

/// Adds a row with the colour scale alone, about this middle.
pub fn draw_short_scale(figure: &mut Figure, middle: f64) {
    let y = figure.row(26.0).middle().1;
    let bar = Rect { x: middle - 50.0, y: y - 5.0, width: 80.0, height: 10.0 };
    figure.raster(bar, scale_bar());
    figure.text(bar.x - 5.0, y, Text::minor(format!("−{LIMIT}")).right());
    figure.text(bar.right() + 5.0, y, Text::minor(format!("+{LIMIT} SD")));
}

/// Adds a row with the colour scale.
pub fn draw_scale(figure: &mut Figure, left: f64, dataset: &Dataset) {
    let row = figure.row(26.0);
    let y = row.middle().1;
    let mut x = left;
    let mut write = |figure: &mut Figure, words: &str, room_after: f64| {
        let text = Text::minor(words);
        let end = x + text.width() + 5.0;
        figure.text(x, y, text);
        x = end + room_after + 5.0;
        Rect { x: end, y: y - 5.0, width: room_after, height: 10.0 }
    };
    let bar = write(figure, &format!("−{LIMIT}"), 110.0);
    figure.raster(bar, scale_bar());
    let space = write(figure, &format!("+{LIMIT} standard deviations from the series' mean"), 26.0);
    figure.rectangle(space.inset(16.0, 0.0, 0.0, 0.0), GREY);
    write(figure, "no value", 0.0);
    figure.text(
        row.right() - 4.0,
        y,
        Text::minor(Timeline::of_all(dataset).label() + " runs left to right").right(),
    );
}

/// What lies under `area`, once the figure has its full height.
pub fn block(figure: &Figure, area: Rect, analysis: &Analysis, genes: &[usize]) -> Block {
    Block::new(figure, area, genes, |gene| analysis.calls[gene].rank)
}
