//! Ordinary least squares of one series on its trend, its covariates and its experiment's damped wave.
//! Each subject has a free level.

use cophase_core::data::Subjects;
use cophase_core::data::Trend;
use cophase_core::span::{Span, dot};
use cophase_priors::{Design, Factor, Terms};

use super::covariance::{Complex, Covariance};
use super::digest::SeriesTrend;
use crate::Analysis;

/// A column that keeps less than this share of its squared length is implied by earlier ones.
const IMPLIED: f64 = 1e-9;

pub struct Cosinor {
    /// `amplitude·exp(i·phase)`
    pub arrow: Complex,
    /// The arrow's covariance for noise of variance one.
    pub unit_covariance: Covariance,
    pub samples: Vec<FittedSample>,
    pub residual_df: f64,
}

pub struct FittedSample {
    /// Among the experiment's samples.
    pub index: usize,
    pub residual: f64,
    /// What a unit of this sample's value adds to the arrow.
    pub influence: Complex,
}

/// An analysis with its experiments' columns.
pub struct Cosinors<'a> {
    pub analysis: &'a Analysis,
    designs: Vec<Design>,
}

impl<'a> Cosinors<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let design = |(index, experiment)| {
            let terms = Terms::of(experiment, analysis.fit.model.profile(index));
            Design::new(experiment, terms, &analysis.fit.experiments[index].clock(), 0.0)
        };
        Self { analysis, designs: analysis.dataset.experiments.iter().enumerate().map(design).collect() }
    }

    /// `None` where the series' gaps leave its wave undetermined.
    pub fn fit(&self, gene: usize, series: &SeriesTrend, factors: &[Factor]) -> Option<Cosinor> {
        let Self { analysis, designs } = self;
        let experiment = &analysis.dataset.experiments[series.experiment as usize];
        let design = &designs[series.experiment as usize];
        let values = experiment.series(experiment.row_of(gene)?);
        let is_aside = |sample| analysis.fit.model.sets_aside(series.experiment as usize, sample);
        let observed: Vec<usize> =
            (0..values.len()).filter(|&sample| !values[sample].is_nan() && !is_aside(sample)).collect();
        let groups = experiment.subjects.as_ref().filter(|_| !design.levels.is_empty());
        let groups = groups.map(|subjects| Groups::new(subjects, &observed));
        let column = |value: &dyn Fn(usize) -> f64| {
            let mut column: Vec<f64> = observed.iter().map(|&sample| value(sample)).collect();
            groups.iter().for_each(|groups| groups.centre(&mut column));
            column
        };
        let elapsed = |sample: usize| experiment.times[sample] - experiment.start();

        let mut basis = Span::default();
        for kept in design.baseline() {
            basis.extend(&column(&|sample| kept[sample]));
        }
        if experiment.trend == Trend::BlockRelease {
            let release_time = f64::from(series.trend.release_time);
            basis.extend(&column(&|sample| (elapsed(sample) - release_time).min(0.0).powi(2)));
        }
        for factor in factors {
            basis.extend(&column(&|sample| factor.scores[sample]));
        }
        let [cos, sin] =
            design.wave.each_ref().map(|wave| basis.residual(&column(&|sample| wave[sample].into())));
        let values = basis.residual(&column(&|sample| values[sample].into()));
        let information = Covariance::new(dot(&cos, &cos), dot(&cos, &sin), dot(&sin, &sin));
        if information.determinant() <= IMPLIED * information.variance.max(1.0).powi(2) {
            return None;
        }
        let unit_covariance = information.inverse();
        let arrow = unit_covariance.times(Complex::new(dot(&cos, &values), dot(&sin, &values)));
        let sample = |(at, &index): (usize, &usize)| FittedSample {
            index,
            residual: values[at] - arrow.re * cos[at] - arrow.im * sin[at],
            influence: unit_covariance.times(Complex::new(cos[at], sin[at])),
        };
        let residual_df = observed
            .len()
            .saturating_sub(basis.rank() + 2 + groups.as_ref().map_or(0, |groups| groups.0.len()))
            as f64;
        Some(Cosinor {
            arrow,
            unit_covariance,
            samples: observed.iter().enumerate().map(sample).collect(),
            residual_df,
        })
    }
}

impl Cosinor {
    pub fn residual_squares(&self) -> f64 {
        self.samples.iter().map(|sample| sample.residual.powi(2)).sum()
    }
}

/// Each subject's places among the observed samples. Centring them costs far less than a column for each.
struct Groups(Vec<Vec<usize>>);

impl Groups {
    fn new(subjects: &Subjects, observed: &[usize]) -> Self {
        let mut groups = vec![Vec::new(); subjects.names.len()];
        observed
            .iter()
            .enumerate()
            .for_each(|(at, &sample)| groups[subjects.of_sample[sample] as usize].push(at));
        groups.retain(|group| !group.is_empty());
        Self(groups)
    }

    fn centre(&self, column: &mut [f64]) {
        for group in &self.0 {
            let mean = group.iter().map(|&at| column[at]).sum::<f64>() / group.len() as f64;
            group.iter().for_each(|&at| column[at] -= mean);
        }
    }
}
