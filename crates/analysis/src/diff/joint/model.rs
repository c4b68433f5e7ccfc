//! The columns of the model, sample by sample.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use cophase_core::data::{Experiment, Sampling, Trend};
use cophase_core::model::{Angle, Clock};
use cophase_core::span::Span;
use cophase_priors::{Design, ExperimentProfile, Factor, MEMORY_LAG, Noise, THIRD_SHARE, Terms};
use cophase_priors::{FEWEST_REPLICATES, release_columns};

use super::equations::Pattern;
use super::groups::{GROUPS, Grid, Group};
use crate::Analysis;

/// One condition, as the model takes it.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub analysis: &'a Analysis,
    /// Each gene of the study among the analysis's.
    pub places: &'a [Option<u32>],
    /// How far the condition's cycle has run from its first sample to the zero of the dial that all share.
    pub angle_at_origin: f64,
}

impl<'a> Side<'a> {
    /// Phases are compared in the middle of the sampling, where an error in a period moves them least.
    pub fn all(conditions: &[(&'a Analysis, &'a [Option<u32>])]) -> Vec<Self> {
        let first = |analysis: &'a Analysis| &analysis.dataset.experiments[0];
        let middles = conditions.iter().map(|it| first(it.0).start() + 0.5 * first(it.0).span());
        let origin = middles.sum::<f64>() / conditions.len() as f64;
        let angle = |it: &'a Analysis| TAU * (origin - first(it).start()) / it.fit.experiments[0].period.mean;
        conditions
            .iter()
            .map(|&(analysis, places)| Self { analysis, places, angle_at_origin: angle(analysis) })
            .collect()
    }

    pub fn is_periodic(&self, gene: usize) -> bool {
        self.places[gene].is_some_and(|place| self.analysis.calls[place as usize].periodic)
    }
}

/// One experiment of a condition.
pub struct Part<'a> {
    pub side: Side<'a>,
    pub condition: usize,
    pub index: usize,
    pub experiment: &'a Experiment,
    pub profile: Option<&'a ExperimentProfile>,
    pub noise: Option<&'a Noise>,
    /// The conditions whose curves its samples lie on, each with their weights. Along a number there are two.
    pub shares: Vec<(usize, Vec<f64>)>,
    /// Its wave is the cosine and the sine of the dial.
    pub design: Design,
}

impl<'a> Part<'a> {
    /// In the order of the conditions' names, so that the choice of a reference changes nothing.
    pub fn all(sides: &[Side<'a>]) -> Vec<Self> {
        let mut order: Vec<usize> = (0..sides.len()).collect();
        order.sort_by_key(|&condition| &sides[condition].analysis.dataset.experiments[0].condition);
        // The two ends of a number have the same samples.
        if sides[0].analysis.dataset.along().is_some() {
            order.truncate(1);
        }
        let of_condition = |condition: usize| {
            let experiments = 0..sides[condition].analysis.dataset.experiments.len();
            experiments.map(move |index| Self::new(sides[condition], condition, index))
        };
        order.into_iter().flat_map(of_condition).collect()
    }

    fn new(side: Side<'a>, condition: usize, index: usize) -> Self {
        let Analysis { dataset, fit, .. } = side.analysis;
        let (experiment, profile) = (&dataset.experiments[index], fit.model.profile(index));
        let clock = fit.experiments[index].clock();
        let clock = Clock { phase_shift: clock.phase_shift - Angle::new(side.angle_at_origin), ..clock };
        let mut design = Design::new(experiment, Terms::of(experiment, profile), &clock, 0.0);
        // The other end's curve takes the place of the columns that lead to it.
        let slopes = experiment.towards_other_end().map_or(&[][..], |_| &experiment.covariates[0].columns);
        design.fixed.retain(|column| slopes.iter().all(|it| it != column.as_slice()));
        let gain = |index: usize| fit.model.profile(index).map_or(1.0, |it| it.gain * it.scale);
        let count = dataset.experiments.len();
        let gain = (gain(index) * count as f64 / (0..count).map(gain).sum::<f64>()) as f32;
        for (column, factor) in design.wave.iter_mut().zip([gain, -gain]) {
            column.iter_mut().for_each(|value| *value *= factor);
        }
        let shares = match experiment.towards_other_end() {
            Some(far) => {
                vec![(condition, far.iter().map(|it| 1.0 - it).collect()), (1 - condition, far.to_vec())]
            }
            None => vec![(condition, vec![1.0; experiment.times.len()])],
        };
        let noise = fit.model.robust().map(|priors| &priors.plainest().noise.experiments[index]);
        Self { side, condition, index, experiment, profile, noise, shares, design }
    }

    pub fn row_of(&self, gene: usize) -> Option<usize> {
        self.experiment.row_of(self.side.places[gene]? as usize)
    }

    /// The variance that a series of this level is expected to have.
    pub fn usual_variance(&self, level: f64) -> f64 {
        match self.profile.zip(self.noise) {
            Some((profile, noise)) => noise.variance.at(level) * profile.scale.powi(2),
            None => self.side.analysis.fit.experiments[self.index].noise.mean,
        }
    }

    /// For each condition that it has a share in, the columns of the level and of the arrow.
    pub fn curves(&self) -> impl Iterator<Item = (usize, [Vec<f64>; 3])> {
        self.shares.iter().map(|(condition, shares)| {
            let times =
                |wave: &Vec<f32>| wave.iter().zip(shares).map(|(&it, share)| f64::from(it) * share).collect();
            (*condition, [shares.clone(), times(&self.design.wave[0]), times(&self.design.wave[1])])
        })
    }

    /// The columns with flat priors that it has by itself: a stronger rhythm, and covariates that are not shared.
    pub fn own_columns(&self) -> Vec<Vec<f64>> {
        let mut span = Span::default();
        self.curves().flat_map(|it| it.1).for_each(|column| _ = span.extend(&column));
        self.experiment.shared_covariates.iter().for_each(|column| _ = span.extend(column));
        let columns = self.design.fixed.iter().map(|column| column.as_slice().to_vec());
        columns.filter(|column| span.extend(column)).collect()
    }
}

/// An unknown of the equations. The numbers are of a part or a condition, and of a column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unknown<'a> {
    Level {
        part: usize,
        condition: usize,
    },
    Arrow {
        condition: usize,
        axis: usize,
    },
    Own(usize, usize),
    Covariate(usize),
    Harmonic(usize, usize),
    Factor(usize),
    /// Of one part, or shared. It belongs to a subject, or else to a time or a column.
    Random(Group, Option<usize>, &'a str, u64),
}

/// The prior of an unknown.
#[derive(Clone, Copy)]
pub enum Prior {
    Flat,
    /// Its variance is a condition's squared amplitude times this.
    Harmonic(usize, f64),
    /// Its variance is `σ²` times this.
    Known(f64),
    /// Its variance is `σ²` times a group's first or second ratio times this.
    Ratio(Group, usize, f64),
    /// It follows an earlier unknown after so many lags of memory.
    Slow(Option<(usize, f64)>),
}

/// One sample's equation.
pub struct Row {
    pub part: usize,
    /// The unknowns, with their columns' values.
    pub terms: Vec<(usize, f64)>,
    /// The entry of each two of those, and of the value, as in a lower triangle.
    pub entries: Vec<u32>,
}

pub struct Model<'a> {
    pub unknowns: BTreeMap<Unknown<'a>, usize>,
    pub priors: Vec<Prior>,
    pub rows: Vec<Row>,
    pub pattern: Pattern,
    pub grids: Vec<Grid>,
}

#[derive(Default)]
struct Builder<'a> {
    unknowns: BTreeMap<Unknown<'a>, usize>,
    priors: Vec<Prior>,
    rows: Vec<Row>,
    /// The first row of the part that is being added.
    first: usize,
}

impl<'a> Model<'a> {
    /// The scores of `factors` run through all parts. With any, it is the model of the adjusted view.
    pub fn new(parts: &[Part<'a>], factors: &[Factor]) -> Self {
        let is_kept = |group: Group| factors.is_empty() || !group.is_left_to_decoys();
        let mut builder = Builder::default();
        let has_slopes = parts.iter().any(|part| part.experiment.trend != Trend::None);
        let times =
            in_several(parts, |part| part.experiment.times.iter().map(|time| time.to_bits()).collect());
        let subjects =
            in_several(parts, |part| part.experiment.subjects.iter().flat_map(|it| &it.names).collect());
        for (index, part) in parts.iter().enumerate() {
            builder.first = builder.rows.len();
            let row = |_| Row { part: index, terms: Vec::new(), entries: Vec::new() };
            builder.rows.extend((0..part.experiment.times.len()).map(row));
            builder.add_curves(index, part, has_slopes);
            builder.add_subjects(index, part, &subjects, is_kept(Group::SubjectRhythms));
            let is_serial =
                part.profile.map(|it| it.sampling).or(part.experiment.sampling) == Some(Sampling::Serial);
            if is_serial && is_kept(Group::Slow) {
                builder.add_slow_noise(index, part);
            } else if is_kept(Group::Harvests) && part.experiment.repeated_subjects().is_none() {
                builder.add_harvests(index, part, Some(&times).filter(|_| subjects.is_empty()));
            }
        }
        builder.first = 0;
        for (number, Factor { scores, leaning, strength }) in factors.iter().enumerate() {
            let seen = scores.iter().zip(leaning).map(|(all, part)| all - part);
            builder.add(Unknown::Factor(number), Prior::Known(strength - 1.0), seen);
        }
        builder.finish()
    }
}

/// The labels that several parts have.
fn in_several<'a, T: Ord>(parts: &[Part<'a>], labels: impl Fn(&Part<'a>) -> BTreeSet<T>) -> BTreeSet<T> {
    let mut counts = BTreeMap::new();
    parts.iter().flat_map(labels).for_each(|label| *counts.entry(label).or_insert(0) += 1);
    counts.into_iter().filter(|it| it.1 > 1).map(|it| it.0).collect()
}

impl<'a> Builder<'a> {
    fn put(&mut self, sample: usize, unknown: Unknown<'a>, prior: Prior, value: f64) -> usize {
        let index = *self.unknowns.entry(unknown).or_insert_with(|| {
            self.priors.push(prior);
            self.priors.len() - 1
        });
        self.rows[self.first + sample].terms.push((index, value));
        index
    }

    fn add<T: Into<f64>>(&mut self, unknown: Unknown<'a>, prior: Prior, column: impl IntoIterator<Item = T>) {
        column
            .into_iter()
            .enumerate()
            .for_each(|(sample, value)| _ = self.put(sample, unknown, prior, value.into()));
    }

    fn add_curves(&mut self, index: usize, part: &Part<'a>, has_slopes: bool) {
        let (Part { experiment, design, .. }, Analysis { dataset, fit, .. }) = (part, part.side.analysis);
        let random = |group: Group, column: usize| Unknown::Random(group, Some(index), "", column as u64);
        for (condition, [level, arrow @ ..]) in part.curves() {
            self.add(Unknown::Level { part: index, condition }, Prior::Flat, level);
            for (axis, column) in arrow.into_iter().enumerate() {
                self.add(Unknown::Arrow { condition, axis }, Prior::Flat, column);
            }
        }
        for (axis, column) in design.wave.iter().enumerate().filter(|_| dataset.experiments.len() > 1) {
            let prior = Prior::Ratio(Group::Experiments, 0, 2.0 / column.len() as f64);
            self.add(random(Group::Experiments, axis), prior, column.iter().copied());
        }
        for (number, column) in part.own_columns().into_iter().enumerate() {
            self.add(Unknown::Own(index, number), Prior::Flat, column);
        }
        for (number, column) in experiment.shared_covariates.iter().enumerate() {
            self.add(Unknown::Covariate(number), Prior::Flat, column.iter().copied());
        }
        let size = fit.model.robust().map_or(0.0, |it| it.plainest().sizes.waves.harmonic_variance());
        for (number, column) in design.overtones.iter().flatten().enumerate().filter(|_| size > 0.0) {
            let prior =
                Prior::Harmonic(part.condition, f64::from(size * if number < 2 { 1.0 } else { THIRD_SHARE }));
            self.add(Unknown::Harmonic(index, number), prior, column.iter().copied());
        }
        if experiment.trend != Trend::None || has_slopes && !experiment.trend_given {
            let line = design.line.iter().map(|time| time - 0.5);
            self.add(random(Group::Trend, 0), Prior::Ratio(Group::Trend, 0, 1.0), line);
        }
        if experiment.trend == Trend::BlockRelease {
            for (number, column) in release_columns(experiment, &dataset.priors).iter().enumerate() {
                self.add(
                    random(Group::Trend, 1 + number),
                    Prior::Ratio(Group::Trend, 1, 1.0),
                    column.iter().copied(),
                );
            }
        }
    }

    /// A subject has a level and a rhythm in each part, and more of both that it keeps in all its parts.
    fn add_subjects(
        &mut self,
        index: usize,
        part: &Part<'a>,
        shared: &BTreeSet<&String>,
        with_rhythms: bool,
    ) {
        let Some(subjects) = &part.experiment.subjects else { return };
        let (are_repeated, each) = (subjects.are_repeated(), subjects.samples_each());
        for (sample, &subject) in subjects.of_sample.iter().enumerate() {
            let name = &subjects.names[subject as usize];
            let owners = [are_repeated.then_some(Some(index)), shared.contains(name).then_some(None)];
            for (ratio, owner) in owners.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))) {
                let (levels, rhythms) = (Group::SubjectLevels, Group::SubjectRhythms);
                let unit = if owner.is_some() { 1.0 / each } else { 1.0 };
                self.put(
                    sample,
                    Unknown::Random(levels, owner, name, 0),
                    Prior::Ratio(levels, ratio, unit),
                    1.0,
                );
                for (wave, axis) in part.design.wave.iter().zip(0..).filter(|_| are_repeated && with_rhythms)
                {
                    let prior = Prior::Ratio(rhythms, ratio, 2.0 / each);
                    self.put(sample, Unknown::Random(rhythms, owner, name, axis), prior, wave[sample].into());
                }
            }
        }
    }

    /// Conditions that were harvested together have a part of that noise in common.
    fn add_harvests(&mut self, index: usize, part: &Part<'a>, shared: Option<&BTreeSet<u64>>) {
        let (group, each) = (Group::Harvests, part.experiment.samples_per_time());
        for (sample, time) in part.experiment.times.iter().map(|time| time.to_bits()).enumerate() {
            if each >= FEWEST_REPLICATES {
                self.put(
                    sample,
                    Unknown::Random(group, Some(index), "", time),
                    Prior::Ratio(group, 0, 1.0 / each),
                    1.0,
                );
            }
            if shared.is_some_and(|shared| shared.contains(&time)) {
                self.put(
                    sample,
                    Unknown::Random(group, None, "", time),
                    Prior::Ratio(group, 1, 1.0 / each),
                    1.0,
                );
            }
        }
    }

    fn add_slow_noise(&mut self, index: usize, part: &Part<'a>) {
        let (lag, mut before) = (MEMORY_LAG * part.experiment.period.middle(), None::<(usize, f64)>);
        for (sample, &time) in part.experiment.times.iter().enumerate() {
            let prior = Prior::Slow(before.map(|(unknown, earlier)| (unknown, (time - earlier) / lag)));
            let unknown = Unknown::Random(Group::Slow, Some(index), "", time.to_bits());
            before = Some((self.put(sample, unknown, prior, 1.0), time));
        }
    }

    fn finish(self) -> Model<'a> {
        let Self { unknowns, priors, mut rows, .. } = self;
        let of_row = |row: &Row| row.terms.iter().map(|term| term.0).collect::<Vec<_>>();
        let links = priors.iter().enumerate().filter_map(|(unknown, prior)| match prior {
            Prior::Slow(Some((earlier, _))) => Some(vec![*earlier, unknown]),
            _ => None,
        });
        let pattern = Pattern::new(priors.len(), rows.iter().map(of_row).chain(links));
        for row in &mut rows {
            let all = [of_row(row), vec![priors.len()]].concat();
            let pairs = (0..all.len()).flat_map(|second| (0..=second).map(move |first| (first, second)));
            row.entries =
                pairs.map(|(first, second)| pattern.entry(all[first], all[second]) as u32).collect();
        }
        let grid = |group: Group| {
            let has = [0, 1].map(|ratio| {
                priors.iter().any(|prior| match *prior {
                    Prior::Ratio(own, at, _) => (own, at) == (group, ratio),
                    Prior::Slow(_) => group == Group::Slow,
                    _ => false,
                })
            });
            has.contains(&true).then(|| Grid::new(group, has))
        };
        Model { grids: GROUPS.into_iter().filter_map(grid).collect(), unknowns, priors, rows, pattern }
    }
}
