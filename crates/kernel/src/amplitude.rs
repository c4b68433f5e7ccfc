//! The amplitude `A` of a series, integrated out or drawn.
//!
//! Given the phase, the log likelihood is `signal·A − precision·A²/2`. Both models' priors have the same
//! form on `A ≥ 0`, so the posterior is a truncated normal and its integral is a Mills ratio.

use crate::{Isa, Streams, V, vectorised};

const ROOT_TAU: f32 = 2.506_628_3;

/// A limit this many standard deviations above the posterior's peak cuts off nothing that `f32` can see.
const OUT_OF_REACH: f32 = 6.0;

/// The density `height · exp(−rate·A − precision·A²/2)` on `0 ≤ A < limit`.
#[derive(Clone, Copy)]
pub struct AmplitudePrior<I: Isa> {
    pub rate: V<I>,
    pub precision: V<I>,
    pub height: V<I>,
    pub limit: Option<f32>,
}

/// The posterior: `A / sd` is normal about `peak`, truncated as the prior is.
#[derive(Clone, Copy)]
pub struct AmplitudePosterior<I: Isa> {
    peak: V<I>,
    sd: V<I>,
    height: V<I>,
    limit: Option<f32>,
}

/// An integral over all `A ≥ 0`, as `e^exponent · factor`.
#[derive(Clone, Copy)]
pub struct HalfLine<I: Isa> {
    exponent: V<I>,
    factor: V<I>,
}

impl<I: Isa> AmplitudePrior<I> {
    /// Under the paper's prior this is the conditional of `A` in its appendix A.2: a normal with mean
    /// `(signal − rate)/precision` and variance `1/precision`, on `0 ≤ A < limit`.
    #[inline(always)]
    pub fn given(&self, signal: V<I>, precision: V<I>) -> AmplitudePosterior<I> {
        // With no data and a prior that is not curved, the floor turns the truncated normal into the prior.
        let sd = 1.0 / (precision + self.precision).max(self.rate.square() * 1e-8).sqrt();
        AmplitudePosterior { peak: (signal - self.rate) * sd, sd, height: self.height, limit: self.limit }
    }
}

impl<I: Isa> AmplitudePosterior<I> {
    /// The likelihood with `A` integrated out, over the likelihood at `A = 0`, as `e^first · second`.
    #[inline(always)]
    pub fn marginal(&self) -> (V<I>, V<I>) {
        let (exponent, factor) = match self.near_limit() {
            None => half_line(self.peak),
            Some(width) => bounded_integral(self.peak, width),
        };
        (exponent, factor * self.sd * self.height)
    }

    #[inline(always)]
    pub fn log_marginal(&self) -> V<I> {
        let (exponent, factor) = self.marginal();
        exponent + factor.ln()
    }

    /// What the marginal and the moments share where `A` has no limit. It is most of their cost.
    #[inline(always)]
    pub fn half_line(&self) -> HalfLine<I> {
        let (exponent, factor) = half_line(self.peak);
        HalfLine { exponent, factor }
    }

    /// [`marginal`](Self::marginal), for a prior with no limit.
    #[inline(always)]
    pub fn marginal_from(&self, HalfLine { exponent, factor }: HalfLine<I>) -> (V<I>, V<I>) {
        (exponent, factor * self.sd * self.height)
    }

    /// The means of `A` and `A²`. They only guide proposals, so a limit just caps them.
    #[inline(always)]
    pub fn moments(&self) -> (V<I>, V<I>) {
        self.moments_from(self.half_line())
    }

    #[inline(always)]
    pub fn moments_from(&self, HalfLine { exponent, factor }: HalfLine<I>) -> (V<I>, V<I>) {
        let direct = self.peak + (-exponent).exp() / factor;
        // Far below zero those two terms cancel, and the posterior is nearly exponential.
        let far = self.peak.below(-8.0);
        let exponential = 1.0 / (2.0 / self.peak.min(-8.0) + self.peak.min(-8.0)).abs();
        let mean = exponential.when(far, direct) * self.sd;
        let square =
            (exponential.square() * 2.0).when(far, self.peak.mul_add(direct, 1.0)) * self.sd.square();
        match self.limit {
            Some(limit) => (mean.min(limit), square.min(limit * limit)),
            None => (mean, square),
        }
    }

    /// A cheap stand-in for the mean, to size proposals.
    #[inline(always)]
    pub fn rough_mean(&self) -> V<I> {
        let half = self.peak * 0.5;
        (half + half.mul_add(half, 0.8).sqrt()).max(0.0) * self.sd
    }

    #[inline(always)]
    pub fn draw(&self, random: &mut Streams<I>) -> V<I> {
        let share = random.uniform();
        self.sd
            * match self.near_limit() {
                None => upper_quantile(self.peak, share),
                Some(width) => bounded_quantile(self.peak, width, share),
            }
    }

    /// The limit in standard deviations, if it matters in some lane.
    #[inline(always)]
    fn near_limit(&self) -> Option<V<I>> {
        let width = self.limit? / self.sd;
        let beyond = (width * width.mul_add(0.5, -self.peak)).above(OUT_OF_REACH * OUT_OF_REACH);
        let clear = (width - self.peak).above(OUT_OF_REACH) & (self.peak.above(0.0) | beyond);
        (!clear).any().then_some(width.when(!clear, 1e9))
    }
}

/// `∫₀^∞ exp(peak·x − x²/2) dx` as `e^first · second`.
#[inline(always)]
fn half_line<I: Isa>(peak: V<I>) -> (V<I>, V<I>) {
    let exponent = peak.max(0.0).square() * 0.5;
    let mills = peak.abs().mills();
    (exponent, (-mills).mul_add((-exponent).exp(), ROOT_TAU).when(peak.above(0.0), mills))
}

/// The `x ≥ 0` above which lies this share of a normal about `peak`, truncated at zero.
#[inline(always)]
fn upper_quantile<I: Isa>(peak: V<I>, share: V<I>) -> V<I> {
    let inside = peak.above(0.0);
    let edge_mills = peak.abs().mills();
    // A peak inside the range splits the normal into two halves, each a tail that starts at zero.
    let cut = edge_mills * (peak.square() * -0.5).exp() * (1.0 / ROOT_TAU);
    let (upper, lower) = (share * (1.0 - cut), share.mul_add(cut, 1.0 - share));
    let tail = (upper.min(lower) * 2.0).when(inside, share);
    let start_mills = V::splat(peak.isa, 0.5 * ROOT_TAU).when(inside, edge_mills);
    let excess = tail_excess((-peak).max(0.0), start_mills, -tail.ln());
    (peak + excess.when(upper.below(lower), -excess)).when(inside, excess).max(0.0)
}

/// How far past `start` the normal's upper tail has fallen by the factor `e^fall`.
#[inline(always)]
fn tail_excess<I: Isa>(start: V<I>, start_mills: V<I>, fall: V<I>) -> V<I> {
    // The log tail is nearly quadratic: solve that, then take one step of Halley's method.
    let hazard = 1.0 / start_mills;
    let bend = (hazard * (hazard - start)).clamp(0.6, 1.0).mul_add(0.75, 0.25);
    let guess = (fall + fall) / (hazard + (fall + fall).mul_add(bend, hazard.square()).sqrt());
    let mills = (start + guess).mills();
    let error = guess * guess.mul_add(0.5, start) - (mills * hazard).ln() - fall;
    let curvature = (1.0 - mills * (start + guess)).max(0.0);
    guess - error * mills / (error * curvature).mul_add(-0.5, 1.0)
}

/// Mirrors the range when the peak lies in its upper half. Returns the mirrored peak, and the share of the
/// half-line's integral that lies beyond the range.
#[inline(always)]
fn fold<I: Isa>(peak: V<I>, width: V<I>) -> (V<I>, V<I>) {
    let near = peak.min(width - peak);
    let (exponent, factor) = half_line(near);
    let beyond = (width * width.mul_add(-0.5, near) - exponent).exp() * (width - near).mills() / factor;
    (near, beyond.min(0.999_999))
}

/// `∫₀^width exp(peak·x − x²/2) dx` as `e^first · second`.
#[cold]
#[inline(never)]
fn bounded_integral<I: Isa>(peak: V<I>, width: V<I>) -> (V<I>, V<I>) {
    vectorised!(peak.isa, {
        let (near, beyond) = fold(peak, width);
        let (exponent, factor) = half_line(near);
        let at_limit = (width * width.mul_add(-0.5, peak)).when(near.below(peak), 0.0);
        (exponent + at_limit, factor * (1.0 - beyond))
    })
}

#[cold]
#[inline(never)]
fn bounded_quantile<I: Isa>(peak: V<I>, width: V<I>, share: V<I>) -> V<I> {
    vectorised!(peak.isa, {
        let (near, beyond) = fold(peak, width);
        let distance =
            upper_quantile(near, share.mul_add(1.0 - beyond, beyond).min(1.0 - f32::EPSILON / 2.0));
        (width - distance).when(near.below(peak), distance).clamp(0.0, width)
    })
}
