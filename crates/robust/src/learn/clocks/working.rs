//! A Gaussian stand-in for the model, in which a gene's evidence is a closed form. It only fits the clocks.
//!
//! A gene has no rhythm, or an arrow `s ~ N(0, v·I)` for one of a few `v`. In an experiment with the gain `g` its
//! arrow is `g·(s + η)`, with `η ~ N(0, κ²·v·I)`. Given the other experiments, that is normal: the [`Prediction`].

use cophase_kernel::{ColumnId, Isa, LeastSquares, LogSum, V};
use cophase_priors::Wave;

use crate::series::{apply, invert};

pub const WORKING_SIZES: usize = 6;
/// `κ²`
const SCATTER: f32 = 0.16;

/// The sizes' `v`, and the log of their weights.
#[derive(Clone, Copy)]
pub struct WorkingPrior {
    pub variances: [f32; WORKING_SIZES],
    pub log_weights: [f32; WORKING_SIZES],
    pub log_no_rhythm: f32,
}

/// A series with all but its rhythm integrated out, at its likeliest shape.
pub struct Reduced<I: Isa> {
    pub fit: LeastSquares<I>,
    pub data: ColumnId,
    /// `ν·ζ`, `ν·ζ` plus the squares with no rhythm, and their degrees of freedom.
    pub prior_squares: V<I>,
    pub squares: V<I>,
    pub df: V<I>,
}

/// The log likelihood of an arrow `r` is `signal·r − rᵀ·precision·r/2`.
#[derive(Clone, Copy)]
pub struct Normal<I: Isa> {
    pub signal: [V<I>; 2],
    pub precision: [V<I>; 3],
}

/// What some series say of `s` at one size: the log likelihood is `constant + signal·s − precision·|s|²/2`.
#[derive(Clone, Copy)]
pub struct Message<I: Isa> {
    constant: V<I>,
    signal: [V<I>; 2],
    precision: V<I>,
}

/// `s + η` given some series, as a mixture over no rhythm and the sizes.
#[derive(Clone, Copy)]
pub struct Prediction<I: Isa> {
    log_no_rhythm: V<I>,
    sizes: [Component<I>; WORKING_SIZES],
}

/// A normal's log weight, its mean and its variance.
type Component<I> = (V<I>, [V<I>; 2], V<I>);

/// Turns an arrow by the angle that has this cosine and sine.
#[inline(always)]
pub fn turn<I: Isa>([x, y]: [V<I>; 2], [cos, sin]: [f32; 2]) -> [V<I>; 2] {
    [(x * cos).minus_product(y, sin), x.mul_add(sin, y * cos)]
}

impl<I: Isa> Reduced<I> {
    /// `σ²` is the logarithmic mean of its values with and without the rhythm. The normal's peak then has the
    /// height of the t's, `(S₀/S₁)^(df/2)`.
    #[inline(always)]
    pub fn at(&mut self, wave: &Wave) -> Normal<I> {
        let fit = &mut self.fit;
        fit.keep_up_to(self.data);
        let (c, s) = (fit.add_shared(&wave[0]), fit.add_shared(&wave[1]));
        let precision =
            [fit.product(c, c).max(0.0) + 1e-6, fit.product(c, s), fit.product(s, s).max(0.0) + 1e-6];
        let signal = [fit.product(c, self.data), fit.product(s, self.data)];
        let arrow = apply(invert(precision).0, signal);
        let most = (self.squares - self.prior_squares).min(self.squares * 0.9999);
        let explained = arrow[0].mul_add(signal[0], arrow[1] * signal[1]).min(most).max(self.squares * 1e-3);
        let weight = self.df * (self.squares / (self.squares - explained)).ln() / explained;
        Normal {
            signal: [signal[0] * weight, signal[1] * weight],
            precision: [precision[0] * weight, precision[1] * weight, precision[2] * weight],
        }
    }
}

impl<I: Isa> Message<I> {
    #[inline(always)]
    pub fn none(isa: I) -> [Self; WORKING_SIZES] {
        let zero = V::zero(isa);
        [Self { constant: zero, signal: [zero; 2], precision: zero }; WORKING_SIZES]
    }

    /// Adds a series, as if it were equally precise at every phase; or takes it away, with a `sign` of −1.
    #[inline(always)]
    pub fn add(
        sums: &mut [Self; WORKING_SIZES],
        series: &Normal<I>,
        gain: f32,
        prior: &WorkingPrior,
        sign: f32,
    ) {
        let precision = (series.precision[0] + series.precision[2]) * (0.5 * gain * gain);
        let [x, y] = [series.signal[0] * gain, series.signal[1] * gain];
        for (sum, variance) in sums.iter_mut().zip(prior.variances) {
            let kept = 1.0 / precision.mul_add(SCATTER * variance, 1.0);
            let constant = (x.mul_add(x, y * y) * kept).mul_add(0.5 * SCATTER * variance, kept.ln());
            sum.constant.add_product(constant, sign);
            sum.signal[0].add_product(x * kept, sign);
            sum.signal[1].add_product(y * kept, sign);
            sum.precision.add_product(precision * kept, sign);
        }
    }

    /// The log Bayes factor of this size, and the posterior's mean and variance.
    #[inline(always)]
    pub fn integrate(&self, variance: f32) -> Component<I> {
        let (kept, [x, y]) = (1.0 / self.precision.max(0.0).mul_add(variance, 1.0), self.signal);
        let posterior = kept * variance;
        let log_factor = (x.mul_add(x, y * y) * posterior).mul_add(0.5, self.constant + kept.ln());
        (log_factor, [x * posterior, y * posterior], posterior)
    }
}

impl<I: Isa> Prediction<I> {
    #[inline(always)]
    pub fn new(others: &[Message<I>; WORKING_SIZES], prior: &WorkingPrior) -> Self {
        let zero = V::zero(others[0].precision.isa);
        let (mut sizes, mut total) = ([(zero, [zero; 2], zero); WORKING_SIZES], LogSum::new(zero.isa));
        total.add(zero + prior.log_no_rhythm, 1.0);
        for (size, slot) in sizes.iter_mut().enumerate() {
            let (log_factor, mean, variance) = others[size].integrate(prior.variances[size]);
            *slot = (log_factor + prior.log_weights[size], mean, variance + SCATTER * prior.variances[size]);
            total.add(slot.0, 1.0);
        }
        let log_total = total.ln();
        for slot in &mut sizes {
            slot.0 += -log_total;
        }
        Self { log_no_rhythm: prior.log_no_rhythm - log_total, sizes }
    }

    /// The log of a series' predicted likelihood over that with no rhythm. `rotation` is the gain times the cosine
    /// and sine of the experiment's phase.
    #[inline(always)]
    pub fn log_ratio(&self, series: &Normal<I>, rotation: [f32; 2]) -> V<I> {
        let ([xx, xy, yy], squared_gain) = (series.precision, rotation[0].powi(2) + rotation[1].powi(2));
        let mut sum = LogSum::new(xx.isa);
        sum.add(self.log_no_rhythm, 1.0);
        for &(log_weight, mean, variance) in &self.sizes {
            let (mean, variance) = (turn(mean, rotation), variance * squared_gain);
            let pulled = apply(series.precision, mean);
            let rest = [series.signal[0] - pulled[0], series.signal[1] - pulled[1]];
            let (inverse, determinant) =
                invert([xx.mul_add(variance, 1.0), xy * variance, yy.mul_add(variance, 1.0)]);
            let solved = apply(inverse, rest);
            let at_mean = mean[0].mul_add(series.signal[0] + rest[0], mean[1] * (series.signal[1] + rest[1]));
            let exponent = rest[0].mul_add(solved[0], rest[1] * solved[1]).mul_add(variance, at_mean);
            sum.add(exponent.mul_add(0.5, log_weight), 1.0 / determinant.sqrt());
        }
        sum.ln()
    }

    /// An arrow whose sum over the genes points at the phase that suits the experiment best.
    #[inline(always)]
    pub fn agreement(&self, series: &Normal<I>) -> [V<I>; 2] {
        let (precision, [x, y]) = ((series.precision[0] + series.precision[2]) * 0.5, series.signal);
        let mut pull = [V::zero(x.isa); 2];
        for &(log_weight, mean, variance) in &self.sizes {
            let weight = log_weight.max(-30.0).exp() / precision.mul_add(variance, 1.0);
            pull = [mean[0].mul_add(weight, pull[0]), mean[1].mul_add(weight, pull[1])];
        }
        [x.mul_add(pull[0], y * pull[1]), (y * pull[0]).minus_product(x, pull[1])]
    }
}
