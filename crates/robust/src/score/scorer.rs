//! From a block's likelihoods to its evidence and its posterior. Real and background genes take the same path.

use std::f32::consts::LN_2;

use cophase_core::data::Dataset;
use cophase_core::model::{Angle, Clock, ScaledDesign};
use cophase_core::score::BackgroundScore;
use cophase_kernel::bic::{Modes, Problem};
use cophase_kernel::{Basis, Isa, V, vectorised};
use cophase_priors::RobustPriors;

use super::trace::Trace;
use crate::gene::{Posterior, Quadrature, SeriesScale, TestStatistic, cosines, log_weights};
use crate::series::{Likelihood, StudyModel, Summary, Values};

/// The share of a cycle that a cosine can be trusted to bridge: three even times leave a third.
const LONGEST_GAP: f64 = 0.34;

/// What all blocks share.
pub struct Scorer<'a> {
    pub priors: &'a RobustPriors,
    pub clocks: &'a [Clock],
    pub views: Vec<StudyModel<'a>>,
    /// These turn each experiment's amplitudes into log2 at its first sample.
    pub units: Vec<f32>,
    /// For each experiment with `own_period`.
    pub traces: Vec<Option<Trace>>,
    /// The first experiment's widest gap in the cycle, if every experiment misses much of that.
    pub unsampled: Option<(f64, f64)>,
    quadrature: Quadrature,
    statistic: TestStatistic,
    /// Each experiment as the paper's BIC needs it.
    paper: Vec<(ScaledDesign, Vec<Basis>)>,
}

/// A block's genes, weighed.
pub struct Weighed<I: Isa> {
    /// In each view.
    pub statistics: Vec<V<I>>,
    /// The rest is of the view with the larger Bayes factor.
    pub likelihoods: Vec<Likelihood<I>>,
    pub posterior: Posterior<I>,
    pub scores: Vec<BackgroundScore>,
}

impl<'a> Scorer<'a> {
    pub fn new(
        dataset: &'a Dataset,
        priors: &'a RobustPriors,
        clocks: &'a [Clock],
        min_amplitude: f64,
    ) -> Self {
        let profiles = &priors.experiments;
        let views: Vec<_> = priors
            .views
            .iter()
            .map(|view| StudyModel::new(dataset, profiles, &view.noise, Some(clocks)))
            .collect();
        let paper = |index: usize| {
            let mut experiment = dataset.experiments[index].emptied();
            experiment.trend = profiles[index].trend;
            let design = ScaledDesign::new(&experiment, &dataset.priors, profiles[index].scale);
            let basis = Basis::of_samples(&design, design.scaled(clocks[index]));
            (design, basis)
        };
        let gap = |index: usize| dataset.experiments[index].widest_gap(clocks[index].period);
        let misses_much = (0..profiles.len()).all(|index| gap(index).1 > LONGEST_GAP * clocks[index].period);
        Self {
            unsampled: misses_much.then(|| gap(0)),
            priors,
            clocks,
            units: views[0].amplitude_units(),
            traces: views[0]
                .models
                .iter()
                .map(|it| {
                    it.experiment.own_period.then(|| {
                        Trace::new(it.experiment, it.profile.sampling, it.profile.trend, it.profile.damping)
                    })
                })
                .collect(),
            views,
            quadrature: Quadrature::new(
                &priors.sizes,
                &profiles.iter().map(|profile| profile.gain).collect::<Vec<_>>(),
            ),
            statistic: TestStatistic::for_min_amplitude(min_amplitude),
            paper: (0..profiles.len()).map(paper).collect(),
        }
    }

    /// A summary for each view and experiment.
    pub fn summarise<I: Isa>(&self, data: &[Values<I>]) -> Vec<Vec<Summary<I>>> {
        self.views.iter().map(|view| view.summarise(data)).collect()
    }

    #[inline(never)]
    pub fn weigh<I: Isa>(&self, data: &[Values<I>], summaries: &[Vec<Summary<I>>]) -> Weighed<I> {
        let (isa, first) = (data[0].count.isa, &self.priors.views[0].sizes);
        let of_view = |summaries: &[Summary<I>]| summaries.iter().map(|one| one.wave).collect::<Vec<_>>();
        let tested: Vec<_> = (self.priors.views.iter().zip(summaries))
            .map(|(view, summaries)| {
                self.statistic.of(&self.quadrature, &view.sizes, &of_view(summaries), &self.units)
            })
            .collect();
        let (mut likelihoods, mut size_weights) = (cosines(&of_view(&summaries[0])), log_weights(isa, first));
        let mut variances: Vec<V<I>> = summaries[0].iter().map(|one| one.variance).collect();
        let (mut log_bayes_factor, mut no_rhythm) = (tested[0].1, V::splat(isa, first.no_rhythm as f32));
        let mut scales = Vec::with_capacity(data.len());
        vectorised!(isa, {
            for ((view, summaries), &(_, factor)) in
                self.priors.views.iter().zip(summaries).zip(&tested).skip(1)
            {
                let better = factor.above(log_bayes_factor);
                log_bayes_factor.replace(better, factor);
                no_rhythm.replace(better, view.sizes.no_rhythm as f32);
                for (weight, theirs) in size_weights.iter_mut().zip(log_weights(isa, &view.sizes)) {
                    weight.replace(better, theirs);
                }
                for ((likelihood, variance), summary) in
                    likelihoods.iter_mut().zip(&mut variances).zip(summaries)
                {
                    likelihood.replace(better, &summary.wave.cosine);
                    variance.replace(better, summary.variance);
                }
            }
            for (index, (values, model)) in data.iter().zip(&self.views[0].models).enumerate() {
                let mut wave_squares = [V::zero(isa); 3];
                for ((point, &c), &s) in values.points.iter().zip(&model.wave[0]).zip(&model.wave[1]) {
                    for (sum, product) in wave_squares.iter_mut().zip([c * c, c * s, s * s]) {
                        sum.add_product(point.present, product);
                    }
                }
                for sum in &mut wave_squares {
                    *sum = *sum / variances[index];
                }
                scales.push(SeriesScale { amplitude_unit: self.units[index], wave_squares });
            }
        });
        let posterior = self.quadrature.posterior(&likelihoods, &scales, &size_weights);
        let modes = self.paper_modes(data, &posterior, &summaries[summaries.len() - 1]);
        let score = |lane: usize| {
            let ([snr, _, snr_high], factor) = (posterior.snr.interval(lane), log_bayes_factor.lane(lane));
            let belief = 1.0 / (1.0 + no_rhythm.lane(lane) / (1.0 - no_rhythm.lane(lane)) * (-factor).exp());
            BackgroundScore {
                snr,
                snr_high,
                lpi: posterior.phase_limits[1].lane(lane) - posterior.phase_limits[0].lane(lane),
                bic: modes.bic.lane(lane),
                log_bayes_factor: factor,
                // The posterior mean of the log size, counting no rhythm as half the smallest size.
                strength: belief * (posterior.size_place.lane(lane) * self.priors.sizes.step as f32 + LN_2),
                variance_explained: modes.variance_explained.lane(lane),
                phase: Angle::of(
                    posterior.phase.cos.lane(lane).into(),
                    posterior.phase.sin.lane(lane).into(),
                ),
            }
        };
        let (statistics, scores) =
            (tested.iter().map(|tested| tested.0).collect(), (0..I::WIDTH).map(score).collect());
        Weighed { statistics, likelihoods, posterior, scores }
    }

    /// The paper's two modes, at the robust model's clocks and `ζ`, and with the covariates removed.
    fn paper_modes<I: Isa>(
        &self,
        data: &[Values<I>],
        posterior: &Posterior<I>,
        plain: &[Summary<I>],
    ) -> Modes<I> {
        let series = data.iter().zip(plain).zip(&self.views[0].models);
        let points: Vec<_> = series
            .map(|((values, summary), model)| summary.weighted.without_covariates(model, values))
            .collect();
        let each =
            self.paper.iter().zip(data.iter().zip(&points)).zip(&self.priors.plainest().noise.experiments);
        let problems = each.map(|(((design, basis), (values, points)), noise)| {
            Problem::new(design, basis, noise.variance.typical as f32, points, values.count)
        });
        let variances: Vec<_> = plain.iter().map(|summary| summary.variance).collect();
        Modes::find(&problems.collect::<Vec<_>>(), posterior.phase, &variances)
    }
}
