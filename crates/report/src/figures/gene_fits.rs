//! A gene's data with its fitted curves: the paper's Figure 1.

use cophase_analysis::Analysis;
use cophase_core::data::{FileScale, Symbols};

use super::fitted_series::FittedSeries;
use super::trace::{self, Frame, Trace, detrended, scale_label};
use crate::TimeWriter;
use crate::draw::palette::{self, GREY, INK, MUTED};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line, Rect, Text};
use crate::timeline::{Cycle, Timeline};
use crate::wording::{count, q_value, swing};

const RHYTHM: Line = Line::solid(INK, 1.3);
const NO_RHYTHM: Line = Line::dashed(MUTED, 1.0);
const BAND: palette::Colour = GREY.faded(0.3);
pub const BEST_GENES: usize = 8;

/// A figure of full width, headed by a gene's symbol and its other names.
pub fn headed(what: &str, gene: &str, symbols: &Symbols) -> Figure {
    let mut figure = Figure::new(&format!("{what} of {}", symbols.label(gene)), FULL_WIDTH);
    let header = figure.row(24.0);
    let symbol = Text::heading(symbols.of(gene)).within(header.width - 2.0);
    let (x, y) = (header.x + symbol.width() + 12.0, header.middle().1);
    figure.text(header.x + 2.0, y, symbol);
    let others = Text::minor(symbols.others(gene).iter().take(3).copied().collect::<Vec<_>>().join(", "));
    if x + others.width() < header.right() {
        figure.text(x, y, others);
    }
    figure
}

fn cycle(analysis: &Analysis) -> Cycle<'_> {
    Timeline::of_first(&analysis.dataset).folded(Frame::of(analysis).period)
}

/// A panel for each experiment, and one with all of them folded.
pub fn gene(analysis: &Analysis, gene: usize, symbols: &Symbols) -> Figure {
    let mut figure = headed("Fits", &analysis.dataset.genes[gene], symbols);
    figure.remark(&verdict(analysis, gene));
    more_verdicts(analysis, gene).iter().for_each(|verdict| figure.remark(verdict));
    let measured =
        |series: &FittedSeries| Trace::empty(series.colour(), true).with_measured(series, series.in_file());
    let series: Vec<FittedSeries> = FittedSeries::of(analysis, gene).collect();
    let traces: Vec<Trace> = series.iter().map(measured).collect();
    let keys = [
        (Key::Dot(palette::BLUE), "Data"),
        (Key::Line(RHYTHM), "Fit with a rhythm"),
        (Key::Patch(BAND), "Its 95% band"),
        (Key::Line(NO_RHYTHM), "Fit without"),
    ];
    let dark = series.iter().find_map(|it| Timeline::of(&analysis.dataset, [it.experiment]).key());
    figure.legend(keys.into_iter().chain(trace::weighed_down_key(&traces)).chain(dark));
    let panels = series.len() + 1;
    let (columns, height) = match panels {
        0..=2 | 4 => (2, 220.0),
        3..=9 => (3, 185.0),
        _ => (4, 160.0),
    };
    let cells = figure.cells(panels, columns, height);
    for ((series, trace), &cell) in series.iter().zip(&traces).zip(&cells) {
        experiment_panel(
            &mut figure,
            cell,
            series,
            trace,
            Timeline::of(&analysis.dataset, [series.experiment]),
        );
    }
    let labels = [&cycle(analysis).label(), detrended(&analysis.dataset)];
    folded_panel(&mut figure, cells[panels - 1], "Folded onto one cycle", labels, analysis, gene);
    figure
}

/// The folded panels of the first of these genes.
pub fn best_genes(title: &str, analysis: &Analysis, ranked: &[usize], symbols: &Symbols) -> Figure {
    let best = &ranked[..ranked.len().min(BEST_GENES)];
    let mut figure = Figure::for_multiples(title, best.len());
    let experiments = &analysis.dataset.experiments;
    let is_keyed = (2..=palette::CATEGORIES.len()).contains(&experiments.len());
    let keys =
        experiments.iter().zip(palette::CATEGORIES).map(|(it, colour)| (Key::Dot(colour), it.name.as_str()));
    let traces: Vec<Trace> = best.iter().flat_map(|&gene| folded(analysis, gene)).collect();
    figure.legend(
        keys.filter(|_| is_keyed)
            .chain(trace::weighed_down_key(&traces))
            .chain(cycle(analysis).timeline.key()),
    );
    for (&gene, cell) in
        best.iter().zip(figure.multiples(best.len(), &cycle(analysis).label(), detrended(&analysis.dataset)))
    {
        folded_panel(
            &mut figure,
            cell,
            &symbols.label(&analysis.dataset.genes[gene]),
            ["", ""],
            analysis,
            gene,
        );
    }
    figure
}

fn times(analysis: &Analysis) -> TimeWriter {
    TimeWriter::new(&analysis.dataset, Frame::of(analysis).period)
}

fn verdict(analysis: &Analysis, gene: usize) -> String {
    let (score, call, times) = (&analysis.scores[gene], &analysis.calls[gene], times(analysis));
    format!(
        "{} · rank {} of {} · {} · cosine: {} swing, peak at {} (95% interval {}){}",
        if call.periodic { "Called periodic" } else { "Not called" },
        count(call.rank as usize),
        count(analysis.calls.len()),
        q_value(call.q_value),
        swing(&analysis.dataset, score.amplitude.mean),
        times.time(score.peak_time.mean.into()),
        times.range(score.peak_time),
        if score.phase_conflict { " · experiments disagree on the peak" } else { "" },
    )
}

/// The numbers of the curve that is drawn, where that is no cosine.
fn more_verdicts(analysis: &Analysis, gene: usize) -> Option<String> {
    let (score, times) = (&analysis.scores[gene], times(analysis));
    let (crest, second) = (score.crest(), score.second.as_ref().filter(|_| analysis.has_second_rhythm(gene)));
    let second = second.map(|second| {
        let (swing, peak) = (swing(&analysis.dataset, second.amplitude), times.time(second.peak_time.into()));
        format!(" · rhythm at half the period: {swing}, first peak at {peak}")
    });
    (crest.phase != score.phase || second.is_some()).then(|| {
        format!(
            "Whole wave: {} swing, highest at {}{}",
            swing(&analysis.dataset, 0.5 * crest.height as f32),
            times.time(score.wave_peak_time(&crest, Frame::of(analysis).period)),
            second.unwrap_or_default(),
        )
    })
}

fn experiment_panel(
    figure: &mut Figure,
    cell: Rect,
    series: &FittedSeries,
    trace: &Trace,
    timeline: Timeline,
) {
    let (start, height) = (series.experiment.start(), series.in_file());
    let edges = |elapsed: f64| {
        let (middle, half) = (series.curve(elapsed), series.half_band(elapsed));
        (start + elapsed, height(middle - half), height(middle + half))
    };
    let band: Vec<_> = series.steps().map(edges).collect();
    let heights =
        band.iter().flat_map(|&(_, low, high)| [low, high]).chain(trace.everything().map(|it| it.1));
    let x = timeline.axis([start, start + series.experiment.span()]).label(timeline.label());
    let y = Axis::around(heights).label(scale_label(FileScale::of(series.experiment)));
    let mut panel = figure.panel(cell, &series.experiment.name, x, y);
    panel.band(&band, BAND);
    panel.line(series.steps().map(|at| (start + at, height(series.score.null_trend.at(at)))), NO_RHYTHM);
    panel.line(trace.curve.iter().copied(), RHYTHM);
    trace.draw_samples(&mut panel, 2.3, 1.0);
}

fn folded(analysis: &Analysis, gene: usize) -> impl Iterator<Item = Trace> {
    FittedSeries::of(analysis, gene)
        .map(|it| Trace::empty(it.colour(), true).with_folded(&it, Frame::of(analysis)))
}

/// Each sample less its trend, at its place in the first experiment's cycle, around the average fitted rhythm.
fn folded_panel(
    figure: &mut Figure,
    cell: Rect,
    title: &str,
    labels: [&str; 2],
    analysis: &Analysis,
    gene: usize,
) {
    let clouds: Vec<Trace> = folded(analysis, gene).collect();
    let wave = Trace::empty(INK, true).with_mean_wave(analysis, gene, Frame::of(analysis));
    let y = trace::heights(clouds.iter().chain([&wave])).label(labels[1]);
    let mut panel = figure.panel(cell, title, cycle(analysis).axis().label(labels[0]), y);
    let radius = if clouds.iter().map(Trace::samples).sum::<usize>() > 100 { 1.7 } else { 2.2 };
    clouds.iter().for_each(|cloud| cloud.draw_samples(&mut panel, radius, 0.8));
    panel.line(wave.curve, RHYTHM);
}
