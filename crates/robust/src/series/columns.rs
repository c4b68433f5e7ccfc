//! The columns of an experiment's linear model, and a block of its series.

use cophase_core::data::{Experiment, PriorOverrides, Sampling, Trend};
use cophase_core::model::{Angle, Clock, PaperPriors};
use cophase_kernel::{ColumnId, FreeLevels, Isa, LeastSquares, Point, V};
use cophase_priors::{Design, ExperimentProfile, Factor, HARVEST_RATIOS, MEMORY_LAG, Noise, RELEASE_ENDS};
use cophase_priors::{RELEASE_SDS, SLOPE_SDS, Terms, Wave, floor, pivot};

use super::subjects::SubjectModel;

/// One experiment's model, at one clock and in one view.
#[derive(Clone)]
pub struct SeriesModel<'a> {
    pub experiment: &'a Experiment,
    pub profile: &'a ExperimentProfile,
    pub noise: &'a Noise,
    /// The intercept, the hidden factors less their leanings, any stronger rhythm, the covariates, and last the subjects' free levels. All
    /// but the factors have flat priors.
    pub flat: Vec<Vec<f32>>,
    /// How many of those come before the subjects' free levels.
    pub before_levels: usize,
    /// Whether the times can tell any slope from a rhythm.
    pub has_free_slope: bool,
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
    /// The variance that the samples of one time share, in `σ²`, at each of [`HARVEST_RATIOS`].
    pub harvest_variances: [f32; HARVEST_RATIOS.len()],
    pub clock: Option<Clock>,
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
    /// How far its lowest value is a floor, from 0 to 1.
    pub floored: V<I>,
}

/// What a series' samples share of their noise.
#[derive(Clone, Copy)]
pub enum Sharing<I: Isa> {
    Nothing,
    /// Those of one time share this variance, in `σ²`.
    Harvests(V<I>),
    Slow {
        log_memory: V<I>,
        white: V<I>,
    },
}

/// The shared noise and the trend priors of each lane's series.
#[derive(Clone, Copy)]
pub struct Shape<I: Isa> {
    pub sharing: Sharing<I>,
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
        let (pivot, idle) = (pivot(experiment, profile.damping), experiment.period.middle());
        let idle = Clock { period: idle, phase_shift: Angle::default(), damping: 0.0 };
        let mut design =
            Design::new(experiment, Terms::of(experiment, Some(profile)), clock.unwrap_or(&idle), pivot);
        if clock.is_none() {
            design.wave.iter_mut().for_each(|column| column.fill(0.0));
            design.overtones.clear();
        }
        let single = |column: &[f64]| column.iter().map(|&value| value as f32).collect::<Vec<_>>();
        let (constant, others) = design.fixed.split_at(1);
        let seen = |factor: &Factor| {
            factor.scores.iter().zip(&factor.leaning).map(|(all, part)| (all - part) as f32).collect()
        };
        let flat: Vec<Vec<f32>> = (constant.iter().map(|column| single(column.as_slice())))
            .chain(noise.factors.iter().map(seen))
            .chain(others.iter().chain(&design.levels).map(|column| single(column.as_slice())))
            .collect();
        let lag = |pair: &[f64]| ((pair[1] - pair[0]) / (MEMORY_LAG * experiment.period.middle())) as f32;
        let latest_release = PaperPriors::new(experiment, overrides, 1.0).release_time_max as f32;
        let replicates = experiment.samples_per_time() as f32;
        let damping = clock.map_or(0.0, |clock| clock.damping);
        Self {
            experiment,
            profile,
            noise,
            subjects: SubjectModel::new(experiment, noise, &design.wave),
            before_levels: flat.len() - design.levels.len(),
            flat,
            has_free_slope: design.has_free_slope,
            times: single(design.line.as_slice()),
            lags: experiment.times.windows(2).map(lag).chain([0.0]).collect(),
            release_ends: RELEASE_ENDS.map(|share| share * latest_release),
            amplitude_unit: (profile.scale * (damping * pivot).min(10.0).exp()) as f32,
            wave: design.wave,
            overtones: design.overtones,
            harvest_variances: HARVEST_RATIOS.map(|ratio| (ratio - 1.0) / replicates),
            clock: clock.copied(),
        }
    }

    pub fn is_serial(&self) -> bool {
        self.profile.sampling == Sampling::Serial
    }

    /// White noise, and a trend that is all but free.
    #[inline(always)]
    pub fn wide_shape<I: Isa>(&self, zero: V<I>) -> Shape<I> {
        Shape {
            sharing: Sharing::Nothing,
            slope_precision: zero + SLOPE_SDS[SLOPE_SDS.len() - 1].powi(-2),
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
        let (mut values, mut series) =
            (Values { points, count: zero, level: zero, floored: zero }, Vec::new());
        for (lane, &gene) in genes.iter().enumerate() {
            let Some(row) = self.experiment.row_of(gene) else { continue };
            self.experiment.series(row).clone_into(&mut series);
            values.floored.lanes_mut()[lane] = floor(&series).1;
            self.profile.renormalise(&mut series);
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
        sharing: Sharing<I>,
    ) {
        match sharing {
            Sharing::Nothing => fit.whitening.set_independent(points, variances),
            Sharing::Harvests(shared) => fit.whitening.set_harvests(points, variances, &self.lags, shared),
            Sharing::Slow { log_memory, white } => {
                fit.whitening.set_serial(points, variances, &self.lags, log_memory, white)
            }
        }
        self.integrate_first(fit, self.flat.len());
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
        self.integrate_first(fit, self.before_levels);
    }

    /// Integrates out so many of the first columns. A factor's loading has the prior that its strength implies.
    #[inline(always)]
    pub fn integrate_first<I: Isa>(&self, fit: &mut LeastSquares<I>, columns: usize) {
        fit.clear();
        for (place, values) in self.flat[..columns].iter().enumerate() {
            let column = fit.add_shared(values);
            match self.noise.factors.get(place.wrapping_sub(1)) {
                Some(it) => {
                    fit.integrate(column, Some(V::splat(fit.rank.isa, 1.0 / (it.strength - 1.0) as f32)))
                }
                None => fit.integrate(column, None),
            }
        }
    }

    /// Integrates out the slope and then the block-release term, as far as the trend has them.
    #[inline(always)]
    pub fn integrate_trend<I: Isa>(&self, fit: &mut LeastSquares<I>, shape: &Shape<I>) {
        if self.noise.slopes.is_some() {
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
        self.integrate_flat(fit, &values.points, variances, shape.sharing);
        self.integrate_trend(fit, shape);
        values.add_to(fit)
    }
}

impl<I: Isa> Values<I> {
    #[inline(always)]
    pub fn add_to(&self, fit: &mut LeastSquares<I>) -> ColumnId {
        fit.add(self.points.iter().map(|point| point.value))
    }

    /// About their mean.
    #[inline(always)]
    pub fn variance(&self) -> V<I> {
        let [mut sum, mut squares] = [V::zero(self.count.isa); 2];
        for point in &self.points {
            sum += point.value;
            squares += point.value.square();
        }
        (squares - sum.square() / self.count.max(1.0)) / (self.count - 1.0).max(1.0)
    }
}
