//! The columns of an experiment's linear model, and a block of its series.

use cophase_core::data::{Experiment, PriorOverrides, Sampling, Trend};
use cophase_core::model::{Clock, PaperPriors};
use cophase_kernel::{ColumnId, FreeLevels, Isa, LeastSquares, Point, V};
use cophase_priors::{ExperimentProfile, MEMORY_LAG, Noise, RELEASE_ENDS};
use cophase_priors::{RELEASE_SDS, SLOPE_SDS, Wave, elapsed, other_rhythm, overtone_waves, pivot, wave};

use super::neighbours;
use super::subjects::SubjectModel;

/// Beside the flat columns, a series has a cosine, a sine and a slope.
const OTHER_TERMS: usize = 3;

/// One experiment's model, at one clock and in one view.
#[derive(Clone)]
pub struct SeriesModel<'a> {
    pub experiment: &'a Experiment,
    pub profile: &'a ExperimentProfile,
    pub noise: &'a Noise,
    /// The columns with flat priors: the intercept, the factors, any stronger rhythm, and the covariates.
    pub flat: Vec<Vec<f32>>,
    /// How many of those come before the subjects' free levels.
    pub before_levels: usize,
    /// `T` over the span.
    pub times: Vec<f32>,
    /// The step from each sample to the next, in memory lags.
    pub lags: Vec<f32>,
    /// Where the subjects have random levels and rhythms.
    pub subjects: Option<SubjectModel>,
    /// `d` over the span, for each block-release column.
    pub release_ends: [f32; RELEASE_ENDS.len()],
    pub wave: Wave,
    /// The harmonics beyond that cosine.
    pub overtones: Vec<Wave>,
    /// The waves at the next periods, where a rhythm must stand out of those.
    pub neighbours: Vec<Wave>,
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
        profile: &'a ExperimentProfile,
        noise: &'a Noise,
        clock: Option<&Clock>,
    ) -> Self {
        let single = |column: &Vec<f64>| column.iter().map(|&value| value as f32).collect();
        let factors = noise.factors.iter().map(|factor| &factor.scores);
        let covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
        let lag = |pair: &[f64]| ((pair[1] - pair[0]) / (MEMORY_LAG * experiment.period.middle())) as f32;
        let latest_release = PaperPriors::new(experiment, overrides, 1.0).release_time_max as f32;
        let mut model = Self {
            experiment,
            profile,
            noise,
            subjects: None,
            before_levels: 0,
            flat: [vec![1.0; experiment.times.len()]]
                .into_iter()
                .chain(factors.map(single))
                .chain(other_rhythm(experiment, profile.other_period).into_iter().flatten())
                .chain(covariates.map(single))
                .collect(),
            times: elapsed(experiment).map(|time| (time / experiment.span()) as f32).collect(),
            lags: experiment.times.windows(2).map(lag).chain([0.0]).collect(),
            release_ends: RELEASE_ENDS.map(|share| share * latest_release),
            amplitude_unit: (profile.scale
                * (clock.map_or(0.0, |clock| clock.damping) * pivot(experiment, profile.damping))
                    .min(10.0)
                    .exp()) as f32,
            overtones: clock.map_or(Vec::new(), |clock| {
                overtone_waves(experiment, clock, pivot(experiment, profile.damping), profile.overtones)
            }),
            neighbours: clock.map_or(Vec::new(), |clock| neighbours::waves(experiment, profile, clock)),
            wave: match clock {
                Some(clock) => wave(clock, pivot(experiment, profile.damping), elapsed(experiment)),
                None => [(); 2].map(|()| vec![0.0; experiment.times.len()]),
            },
        };
        let levels = experiment.covariates_and_levels().1.map_or(0, |levels| levels.columns.len());
        model.before_levels = model.flat.len() - levels;
        model.subjects = SubjectModel::new(&model);
        model
    }

    pub fn is_serial(&self) -> bool {
        self.profile.sampling == Sampling::Serial
    }

    /// White noise, and a trend that is all but free.
    #[inline(always)]
    pub fn wide_shape<I: Isa>(&self, zero: V<I>) -> Shape<I> {
        Shape {
            log_memory: zero,
            white: zero,
            slope_precision: zero + SLOPE_SDS[2].powi(-2),
            release_end: zero + self.release_ends[1],
            release_precision: zero + RELEASE_SDS[1].powi(-2),
        }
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
        let (zero, factor) = (V::zero(isa), (1.0 / self.profile.scale) as f32);
        let points = vec![Point { value: zero, present: zero }; self.times.len()];
        let (mut values, mut series) = (Values { points, count: zero, level: zero }, Vec::new());
        for (lane, &gene) in genes.iter().enumerate() {
            let Some(row) = self.experiment.row_of(gene) else { continue };
            self.experiment.series(row).clone_into(&mut series);
            change(lane, &mut series);
            for (value, _) in series.iter_mut().zip(&self.profile.samples).filter(|(_, it)| it.set_aside) {
                *value = f32::NAN;
            }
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
        self.integrate_first(fit, points, self.flat.len());
    }

    /// The same for independent noise, where the subjects' levels get no columns. The volume then lacks their part.
    #[inline(always)]
    pub fn integrate_within_subjects<I: Isa>(
        &self,
        fit: &mut LeastSquares<I>,
        points: &[Point<I>],
        variances: &[V<I>],
    ) {
        fit.whitening.set_independent(points, variances);
        if let Some(subjects) =
            self.experiment.subjects.as_ref().filter(|_| self.before_levels < self.flat.len())
        {
            fit.whitening.add_levels(FreeLevels::new(
                &subjects.of_sample,
                subjects.names.len(),
                points,
                variances,
            ));
        }
        self.integrate_first(fit, points, self.before_levels);
    }

    /// Integrates out so many of the flat columns. Free loadings may take half of what the other terms leave of a
    /// series' values. Where gaps leave too few, the weaker factors' loadings get the prior that their strength implies.
    #[inline(always)]
    pub fn integrate_first<I: Isa>(&self, fit: &mut LeastSquares<I>, points: &[Point<I>], columns: usize) {
        let factors = &self.noise.factors;
        let mut gaps = V::zero(points[0].present.isa);
        for point in points {
            gaps += 1.0 - point.present;
        }
        let spare = (points.len() + factors.len()) as f32 - (self.flat.len() + OTHER_TERMS) as f32 - gaps;
        fit.clear();
        for (place, values) in self.flat[..columns].iter().enumerate() {
            let column = fit.add_shared(values);
            match factors.get(place.wrapping_sub(1)).filter(|_| gaps.above(0.5).any()) {
                Some(factor) => {
                    let precision =
                        V::splat(gaps.isa, 1.0 / factor.strength as f32).when(gaps.above(0.5), 0.0);
                    fit.integrate_either(column, precision.when(spare.below(2.0 * place as f32 - 0.5), 0.0));
                }
                None => fit.integrate(column, None),
            }
        }
    }

    /// Integrates out the slope and then the block-release term, as far as the trend has them.
    #[inline(always)]
    pub fn integrate_trend<I: Isa>(&self, fit: &mut LeastSquares<I>, shape: &Shape<I>) {
        if self.profile.trend != Trend::None {
            let column = fit.add_shared(&self.times);
            fit.integrate(column, Some(shape.slope_precision));
        }
        if self.profile.trend == Trend::BlockRelease {
            let column = self.add_release(fit, shape.release_end);
            fit.integrate(column, Some(shape.release_precision));
        }
    }

    #[inline(always)]
    pub fn add_release<I: Isa>(&self, fit: &mut LeastSquares<I>, end: V<I>) -> ColumnId {
        // An iterator's `next` may stay out of line, where each vector instruction becomes a call.
        let mut column = Vec::with_capacity(self.times.len());
        for &time in &self.times {
            column.push(release(time, end));
        }
        fit.add(column.iter().copied())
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
