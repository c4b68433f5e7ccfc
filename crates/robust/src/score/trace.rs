//! An experiment's series as they are fitted for periods of their own.

use std::ops::Range;

use cophase_core::data::{Experiment, Sampling, Trend};
use cophase_kernel::{ColumnId, Isa, LeastSquares, Point, V, vectorised};
use cophase_priors::{MEMORY_LAG, elapsed, settling_time};

use crate::series::Values;

/// A serial trace with more times than the first in a cycle is averaged into the second. Its steps from one reading to
/// the next are far smaller than its misfit to any curve, and would give intervals that are far too short.
const MOST_TIMES: f64 = 18.0;
const BINS: f64 = 12.0;
/// The baseline of a serial trace is a polynomial, with a degree for each whole cycle up to this.
const HIGHEST_DEGREE: usize = 8;

/// What all series share.
pub struct Trace {
    /// The samples that each point averages.
    bins: Vec<Range<usize>>,
    /// Over the span, from −½ to ½.
    pub times: Vec<f32>,
    lags: Vec<f32>,
    flat: Vec<Vec<f32>>,
    pub span: f32,
    /// On the experiment's clock.
    pub middle: f32,
    /// The fewest and the most cycles over the span, and the separate chances that a search among them has.
    pub cycles: [f32; 2],
    pub tries: f64,
    pub is_serial: bool,
    pub fades: bool,
    /// The variance of slow noise over what the steps between points suggest.
    pub smoothing: f32,
}

/// A block's series on a [`Trace`].
pub struct Points<I: Isa> {
    points: Vec<Point<I>>,
    variances: Vec<V<I>>,
    pub count: V<I>,
}

impl Trace {
    pub fn new(experiment: &Experiment, sampling: Sampling, trend: Trend, damping: bool) -> Self {
        let (period, start) = (experiment.period.middle(), settling_time(experiment, sampling, trend));
        let is_serial = sampling == Sampling::Serial;
        let times: Vec<f64> = elapsed(experiment).collect();

        let is_binned = is_serial && experiment.times_per_cycle() > MOST_TIMES;
        let (mut bins, mut first) = (Vec::new(), times.partition_point(|&time| time < start));
        let bin = |time: &f64| ((time - start) * BINS / period) as usize;
        for samples in times[first..].chunk_by(|a, b| is_binned && bin(a) == bin(b)) {
            bins.push(first..first + samples.len());
            first += samples.len();
        }
        let means = |column: &[f64]| -> Vec<f64> {
            bins.iter().map(|bin| column[bin.clone()].iter().sum::<f64>() / bin.len() as f64).collect()
        };
        let times = means(&times);
        let (early, late) = (times[0], times[times.len() - 1]);
        let span = (late - early).max(1e-3 * period);
        let lags = times
            .array_windows()
            .map(|[a, b]| ((b - a) / (MEMORY_LAG * period)) as f32)
            .chain([0.0])
            .collect();
        let times: Vec<f32> = times.iter().map(|time| ((time - early) / span - 0.5) as f32).collect();
        let degree = match trend {
            Trend::None => 0,
            _ if is_serial => ((span / period) as usize).clamp(1, HIGHEST_DEGREE),
            _ => 1,
        };
        let chebyshev = |degree: usize| {
            times.iter().map(|time| (degree as f32 * (2.0 * time).clamp(-1.0, 1.0).acos()).cos()).collect()
        };
        let covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
        let covariates =
            covariates.map(|column| means(column).into_iter().map(|value| value as f32).collect());
        Self {
            flat: (0..=degree).map(chebyshev).chain(covariates).collect(),
            bins,
            times,
            lags,
            span: span as f32,
            middle: (experiment.start() + 0.5 * (early + late)) as f32,
            cycles: [experiment.period.longest, experiment.period.shortest]
                .map(|period| (span / period) as f32),
            tries: experiment.clocks_tried(),
            is_serial,
            // Steps between the means of a random walk have two thirds of its variance (Working 1960).
            smoothing: if is_binned { 1.5 } else { 1.0 },
            fades: damping || (!experiment.damping_given && experiment.is_long()),
        }
    }
}

impl<I: Isa> Points<I> {
    /// Of readings so dense that one which stands far out of its two neighbours is a spike, and counts for little.
    #[inline(never)]
    pub fn of_readings(trace: &Trace, values: &Values<I>) -> Self {
        let mut variances = Vec::new();
        vectorised!(values.count.isa, {
            let mut steps = V::zero(values.count.isa) + 1e-6;
            for [a, b] in values.points.array_windows() {
                steps.add_product((b.value - a.value).abs(), a.present * b.present);
            }
            let limit = steps / values.count.max(1.0) * 3.0;
            variances.resize(values.points.len(), V::zero(values.count.isa) + 1.0);
            for ([a, own, b], variance) in values.points.array_windows().zip(&mut variances[1..]) {
                let usual = own.value.max(a.value.min(b.value)).min(a.value.max(b.value));
                *variance += ((own.value - usual) / limit).square().square() * a.present * b.present;
            }
        });
        Self::new(trace, values, &variances)
    }

    #[inline(never)]
    pub fn new(trace: &Trace, values: &Values<I>, variances: &[V<I>]) -> Self {
        vectorised!(values.count.isa, {
            let zero = V::zero(values.count.isa);
            let mut this = Self { points: Vec::new(), variances: Vec::new(), count: zero };
            for bin in &trace.bins {
                let (mut sum, mut weight) = (zero, zero);
                for (point, &variance) in values.points[bin.clone()].iter().zip(&variances[bin.clone()]) {
                    sum += point.value / variance;
                    weight += point.present / variance;
                }
                let present = (zero + 1.0).when(weight.above(0.0), 0.0);
                let weight = weight.when(weight.above(0.0), 1.0);
                this.points.push(Point { value: sum / weight, present });
                this.variances.push(bin.len() as f32 / weight);
                this.count += present;
            }
            this
        })
    }

    /// Starts a fit with the baseline integrated out, and adds the values.
    #[inline(never)]
    pub fn start(&self, trace: &Trace, fit: &mut LeastSquares<I>, memory: Option<(f32, f32)>) -> ColumnId {
        vectorised!(self.count.isa, {
            let zero = V::zero(self.count.isa);
            match memory.or(trace.is_serial.then_some((0.0, 1.0))) {
                Some((log_memory, white)) => fit.whitening.set_serial(
                    &self.points,
                    &self.variances,
                    &trace.lags,
                    zero + log_memory,
                    zero + white,
                ),
                None => fit.whitening.set_independent(&self.points, &self.variances),
            }
            fit.clear();
            for column in &trace.flat {
                let column = fit.add_shared(column);
                fit.integrate(column, None);
            }
        });
        self.add_to(fit)
    }

    #[inline(never)]
    pub fn add_to(&self, fit: &mut LeastSquares<I>) -> ColumnId {
        vectorised!(self.count.isa, fit.add(self.points.iter().map(|point| point.value)))
    }
}
