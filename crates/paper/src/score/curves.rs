//! The posterior mean curve of each series, and its band, in the few numbers that a results folder keeps.

use cophase_core::model::{Angle, ScaledDesign, TrendCurve};
use cophase_core::score::{BAND_KNOTS, SeriesScore};
use cophase_kernel::bic::release_grid;
use cophase_kernel::{Basis, Isa, Point, TrendFactor, V, vectorised};

use crate::sampler::Series;

/// Sums over sweeps for one series.
#[derive(Clone)]
pub struct CurveSums<I: Isa> {
    sweeps: f32,
    /// The trend at each sample.
    trend: Vec<V<I>>,
    /// In log2, at the first sample.
    rhythm: [V<I>; 2],
    amplitude: V<I>,
    noise_sd: V<I>,
    /// The curve at each knot, less its first draw, and the square of that.
    knots: [[V<I>; 3]; BAND_KNOTS],
}

/// A trend in the sampler's units: its coefficients and `d`.
pub struct MeanTrend<I: Isa>([V<I>; 3], V<I>);

impl<I: Isa> CurveSums<I> {
    pub fn new(isa: I, design: &ScaledDesign) -> Self {
        let zero = V::zero(isa);
        Self {
            sweeps: 0.0,
            trend: vec![zero; design.times.len()],
            rhythm: [zero; 2],
            amplitude: zero,
            noise_sd: zero,
            knots: [[zero; 3]; BAND_KNOTS],
        }
    }

    /// `knots` may be empty where no band is wanted.
    #[inline(never)]
    pub fn record(&mut self, series: &Series<I>, basis: &[Basis], knots: &[Basis]) {
        vectorised!(series.variance.isa, {
            let (trend, rate) = (series.trend, series.shape.release_rate);
            for (sum, basis) in self.trend.iter_mut().zip(basis) {
                *sum += basis.trend(&trend, rate);
            }
            for ([first, sum, squares], knot) in self.knots.iter_mut().zip(knots) {
                let value = knot.trend(&trend, rate) + knot.rhythm(&series.rhythm);
                if self.sweeps == 0.0 {
                    *first = value;
                }
                *sum += value - *first;
                *squares += (value - *first).square();
            }
            self.rhythm[0] += series.rhythm[0];
            self.rhythm[1] += series.rhythm[1];
            self.amplitude += series.amplitude;
            self.noise_sd += series.variance.sqrt();
            self.sweeps += 1.0;
        });
    }

    /// The trend of the model's form that is closest to the mean of the draws, which itself is not of that form.
    #[inline(never)]
    pub fn mean_trend(&self, design: &ScaledDesign, basis: &[Basis]) -> MeanTrend<I> {
        /// Makes the fit plain least squares, short of the columns' rounding errors.
        const VAGUE: f32 = 1e4;
        let isa = self.amplitude.isa;
        vectorised!(isa, {
            let (zero, one) = (V::zero(isa), V::splat(isa, 1.0));
            let mut points = Vec::with_capacity(self.trend.len());
            for &sum in &self.trend {
                points.push(Point { value: sum / self.sweeps, present: one });
            }
            let nodes = release_grid(design, basis, &points);
            let used = |sd: f64| if sd > 0.0 { VAGUE } else { 0.0 };
            let priors =
                [one * VAGUE, one * used(design.paper.slope_sd), one * used(design.paper.release_sd)];
            let (mut best, mut height) = (nodes[0], zero - 1.0);
            for node in &nodes {
                let peak = TrendFactor::new(&node.gram, priors, one).log_peak();
                best.replace(peak.above(height), node);
                height = height.max(peak);
            }
            MeanTrend(
                TrendFactor::new(&best.gram, priors, one).mode(&best.gram, [zero; 2]),
                best.release_time,
            )
        })
    }

    /// Fills in the rhythm, the noise and the band of one lane.
    pub fn describe(&self, lane: usize, score: &mut SeriesScore) {
        let mean = |sum: &V<I>| sum.lane(lane) / self.sweeps;
        let (cos, sin) = (mean(&self.rhythm[0]), mean(&self.rhythm[1]));
        score.amplitude = mean(&self.amplitude);
        score.noise_sd = mean(&self.noise_sd);
        score.curve_amplitude = cos.hypot(sin);
        score.curve_phase = Angle::of(f64::from(cos), f64::from(sin));
        score.band = self
            .knots
            .each_ref()
            .map(|[_, sum, squares]| (mean(squares) - mean(sum).powi(2)).max(0.0).sqrt());
    }
}

impl<I: Isa> MeanTrend<I> {
    /// One lane, in the study's units.
    pub fn curve(&self, lane: usize, design: &ScaledDesign) -> TrendCurve {
        let [intercept, slope, height] = self.0.each_ref().map(|part| f64::from(part.lane(lane)));
        let release_time = if height == 0.0 { 0.0 } else { f64::from(self.1.lane(lane)) * design.span };
        TrendCurve {
            intercept: intercept as f32,
            slope: (slope / design.span) as f32,
            release_size: if height == 0.0 { 0.0 } else { (height / release_time.powi(2)) as f32 },
            release_time: release_time as f32,
        }
    }
}
