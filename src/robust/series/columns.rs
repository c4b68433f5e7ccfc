//! The columns of an experiment's linear model, and a block of its series.

use std::f64::consts::TAU;

use crate::kernel::{ColumnId, Isa, LeastSquares, Point, V};
use crate::model::robust::{ExperimentTraits, MEMORY_LAG, Noise, RELEASE_ENDS};
use crate::model::{Clock, PaperPriors};
use crate::prepare::Experiment;
use crate::study::{PriorOverrides, Sampling, Trend};

/// The two columns whose coefficients are an arrow.
pub type Wave = [Vec<f32>; 2];

/// Each sample's `T`.
pub fn elapsed(experiment: &Experiment) -> impl Iterator<Item = f64> {
    experiment.times.iter().map(|time| time - experiment.start())
}

/// The `T` at which amplitudes and phases are taken: near where the data measure them, so that neither moves
/// with the damping or the period.
pub fn pivot(experiment: &Experiment, damping: bool) -> f64 {
    experiment.span() * if damping { 0.35 } else { 0.5 }
}

/// `cos(μT + ψ)` and `−sin(μT + ψ)`, times `exp(−λ·(T − pivot))`.
pub fn wave(clock: &Clock, pivot: f64, elapsed: impl Iterator<Item = f64>) -> Wave {
    let at = |time: f64| {
        let (sin, cos) = (clock.angle_at(time) % TAU).sin_cos();
        let fade = (-clock.damping * (time - pivot)).clamp(-10.0, 10.0).exp();
        ((cos * fade) as f32, (-sin * fade) as f32)
    };
    elapsed.map(at).collect::<(Vec<_>, Vec<_>)>().into()
}

/// One experiment's model, at one clock and in one view.
#[derive(Clone)]
pub struct SeriesModel<'a> {
    pub experiment: &'a Experiment,
    pub traits: &'a ExperimentTraits,
    pub noise: &'a Noise,
    /// The columns with flat priors: the intercept, the factors, and the covariates.
    pub flat: Vec<Vec<f32>>,
    /// `T` over the span.
    pub times: Vec<f32>,
    /// The step from each sample to the next, in memory lags.
    pub lags: Vec<f32>,
    /// `d` over the span, for each block-release column.
    pub release_ends: [f32; RELEASE_ENDS.len()],
    pub wave: Wave,
    /// The factor from an arrow's length to `A`, in log2 at the first sample.
    pub amplitude_unit: f32,
}

/// The series of a block of genes in one experiment, in multiples of its scale.
#[derive(Clone)]
pub struct Values<I: Isa> {
    pub points: Vec<Point<I>>,
    /// Zero for a gene that the experiment does not cover.
    pub count: V<I>,
    /// The mean in log2.
    pub level: V<I>,
}

/// The memory, white share and trend priors of each lane's series.
#[derive(Clone, Copy)]
pub struct Shape<I: Isa> {
    pub log_memory: V<I>,
    pub white: V<I>,
    pub slope_precision: V<I>,
    /// `d` over the span.
    pub release_end: V<I>,
    pub release_precision: V<I>,
}

/// `min(T − d, 0)² / d²`: the block-release column, with a height of one.
#[inline(always)]
pub fn release<I: Isa>(time: f32, end: V<I>) -> V<I> {
    (1.0 - time / end).max(0.0).square()
}

impl<'a> SeriesModel<'a> {
    pub fn new(
        experiment: &'a Experiment,
        overrides: &PriorOverrides,
        traits: &'a ExperimentTraits,
        noise: &'a Noise,
        clock: Option<&Clock>,
    ) -> Self {
        let single = |column: &Vec<f64>| column.iter().map(|&value| value as f32).collect();
        let factors = noise.factors.iter().map(|factor| &factor.scores);
        let covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
        let lag = |pair: &[f64]| ((pair[1] - pair[0]) / (MEMORY_LAG * experiment.period.middle())) as f32;
        let latest_release = PaperPriors::new(experiment, overrides, 1.0).release_time_max as f32;
        Self {
            experiment,
            traits,
            noise,
            flat: [vec![1.0; experiment.times.len()]]
                .into_iter()
                .chain(factors.chain(covariates).map(single))
                .collect(),
            times: elapsed(experiment).map(|time| (time / experiment.span()) as f32).collect(),
            lags: experiment.times.windows(2).map(lag).chain([0.0]).collect(),
            release_ends: RELEASE_ENDS.map(|share| share * latest_release),
            amplitude_unit: (traits.scale
                * (clock.map_or(0.0, |clock| clock.damping) * pivot(experiment, traits.damping))
                    .min(10.0)
                    .exp()) as f32,
            wave: match clock {
                Some(clock) => wave(clock, pivot(experiment, traits.damping), elapsed(experiment)),
                None => [(); 2].map(|()| vec![0.0; experiment.times.len()]),
            },
        }
    }

    pub fn is_serial(&self) -> bool {
        self.traits.sampling == Sampling::Serial
    }

    /// Lays out these genes, at most one for each lane.
    pub fn gather<I: Isa>(&self, isa: I, genes: &[usize]) -> Values<I> {
        self.gather_with(isa, genes, |_, _| {})
    }

    /// The same, after `change` has had each lane's series.
    pub fn gather_with<I: Isa>(
        &self,
        isa: I,
        genes: &[usize],
        mut change: impl FnMut(usize, &mut [f32]),
    ) -> Values<I> {
        let (zero, factor) = (V::zero(isa), (1.0 / self.traits.scale) as f32);
        let points = vec![Point { value: zero, present: zero }; self.times.len()];
        let (mut values, mut series) = (Values { points, count: zero, level: zero }, Vec::new());
        for (lane, &gene) in genes.iter().enumerate() {
            let Some(row) = self.experiment.row_of(gene) else { continue };
            self.experiment.series(row).clone_into(&mut series);
            change(lane, &mut series);
            for (point, value) in values.points.iter_mut().zip(&series).filter(|(_, value)| value.is_finite())
            {
                point.value.lanes_mut()[lane] = value * factor;
                point.present.lanes_mut()[lane] = 1.0;
                values.count.lanes_mut()[lane] += 1.0;
            }
            values.level.lanes_mut()[lane] = self.experiment.means[row];
        }
        values
    }

    /// Starts a fit: whitens the noise, and integrates out the columns with flat priors.
    #[inline(always)]
    pub fn integrate_flat<I: Isa>(
        &self,
        fit: &mut LeastSquares<I>,
        points: &[Point<I>],
        variances: &[V<I>],
        memory: Option<(V<I>, V<I>)>,
    ) {
        match memory {
            Some((log_memory, white)) => {
                fit.whitening.set_serial(points, variances, &self.lags, log_memory, white)
            }
            None => fit.whitening.set_independent(points, variances),
        }
        fit.clear();
        for values in &self.flat {
            let column = fit.add_shared(values);
            fit.integrate(column, None);
        }
    }

    /// Integrates out the slope and then the block-release term, as far as the trend has them.
    #[inline(always)]
    pub fn integrate_trend<I: Isa>(&self, fit: &mut LeastSquares<I>, shape: &Shape<I>) {
        if self.traits.trend != Trend::None {
            let column = fit.add_shared(&self.times);
            fit.integrate(column, Some(shape.slope_precision));
        }
        if self.traits.trend == Trend::BlockRelease {
            let column = self.add_release(fit, shape.release_end);
            fit.integrate(column, Some(shape.release_precision));
        }
    }

    #[inline(always)]
    pub fn add_release<I: Isa>(&self, fit: &mut LeastSquares<I>, end: V<I>) -> ColumnId {
        fit.add(self.times.iter().map(
            #[inline(always)]
            |&time| release(time, end),
        ))
    }

    /// Integrates out all but the rhythm at one shape, and adds the values.
    #[inline(always)]
    pub fn fit_at<I: Isa>(
        &self,
        fit: &mut LeastSquares<I>,
        values: &Values<I>,
        variances: &[V<I>],
        shape: &Shape<I>,
    ) -> ColumnId {
        let memory = self.is_serial().then_some((shape.log_memory, shape.white));
        self.integrate_flat(fit, &values.points, variances, memory);
        self.integrate_trend(fit, shape);
        values.add_to(fit)
    }
}

impl<I: Isa> Values<I> {
    #[inline(always)]
    pub fn add_to(&self, fit: &mut LeastSquares<I>) -> ColumnId {
        fit.add(self.points.iter().map(|point| point.value))
    }
}
