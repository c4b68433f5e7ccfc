//! The columns of an experiment's linear model. The fit, the residuals, the checks of samples, a comparison and a
//! forecast of power all take theirs from here.

use std::f64::consts::PI;

use cophase_core::data::{Experiment, Trend, distinct};
use cophase_core::model::Clock;
use nalgebra::DVector;

use crate::ExperimentProfile;
use crate::residuals::Columns;
use crate::wave::{Wave, as_columns, elapsed, other_rhythm, overtone_waves, wave};

/// With fewer samples a time, what those of one time share is as good as part of each one's own noise.
pub const FEWEST_REPLICATES: f64 = 1.5;

/// What a series' curve may hold beside its level, its covariates and its cosine.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub trend: Trend,
    /// The period of a stronger rhythm.
    pub other_period: Option<f64>,
    /// The harmonics beyond the cosine.
    pub overtones: usize,
}

impl Terms {
    /// Those that the robust model chose, or else those that the experiment was given.
    pub fn of(experiment: &Experiment, profile: Option<&ExperimentProfile>) -> Self {
        match profile {
            Some(it) => Self { trend: it.trend, other_period: it.other_period, overtones: it.overtones },
            None => Self { trend: experiment.trend, other_period: None, overtones: 0 },
        }
    }
}

/// An experiment's columns at one clock.
#[derive(Clone)]
pub struct Design {
    /// The constant, any stronger rhythm, and the covariates.
    pub fixed: Vec<DVector<f64>>,
    /// The subjects' free levels.
    pub levels: Vec<DVector<f64>>,
    /// `T` over the span.
    pub line: DVector<f64>,
    /// Whether least squares gives each series a slope. Within one cycle only a prior can tell that from a rhythm.
    pub has_free_slope: bool,
    pub wave: Wave,
    pub overtones: Vec<Wave>,
}

impl Design {
    /// The waves have a height of one at the time `pivot` from the first sample.
    pub fn new(experiment: &Experiment, terms: Terms, clock: &Clock, pivot: f64) -> Self {
        let (samples, (covariates, levels)) = (experiment.times.len(), experiment.covariates_and_levels());
        let column = |values: &Vec<f64>| DVector::from_column_slice(values);
        let mut fixed = vec![DVector::repeat(samples, 1.0)];
        fixed.extend(as_columns(other_rhythm(experiment, terms.other_period)));
        fixed.extend(covariates.iter().flat_map(|covariate| &covariate.columns).map(column));
        Self {
            fixed,
            levels: levels.iter().flat_map(|levels| &levels.columns).map(column).collect(),
            line: DVector::from_iterator(samples, elapsed(experiment)) / experiment.span(),
            has_free_slope: terms.trend != Trend::None && (experiment.is_long() || experiment.trend_given),
            wave: wave(clock, pivot, elapsed(experiment)),
            overtones: overtone_waves(experiment, clock, pivot, terms.overtones),
        }
    }

    /// Those that least squares keeps beside the wave, but for the subjects' levels.
    pub fn baseline(&self) -> impl Iterator<Item = &DVector<f64>> {
        self.fixed.iter().chain(Some(&self.line).filter(|_| self.has_free_slope))
    }

    /// For least squares of the cosine.
    pub fn columns(&self) -> Columns {
        let kept = self.baseline().chain(&self.levels).cloned().collect();
        Columns { kept, wave: as_columns([self.wave.clone()]) }
    }

    /// The same, with as many harmonics kept as leave enough residuals. Left out, they look like slow noise.
    pub fn columns_with_overtones(&self) -> Columns {
        const FEWEST_DF: usize = 10;
        let mut columns = self.columns();
        let room = self.line.len().saturating_sub(columns.kept.len() + columns.wave.len() + FEWEST_DF);
        columns.kept.extend(as_columns(self.overtones.iter().take(room / 2).cloned()));
        columns
    }
}

/// Patterns between the harvests, the slowest first: the discrete cosines over the distinct times.
pub fn harvest_patterns(experiment: &Experiment) -> impl Iterator<Item = DVector<f64>> {
    let harvests = distinct(experiment.times.iter().copied());
    let place = |time: &f64| harvests.partition_point(|harvest| harvest < time) as f64 + 0.5;
    let angles: Vec<f64> =
        experiment.times.iter().map(|time| PI * place(time) / harvests.len() as f64).collect();
    (1..harvests.len()).map(move |number| {
        DVector::from_iterator(angles.len(), angles.iter().map(|it| (it * number as f64).cos()))
    })
}
