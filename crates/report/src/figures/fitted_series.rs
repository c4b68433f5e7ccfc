//! A gene's series with what was fitted to them.

use cophase_analysis::Analysis;
use cophase_core::data::{Experiment, FileScale};
use cophase_core::model::{Clock, Overtones};
use cophase_core::score::{BAND_KNOTS, SeriesScore};

use crate::draw::palette::{self, Colour};

/// Standard deviations to the edge of a 95% band.
const BAND_REACH: f64 = 1.96;

/// One series with all that is needed to draw it.
pub struct FittedSeries<'a> {
    analysis: &'a Analysis,
    pub experiment: &'a Experiment,
    pub score: &'a SeriesScore,
    pub clock: Clock,
    pub values: &'a [f32],
    /// What centring took from the values.
    pub mean: f64,
}

impl<'a> FittedSeries<'a> {
    /// The series of a gene, in the study's order.
    pub fn of(analysis: &'a Analysis, gene: usize) -> impl Iterator<Item = Self> {
        analysis.scores[gene].series.iter().filter_map(move |score| {
            let index = score.experiment as usize;
            let (experiment, clock) =
                (&analysis.dataset.experiments[index], analysis.fit.experiments[index].clock());
            let row = experiment.row_of(gene)?;
            let (values, mean) = (experiment.series(row), experiment.means[row].into());
            Some(Self { analysis, experiment, score, clock, values, mean })
        })
    }

    /// Pairs of the time since the first sample and the value, which is NaN at a gap.
    pub fn samples(&self) -> impl Iterator<Item = (f64, f64)> {
        let pairs = self.experiment.times.iter().zip(self.values);
        pairs.map(|(time, &value)| (time - self.experiment.start(), f64::from(value)))
    }

    /// Whether the fit took the value for a wild one, or its whole sample for an outlier or for mislabelled.
    pub fn is_weighed_down(&self, sample: usize) -> bool {
        let profile = self.analysis.fit.model.profile(self.score.experiment as usize);
        profile.is_some_and(|profile| profile.samples[sample].outlier || profile.samples[sample].set_aside)
            || self.score.wild_values.contains(&(sample as u32))
    }

    /// Times since the first sample, close enough for a smooth curve.
    pub fn steps(&self) -> impl Iterator<Item = f64> + use<> {
        let span = self.experiment.span();
        let steps = (48.0 * span / self.clock.period).clamp(72.0, 600.0) as usize;
        (0..=steps).map(move |step| step as f64 / steps as f64 * span)
    }

    /// The curve with a rhythm.
    pub fn curve(&self, elapsed: f64) -> f64 {
        self.score.trend.at(elapsed) + self.score.wave(&self.clock, elapsed)
    }

    pub fn half_band(&self, elapsed: f64) -> f64 {
        let place = elapsed / self.experiment.span() * (BAND_KNOTS - 1) as f64;
        let knot = (place as usize).min(BAND_KNOTS - 2);
        let [before, after] = [knot, knot + 1].map(|knot| f64::from(self.score.band[knot]));
        BAND_REACH * (before + (after - before) * (place - knot as f64))
    }

    /// From a centred value to the scale of its own file.
    pub fn in_file(&self) -> impl Fn(f64) -> f64 + Copy + use<> {
        let (scale, mean) = (FileScale::of(self.experiment), self.mean);
        move |value| scale.in_file(mean + value)
    }

    /// From a centred value to a scale that it shares with other conditions.
    pub fn in_common(&self, scale: FileScale) -> impl Fn(f64) -> f64 + Copy + use<> {
        let mean = self.mean + f64::from(self.experiment.level_offset);
        move |value| scale.in_file(mean + value)
    }

    pub fn colour(&self) -> Colour {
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
