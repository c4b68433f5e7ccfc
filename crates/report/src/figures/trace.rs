//! A gene's samples and fitted curves, ready for a panel: as measured, or folded onto one cycle.

use std::f64::consts::TAU;

use cophase_analysis::Analysis;
use cophase_core::data::{Dataset, FileScale, ScaleKind};

use super::fitted_series::{FittedSeries, MeanWave};
use crate::draw::palette::MUTED;
use crate::draw::{Axis, Colour, Key, Line, Panel};

pub const NOT_CALLED: (Key, &str) = (Key::Line(Line::dashed(MUTED, 1.2)), "Not called periodic");
const WEIGHED_DOWN: (Key, &str) = (Key::Ring(MUTED), "Weighed down");

type Points = Vec<(f64, f64)>;

#[derive(Clone)]
pub struct Trace {
    pub points: Points,
    /// The samples that counted for less in the fit, or for nothing.
    pub weighed_down: Points,
    /// A point that is not finite parts two curves.
    pub curve: Points,
    pub colour: Colour,
    pub periodic: bool,
    /// Along a number: the colour of its other end, and how far towards that each of `points` lies.
    pub far_colour: Option<Colour>,
    distances: Vec<f64>,
    /// Where the points are means: the ends of each one's standard error.
    bars: Vec<[(f64, f64); 2]>,
}

/// The clock that samples are folded onto.
#[derive(Clone, Copy)]
pub struct Frame {
    pub start: f64,
    pub period: f64,
    /// How far the folded analysis's angles are ahead of this clock's.
    pub phase_offset: f64,
}

impl Frame {
    pub fn of(analysis: &Analysis) -> Self {
        let (start, period) =
            (analysis.dataset.experiments[0].start(), analysis.fit.experiments[0].period.mean);
        Self { start, period, phase_offset: 0.0 }
    }

    fn time(self, angle: f64) -> f64 {
        // Rounding must not send a sample at the start of the cycle to its end.
        (self.start + ((angle - self.phase_offset) / TAU + 1e-6) * self.period).rem_euclid(self.period)
    }

    fn angle(self, time: f64) -> f64 {
        TAU * (time - self.start) / self.period + self.phase_offset
    }
}

pub fn detrended(study: &Dataset) -> &'static str {
    if study.is_signed() { "Detrended" } else { "Detrended (log2)" }
}

/// What the values of a file are called on an axis.
pub fn scale_label(scale: FileScale) -> &'static str {
    match scale.kind {
        ScaleKind::Counts if scale.is_normalised => "Normalised counts",
        ScaleKind::Counts => "Counts",
        ScaleKind::Linear => "Expression",
        ScaleKind::Log2 => "Expression (log2)",
        ScaleKind::Log10 => "Expression (log10)",
        ScaleKind::Signed => "Signal",
        ScaleKind::Ln => "Expression (ln)",
        ScaleKind::NegatedCycles => "−Ct",
    }
}

impl Trace {
    pub fn empty(colour: Colour, periodic: bool) -> Self {
        Self {
            points: Vec::new(),
            weighed_down: Vec::new(),
            curve: Vec::new(),
            colour,
            periodic,
            far_colour: None,
            distances: Vec::new(),
            bars: Vec::new(),
        }
    }

    fn add_samples(&mut self, series: &FittedSeries, place: impl Fn(f64, f64) -> (f64, f64)) {
        for (sample, (elapsed, value)) in
            series.samples().enumerate().filter(|(_, point)| point.1.is_finite())
        {
            let points =
                if series.is_weighed_down(sample) { &mut self.weighed_down } else { &mut self.points };
            points.push(place(elapsed, value));
            let far = series.experiment.towards_other_end().filter(|_| !series.is_weighed_down(sample));
            self.distances.extend(far.map(|far| far[sample].clamp(0.0, 1.0)));
        }
    }

    /// Adds each sample less its trend, at its place in the cycle.
    pub fn with_folded(mut self, series: &FittedSeries, frame: Frame) -> Self {
        self.add_samples(series, |elapsed, value| {
            (frame.time(series.clock.angle_at(elapsed)), value - series.score.trend.at(elapsed))
        });
        self
    }

    /// Adds one cycle of the gene's average rhythm.
    pub fn with_mean_wave(mut self, analysis: &Analysis, gene: usize, frame: Frame) -> Self {
        self.curve = MeanWave::new(analysis, gene).cycle(frame.period, |time| frame.angle(time));
        self
    }

    /// Adds the samples and the curve at their own times. `height` gives a centred value its place.
    pub fn with_measured(mut self, series: &FittedSeries, height: impl Fn(f64) -> f64) -> Self {
        let place = |elapsed: f64, value: f64| (series.experiment.start() + elapsed, height(value));
        self.add_samples(series, place);
        self.curve.extend(series.steps().map(|elapsed| place(elapsed, series.curve(elapsed))));
        self.curve.push((f64::NAN, f64::NAN));
        self
    }

    /// With the mean of each time for its samples. Those that were weighed down stay apart, as open circles.
    pub fn averaged(mut self) -> Self {
        let mut samples = std::mem::take(&mut self.points);
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let near = 1e-4 * samples.last().zip(samples.first()).map_or(0.0, |(last, first)| last.0 - first.0);
        for own in samples.chunk_by(|a, b| b.0 - a.0 <= near) {
            let (time, count) = (own[0].0, own.len() as f64);
            let mean = own.iter().map(|it| it.1).sum::<f64>() / count;
            let error =
                (own.iter().map(|it| (it.1 - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt();
            self.points.push((time, mean));
            self.bars.extend((own.len() > 1).then_some([(time, mean - error), (time, mean + error)]));
        }
        Self { far_colour: None, ..self }
    }

    pub fn samples(&self) -> usize {
        self.points.len() + self.weighed_down.len()
    }

    pub fn everything(&self) -> impl Iterator<Item = (f64, f64)> {
        self.points
            .iter()
            .chain(&self.weighed_down)
            .chain(&self.curve)
            .chain(self.bars.as_flattened())
            .copied()
    }

    pub fn draw_samples(&self, panel: &mut Panel, radius: f64, opacity: f64) {
        self.bars.iter().for_each(|&ends| panel.line(ends, Line::solid(self.colour, 1.0)));
        let opacity = if self.bars.is_empty() { opacity } else { 1.0 };
        match self.far_colour {
            None => panel.dots(self.points.iter().copied(), radius, self.colour.faded(opacity)),
            Some(far) => {
                for (&point, &distance) in self.points.iter().zip(&self.distances) {
                    panel.dots([point], radius, self.colour.towards(far, distance).faded(opacity));
                }
            }
        }
        panel.rings(self.weighed_down.iter().copied(), radius + 0.3, Line::solid(self.colour, 0.9));
    }

    pub fn draw_curve(&self, panel: &mut Panel) {
        let line = if self.periodic { Line::solid(self.colour, 1.6) } else { Line::dashed(self.colour, 1.2) };
        panel.line(self.curve.iter().copied(), line);
    }
}

pub fn times<'a>(traces: impl IntoIterator<Item = &'a Trace>) -> impl Iterator<Item = f64> {
    traces.into_iter().flat_map(Trace::everything).map(|point| point.0)
}

pub fn heights<'a>(traces: impl IntoIterator<Item = &'a Trace>) -> Axis {
    Axis::around(traces.into_iter().flat_map(Trace::everything).map(|point| point.1))
}

/// The curves lie over all the samples.
pub fn overlay<'a>(panel: &mut Panel, traces: impl IntoIterator<Item = &'a Trace> + Clone) {
    let samples: usize = traces.clone().into_iter().map(Trace::samples).sum();
    for trace in traces.clone() {
        trace.draw_samples(panel, if samples > 150 { 1.6 } else { 2.1 }, 0.65);
    }
    traces.into_iter().for_each(|trace| trace.draw_curve(panel));
}

/// The legend's entry for open circles, if there are any.
pub fn weighed_down_key<'a>(traces: impl IntoIterator<Item = &'a Trace>) -> Option<(Key, &'static str)> {
    traces.into_iter().any(|trace| !trace.weighed_down.is_empty()).then_some(WEIGHED_DOWN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bars_of_means_are_standard_errors() {
        let points = vec![(4.0, 1.0), (0.0, 7.0), (4.0, 2.0), (4.0, 6.0)];
        let trace = Trace { points, ..Trace::empty(MUTED, true) }.averaged();
        // The squares about 3 add up to 14, on two degrees of freedom.
        let error = (7.0_f64 / 3.0).sqrt();
        assert_eq!(trace.points, [(0.0, 7.0), (4.0, 3.0)]);
        assert_eq!(trace.bars, [[(4.0, 3.0 - error), (4.0, 3.0 + error)]]);
    }
}
