//! What one experiment's values say of a way to part its samples.

use std::f64::consts::TAU;

use cophase_core::span::Span;

use super::effects::{Effect, MOST_ROWS, Residuals};
use crate::matrix::{Matrix, mean};
use crate::tally::partition;

/// More times than this are not harvests, but the clock as each sample was taken.
const MOST_HARVESTS: usize = 48;
/// Each level needs so many times to have a rhythm of its own.
pub const TIMES_OF_A_COURSE: usize = 4;
/// Repeats of one study differ in a few rhythms too. Conditions differ in this share of as many as they have in common.
const LEAST_CHANGED: f64 = 0.25;

/// The samples of each label.
pub type Levels = [Vec<usize>];

pub struct Course {
    pub times: Vec<f64>,
    period: f64,
    /// The samples of each time.
    harvests: Vec<Vec<usize>>,
    rows: Vec<Vec<f64>>,
}

impl Course {
    pub fn new<'r>(times: Vec<f64>, period: f64, rows: impl Iterator<Item = &'r [f32]>) -> Self {
        let is_measured = |row: &&[f32]| 4 * row.iter().filter(|value| value.is_nan()).count() <= row.len();
        let rows = rows.filter(is_measured).map(|row| row.iter().copied().map(f64::from).collect()).collect();
        Self { harvests: partition(times.iter().map(|time| time.to_bits())), times, period, rows }
    }

    /// Some rows that are not low.
    pub fn of_matrix(times: Vec<f64>, period: f64, matrix: &Matrix, is_low: &[bool]) -> Self {
        let rows =
            || matrix.rows().enumerate().filter(|(row, _)| is_low.get(*row) != Some(&true)).map(|it| it.1);
        Self::new(times, period, rows().step_by(rows().count().div_ceil(MOST_ROWS).max(1)))
    }

    pub fn indicators(&self, levels: &Levels) -> Vec<Vec<f64>> {
        let indicator = |level: &Vec<usize>| {
            let mut column = vec![0.0; self.times.len()];
            level.iter().for_each(|&sample| column[sample] = 1.0);
            column
        };
        levels.iter().map(indicator).collect()
    }

    fn waves(&self, harmonic: f64) -> [Vec<f64>; 2] {
        [f64::cos, f64::sin]
            .map(|wave| self.times.iter().map(|time| wave(harmonic * TAU * time / self.period)).collect())
    }

    fn has_harvests(&self) -> bool {
        self.harvests.len() <= MOST_HARVESTS && 2 * self.times.len() >= 3 * self.harvests.len()
    }

    fn times_among(&self, level: &[usize]) -> usize {
        partition(level.iter().map(|&sample| self.times[sample].to_bits())).len()
    }

    pub fn are_courses(&self, levels: &Levels) -> bool {
        levels.iter().all(|level| self.times_among(level) >= TIMES_OF_A_COURSE)
            && !self.are_whole_harvests(levels)
    }

    /// Whether the replicates of a time never differ in it.
    pub fn are_whole_harvests(&self, levels: &Levels) -> bool {
        self.has_harvests()
            && levels.iter().map(|level| self.times_among(level)).sum::<usize>() == self.harvests.len()
    }

    /// The share of the samples whose level has several times, and the share that repeat a time of their level.
    pub fn shares_followed_and_repeated(&self, levels: &Levels) -> (f64, f64) {
        let followed = levels.iter().filter(|level| self.times_among(level) > 1).map(Vec::len).sum::<usize>();
        let repeats = levels.iter().map(|level| level.len() - self.times_among(level)).sum::<usize>();
        (followed as f64 / self.times.len() as f64, repeats as f64 / self.times.len() as f64)
    }

    /// The least share of the evidence for a rhythm that these columns leave, at any peak time.
    pub fn rhythm_left(&self, columns: &[Vec<f64>]) -> f64 {
        let mut span = Span::of_constant(self.times.len());
        columns.iter().for_each(|column| _ = span.extend(column));
        span.share_of_rhythm_left(&self.times, self.period)
    }

    /// What the time leaves, and the subjects if there are any.
    pub fn residuals(&self, subjects: Option<&Levels>) -> Residuals {
        let all = vec![(0..self.times.len()).collect()];
        match (subjects, self.has_harvests()) {
            (None, true) => Residuals::new(&self.rows, self.harvests.clone()),
            (Some(subjects), true) => {
                Residuals::new(&self.rows, subjects.into()).without(&self.indicators(&self.harvests))
            }
            (_, false) => Residuals::new(&self.rows, subjects.map_or(all, Vec::from)).without(
                &[&self.waves(1.0)[..], &self.waves(2.0), std::slice::from_ref(&self.times)].concat(),
            ),
        }
    }

    /// Of columns that are alike within each time, among the harvests' means and beside a cosine.
    pub fn effect_between_harvests(&self, columns: &[Vec<f64>]) -> Option<Effect> {
        let means = |columns: &[Vec<f64>]| -> Vec<Vec<f64>> {
            let of_harvest =
                |column: &[f64], harvest: &[usize]| mean(harvest.iter().map(|&at| column[at] as f32));
            columns
                .iter()
                .map(|column| self.harvests.iter().map(|it| of_harvest(column, it)).collect())
                .collect()
        };
        let all = vec![(0..self.harvests.len()).collect()];
        Residuals::new(&means(&self.rows), all).without(&means(&self.waves(1.0))).effect(&means(columns))
    }

    /// Of a cosine for each level, beside a mean for each.
    pub fn effect_on_rhythms(&self, residuals: &Residuals, levels: &Levels) -> Option<Effect> {
        let (indicators, waves) = (self.indicators(levels), self.waves(1.0));
        let product = |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).map(|(a, b)| a * b).collect();
        let own: Vec<_> =
            indicators.iter().flat_map(|level| waves.iter().map(|wave| product(level, wave))).collect();
        residuals.without(&indicators).effect(&own)
    }

    /// Whether the levels' rhythms differ as those of conditions do.
    pub fn have_own_rhythms(&self, residuals: &Residuals, levels: &Levels) -> bool {
        let common =
            || Residuals::new(&self.rows, levels.into()).effect(&self.waves(1.0)).map_or(0.0, |it| it.found);
        self.are_courses(levels)
            && self
                .effect_on_rhythms(residuals, levels)
                .is_some_and(|it| it.matters(0.001) && it.found >= LEAST_CHANGED * common())
    }

    /// Whether the values show that the levels differ no more than replicates do.
    pub fn are_alike(&self, residuals: &Residuals, levels: &Levels) -> bool {
        residuals.effect(&self.indicators(levels)).is_some_and(|it| it.is_absent())
            && self.effect_on_rhythms(residuals, levels).is_none_or(|it| it.is_absent())
    }
}
