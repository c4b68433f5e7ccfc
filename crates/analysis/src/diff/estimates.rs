//! Each gene's rhythm and level in one condition, on a dial that all conditions share.

use std::f64::consts::TAU;

use cophase_core::data::Experiment;
use cophase_core::score::RhythmEstimate;
use rayon::prelude::*;

use super::cosinor::Cosinors;
use super::covariance::{Complex, Covariance};
use super::digest::{Digest, SeriesTrend, Trends};
use super::rhythm::Rhythm;
use super::views::{ADJUSTED, FEWEST_DF_FOR_FACTORS, PLAIN, factor_excess, widen_plain};
use crate::Analysis;

/// The degrees of freedom of the paper's prior for a series' variance.
const PRIOR_DF: f64 = 4.0;

/// A gene in one condition.
#[derive(Clone, Copy, Debug)]
pub struct GeneEstimate {
    /// With the hidden factors removed, and plain. They are equal where there are no factors.
    pub views: [Rhythm; 2],
    pub level: Level,
    pub periodic: bool,
    /// Among the condition's own genes.
    pub index: usize,
}

/// A mean in log2.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub mean: f64,
    pub variance: f64,
    pub df: f64,
}

/// One condition's estimates, for every gene of the study.
pub struct Estimates<'a> {
    pub analysis: &'a Analysis,
    pub(super) trends: Trends,
    pub(super) cosinors: Cosinors<'a>,
    pub genes: Vec<Option<GeneEstimate>>,
    /// How far the condition's cycle has run from its first sample to the dial's zero.
    pub angle_at_origin: f64,
}

impl<'a> Estimates<'a> {
    /// A peak at the time `origin` has the angle zero. `places` gives each of the study's genes in the analysis.
    pub fn new(analysis: &'a Analysis, digest: Digest, places: &[Option<u32>], origin: f64) -> Self {
        let elapsed = origin - analysis.dataset.experiments[0].start();
        let angle_at_origin = TAU * elapsed / analysis.fit.experiments[0].period.mean;
        let cosinors = Cosinors::new(analysis);
        let estimate = |place: &Option<u32>| {
            let index = (*place)? as usize;
            let (views, level) = match &digest.estimates[index] {
                Some(estimates) => by_phase(estimates),
                None => moderated_cosinor(&cosinors, index, digest.trends.of(index))
                    .map(|(it, level)| ([it; 2], level))?,
            };
            let views = views.map(|view| view.mirrored().delayed(-angle_at_origin));
            let periodic = analysis.calls[index].periodic;
            views.iter().all(Rhythm::is_usable).then_some(GeneEstimate { views, level, periodic, index })
        };
        let mut genes: Vec<_> = places.par_iter().map(estimate).collect();
        let excess = factor_excess(genes.iter().flatten().map(|gene| &gene.views));
        genes.iter_mut().flatten().for_each(|gene| widen_plain(&mut gene.views, excess));
        let mut estimates = Self { analysis, trends: digest.trends, cosinors, genes, angle_at_origin };
        if !estimates.removes_factors() {
            estimates.genes.iter_mut().flatten().for_each(|gene| gene.views[ADJUSTED] = gene.views[PLAIN]);
        }
        estimates
    }

    /// What the levels, rhythms and covariates leave of the samples, to measure noise with.
    pub fn residual_df(&self) -> usize {
        let free = |experiment: &Experiment| {
            let covariates: usize = experiment.covariates.iter().map(|it| it.columns.len()).sum();
            experiment.times.len().saturating_sub(3 + covariates)
        };
        self.analysis.dataset.experiments.iter().map(free).sum()
    }

    pub fn removes_factors(&self) -> bool {
        self.residual_df() >= FEWEST_DF_FOR_FACTORS
    }

    /// The genes, with the peaks of each view made earlier by an angle.
    pub fn advanced(mut self, angles: [f64; 2]) -> Vec<Option<GeneEstimate>> {
        for gene in self.genes.iter_mut().flatten() {
            gene.views = [0, 1].map(|view| gene.views[view].delayed(-angles[view]));
        }
        self.genes
    }

    /// The variance of `Σ Re(conj(weight)·arrow)` over some of the condition's own genes, when the genes of a sample
    /// may err together: the sandwich of Liang and Zeger (1986), with subjects, or else samples, for
    /// its clusters.
    pub fn variance_of_sum(&self, weights: impl Iterator<Item = (usize, Complex)>) -> f64 {
        let experiments = &self.analysis.dataset.experiments;
        let mut sums: Vec<Vec<f64>> = experiments.iter().map(|it| vec![0.0; it.times.len()]).collect();
        for (gene, weight) in weights {
            let all_series = self.trends.of(gene);
            let weight = weight * Complex::cis(self.angle_at_origin) / all_series.len() as f64;
            for series in all_series {
                let Some(fit) = self.cosinors.fit(gene, series, &[]) else { continue };
                let inflation = (fit.samples.len() as f64 / fit.residual_df.max(1.0)).sqrt();
                let subjects = experiments[series.experiment as usize].repeated_subjects();
                let inflation =
                    subjects.map_or(inflation, |it| (1.0 - 1.0 / it.names.len() as f64).sqrt().recip());
                for sample in fit.samples {
                    let cluster = subjects.map_or(sample.index, |it| it.of_sample[sample.index] as usize);
                    sums[series.experiment as usize][cluster] +=
                        (weight * sample.influence).re * sample.residual * inflation;
                }
            }
        }
        sums.iter().flatten().map(|sum| sum * sum).sum()
    }
}

/// The views as `amplitude·exp(i·phase)`, and the level.
fn by_phase([adjusted, plain]: &[RhythmEstimate; 2]) -> ([Rhythm; 2], Level) {
    let rhythm = |estimate: &RhythmEstimate| {
        let ([x, y], [xx, xy, yy]) = (estimate.arrow.map(f64::from), estimate.covariance.map(f64::from));
        Rhythm { arrow: Complex::new(x, y), covariance: Covariance::new(xx, xy, yy), df: estimate.df.into() }
    };
    let level =
        Level { mean: plain.level.into(), variance: plain.level_variance.into(), df: plain.df.into() };
    ([adjusted, plain].map(rhythm), level)
}

/// For the paper's model, which keeps no estimate. Its noise is white, and each variance is `(4ζ + RSS) / (4 + df)`.
fn moderated_cosinor(cosinors: &Cosinors, gene: usize, trends: &[SeriesTrend]) -> Option<(Rhythm, Level)> {
    let analysis = cosinors.analysis;
    let (mut rhythms, mut sum, mut variance) = (Vec::new(), 0.0, 0.0);
    for series in trends {
        let Some(fit) = cosinors.fit(gene, series, &[]) else { continue };
        let experiment = &analysis.dataset.experiments[series.experiment as usize];
        let scale = analysis.fit.experiments[series.experiment as usize].noise.mean;
        let df = PRIOR_DF + fit.residual_df;
        let noise = (PRIOR_DF * scale + fit.residual_squares()) / df;
        rhythms.push(Rhythm { arrow: fit.arrow, covariance: fit.unit_covariance.scaled(noise), df });
        sum += f64::from(experiment.means[experiment.row_of(gene)?] + experiment.level_offset);
        variance += noise / fit.samples.len() as f64;
    }
    let count = rhythms.len() as f64;
    let rhythm = rhythms.into_iter().reduce(Rhythm::pooled)?;
    Some((rhythm, Level { mean: sum / count, variance: variance / (count * count), df: rhythm.df }))
}
