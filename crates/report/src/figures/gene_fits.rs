//! A gene's data with its fitted curves: the paper's Figure 1.

use std::f64::consts::TAU;

use cophase_analysis::Analysis;
use cophase_core::data::Experiment;
use cophase_core::model::{Clock, Overtones};
use cophase_core::score::{BAND_KNOTS, SeriesScore};

use crate::draw::palette::{self, GREY, INK, MUTED};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line, Rect, Text};
use crate::wording::{Aliases, count, fold_swing, significant, timed, unit};

const RHYTHM: Line = Line::solid(INK, 1.3);
const NO_RHYTHM: Line = Line::dashed(MUTED, 1.0);
const BAND: palette::Colour = GREY.faded(0.3);
/// Standard deviations to the edge of a 95% band.
const BAND_REACH: f64 = 1.96;
const BEST_GENES: usize = 8;

/// One series with all that is needed to draw it.
pub struct FittedSeries<'a> {
    pub experiment: &'a Experiment,
    pub score: &'a SeriesScore,
    pub clock: Clock,
    pub values: &'a [f32],
}

impl<'a> FittedSeries<'a> {
    /// The series of a gene, in the study's order.
    pub fn of(analysis: &'a Analysis, gene: usize) -> impl Iterator<Item = Self> {
        analysis.scores[gene].series.iter().filter_map(move |score| {
            let index = score.experiment as usize;
            let experiment = &analysis.dataset.experiments[index];
            let values = experiment.series(experiment.row_of(gene)?);
            Some(Self { experiment, score, clock: analysis.fit.experiments[index].clock(), values })
        })
    }

    /// Pairs of the time since the first sample and the value, which is NaN at a gap.
    pub fn samples(&self) -> impl Iterator<Item = (f64, f64)> {
        let pairs = self.experiment.times.iter().zip(self.values);
        pairs.map(|(time, &value)| (time - self.experiment.start(), f64::from(value)))
    }

    /// The M1 curve.
    pub fn curve(&self, elapsed: f64) -> f64 {
        self.score.trend.at(elapsed) + self.score.wave(&self.clock, elapsed)
    }

    fn half_band(&self, share_of_span: f64) -> f64 {
        let place = share_of_span * (BAND_KNOTS - 1) as f64;
        let knot = (place as usize).min(BAND_KNOTS - 2);
        let [before, after] = [knot, knot + 1].map(|knot| f64::from(self.score.band[knot]));
        BAND_REACH * (before + (after - before) * (place - knot as f64))
    }

    fn colour(&self) -> palette::Colour {
        palette::category(self.score.experiment as usize)
    }
}

/// A gene's wave as its samples have it on average, over all its series.
pub struct MeanWave {
    height: f64,
    phase: f64,
    overtones: Overtones,
}

impl MeanWave {
    pub fn new(analysis: &Analysis, gene: usize) -> Self {
        let (mut heights, mut overtones) = (Vec::new(), Vec::new());
        for series in FittedSeries::of(analysis, gene) {
            for (elapsed, _) in series.samples().filter(|point| point.1.is_finite()) {
                let fade = (-series.clock.damping * elapsed).exp();
                heights.push(f64::from(series.score.curve_amplitude) * fade);
                overtones.push(series.score.overtones.scaled(fade as f32));
            }
        }
        let (height, phase) =
            (heights.iter().sum::<f64>() / heights.len() as f64, analysis.scores[gene].phase.radians());
        Self { height, phase, overtones: Overtones::mean(overtones.into_iter()) }
    }

    /// One cycle from the time zero. `angle` gives the clock's angle at a time.
    pub fn cycle(&self, period: f64, angle: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
        let at = |angle: f64| self.height * (angle + self.phase).cos() + self.overtones.at_angle(angle);
        (0..=72).map(|step| f64::from(step) / 72.0 * period).map(|time| (time, at(angle(time)))).collect()
    }
}

/// A panel for each experiment, and one with all of them folded.
pub fn gene(analysis: &Analysis, gene: usize, aliases: &Aliases) -> Figure {
    let name = aliases.label(&analysis.dataset.genes[gene]);
    let mut figure = Figure::new(&format!("Fits of {name}"), FULL_WIDTH);
    let header = figure.row(24.0);
    figure.text(header.x + 2.0, header.middle().1, Text::heading(name).size(15.0).within(header.width - 2.0));
    figure.remark(&verdict(analysis, gene));
    more_verdicts(analysis, gene).iter().for_each(|verdict| figure.remark(verdict));
    figure.legend([
        (Key::Dot(palette::BLUE), "Data"),
        (Key::Line(RHYTHM), "Fit with a rhythm (M1)"),
        (Key::Patch(BAND), "Its 95% band"),
        (Key::Line(NO_RHYTHM), "Fit without (M0)"),
    ]);
    let panels = analysis.scores[gene].series.len() + 1;
    let (columns, height) = match panels {
        0..=2 | 4 => (2, 220.0),
        3..=9 => (3, 185.0),
        _ => (4, 160.0),
    };
    let cells = figure.cells(panels, columns, height);
    let time_label = timed("Time", &analysis.dataset);
    for (series, &cell) in FittedSeries::of(analysis, gene).zip(&cells) {
        experiment_panel(&mut figure, cell, &series, &time_label);
    }
    let labels = [&timed("Time in the cycle", &analysis.dataset), "Detrended (log2)"];
    folded_panel(&mut figure, cells[panels - 1], "Folded onto one cycle", labels, analysis, gene);
    figure
}

/// The folded panels of the first of these genes.
pub fn best_genes(title: &str, analysis: &Analysis, ranked: &[usize], aliases: &Aliases) -> Figure {
    let best = &ranked[..ranked.len().min(BEST_GENES)];
    let mut figure = Figure::for_multiples(title, best.len());
    let experiments = &analysis.dataset.experiments;
    if (2..=palette::CATEGORIES.len()).contains(&experiments.len()) {
        figure.legend(
            experiments.iter().zip(palette::CATEGORIES).map(|(e, colour)| (Key::Dot(colour), &e.name)),
        );
    }
    let x_label = timed("Time in the cycle", &analysis.dataset);
    for (&gene, cell) in best.iter().zip(figure.multiples(best.len(), &x_label, "Detrended (log2)")) {
        folded_panel(
            &mut figure,
            cell,
            &aliases.label(&analysis.dataset.genes[gene]),
            ["", ""],
            analysis,
            gene,
        );
    }
    figure
}

fn verdict(analysis: &Analysis, gene: usize) -> String {
    let (score, call) = (&analysis.scores[gene], &analysis.calls[gene]);
    let q =
        if call.q_value < 0.001 { "< 0.001".into() } else { format!("= {}", significant(call.q_value, 2)) };
    let [peak, low, high] = [score.peak_time.mean, score.peak_time.low, score.peak_time.high]
        .map(|time| significant(time.into(), 3));
    format!(
        "{} · rank {} of {} · q {q} · {}-fold swing · peak at {peak}{} (95% interval {low} to {high}){}",
        if call.periodic { "Called periodic" } else { "Not called" },
        count(call.rank as usize),
        count(analysis.calls.len()),
        significant(fold_swing(score.amplitude.mean), 3),
        unit(&analysis.dataset),
        if score.phase_conflict { " · experiments disagree on the peak" } else { "" },
    )
}

/// Where the wave is clearly no cosine.
fn more_verdicts(analysis: &Analysis, gene: usize) -> Option<String> {
    let (score, unit) = (&analysis.scores[gene], unit(&analysis.dataset));
    let (period, second) = (analysis.fit.experiments[0].period.mean, score.second.as_ref()?);
    analysis.has_second_rhythm(gene).then(|| {
        format!(
            "Whole wave: {}-fold swing, highest at {}{unit} · rhythm at half the period: {}-fold, first peak at {}{unit}",
            significant(score.crest().height.exp2(), 3),
            significant(score.wave_peak_time(&score.crest(), period), 3),
            significant(fold_swing(second.amplitude), 3),
            significant(second.peak_time.into(), 3),
        )
    })
}

fn experiment_panel(figure: &mut Figure, cell: Rect, series: &FittedSeries, time_label: &str) {
    let (start, span) = (series.experiment.start(), series.experiment.span());
    let steps = (48.0 * span / series.clock.period).clamp(72.0, 600.0) as usize;
    let shares = || (0..=steps).map(|step| step as f64 / steps as f64);
    let edges = |share: f64| {
        let (middle, half) = (series.curve(share * span), series.half_band(share));
        (start + share * span, middle - half, middle + half)
    };
    let band: Vec<_> = shares().map(edges).collect();
    let heights =
        band.iter().flat_map(|&(_, low, high)| [low, high]).chain(series.samples().map(|point| point.1));
    let x = Axis::around([start, start + span]).cyclic().label(time_label);
    let mut panel =
        figure.panel(cell, &series.experiment.name, x, Axis::around(heights).label("Expression (log2)"));
    panel.band(&band, BAND);
    let null_trend = series.score.null_trend;
    panel.line(shares().map(|share| (start + share * span, null_trend.at(share * span))), NO_RHYTHM);
    panel.line(shares().map(|share| (start + share * span, series.curve(share * span))), RHYTHM);
    panel.dots(series.samples().map(|(elapsed, value)| (start + elapsed, value)), 2.3, series.colour());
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
    let (start, period) = (analysis.dataset.experiments[0].start(), analysis.fit.experiments[0].period.mean);

    let mut clouds = Vec::new();
    for series in FittedSeries::of(analysis, gene) {
        let mut points = Vec::new();
        for (elapsed, value) in series.samples().filter(|point| point.1.is_finite()) {
            let time = (start + series.clock.angle_at(elapsed) * period / TAU).rem_euclid(period);
            points.push((time, value - series.score.trend.at(elapsed)));
        }
        clouds.push((points, series.colour()));
    }
    let wave = MeanWave::new(analysis, gene).cycle(period, |time| TAU * (time - start) / period);
    let samples: usize = clouds.iter().map(|(points, _)| points.len()).sum();
    let values = clouds.iter().flat_map(|(points, _)| points.iter().map(|point| point.1));
    let y = Axis::around(values.chain(wave.iter().map(|point| point.1))).label(labels[1]);
    let mut panel = figure.panel(cell, title, Axis::linear(0.0, period).cyclic().label(labels[0]), y);
    for (points, colour) in clouds {
        panel.dots(points, if samples > 100 { 1.7 } else { 2.2 }, colour.faded(0.8));
    }
    panel.line(wave, RHYTHM);
}
