//! The period and the damping that suit each series alone.
//!
//! A periodogram gives the start. Gauss–Newton steps then fit the damped cosine, each step averaged over the shapes of
//! the noise by their restricted likelihoods. The last one's spread gives Student t intervals.

use std::f32::consts::TAU;

use cophase_core::model::arrow_p_value;
use cophase_core::score::{Clarity, Interval, OwnClock, OwnWave};
use cophase_kernel::{ColumnId, Direction, Isa, LeastSquares, V, vectorised};
use cophase_priors::{MEMORIES, WHITE_SHARES};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::trace::{Points, Trace};
use crate::series::{apply, invert, normalise_logs};

/// The periodogram's step and the longest step of the fit, in cycles over the trace.
const STEP: f32 = 0.125;
const MOST_FREQUENCIES: usize = 400;
/// Dampings are in e-folds over the trace.
const FIRST_DAMPINGS: [f32; 3] = [0.0, 1.5, 4.0];
const DAMPINGS: [f32; 2] = [-4.0, 10.0];
const ROUNDS: usize = 8;
/// A rhythm is clear if noise gives one like it, at any period of the range, with less than this chance.
const CLEAR_CHANCE: f64 = 0.001;

/// A block's series in one experiment.
pub struct OwnClocks<I: Isa> {
    /// The cycles and the e-folds over the trace, their variances, and their last steps.
    clock: [V<I>; 2],
    variances: [V<I>; 2],
    last_step: [V<I>; 2],
    arrow: [V<I>; 2],
    /// Of the arrow.
    squared_z: V<I>,
    df: V<I>,
}

/// The log of the memory and the white share; none for independent samples.
type Memory = Option<(f32, f32)>;

fn memories(trace: &Trace) -> Vec<Memory> {
    let slow = MEMORIES.iter().flat_map(|memory| WHITE_SHARES.map(|white| (memory.ln(), white)));
    slow.filter(|&(_, white)| trace.is_serial && white < 1.0).map(Some).chain([None]).collect()
}

/// The cosine and minus the sine at each time, which is counted from the trace's middle.
#[inline(always)]
fn wave<I: Isa>(trace: &Trace, [cycles, folds]: [V<I>; 2], out: &mut Vec<[V<I>; 2]>) {
    out.clear();
    for &time in &trace.times {
        let (angle, fade) = (Direction::of_turns((cycles * time).beyond_whole()), (folds * -time).exp());
        out.push([angle.cos * fade, -angle.sin * fade]);
    }
}

/// The least-squares coefficients of two columns, their covariance over `σ²`, and the squares that they explain.
#[inline(always)]
fn solve<I: Isa>(
    fit: &LeastSquares<I>,
    [a, b]: [ColumnId; 2],
    data: ColumnId,
) -> ([V<I>; 2], [V<I>; 3], V<I>) {
    let inverse =
        invert([fit.product(a, a).max(0.0) + 1e-6, fit.product(a, b), fit.product(b, b).max(0.0) + 1e-6]).0;
    let signal = [fit.product(a, data), fit.product(b, data)];
    let solved = apply(inverse, signal);
    (solved, inverse, solved[0].mul_add(signal[0], solved[1] * signal[1]))
}

#[inline(never)]
fn add<I: Isa>(fit: &mut LeastSquares<I>, pairs: &[[V<I>; 2]], part: usize) -> ColumnId {
    vectorised!(fit.rank.isa, fit.add(pairs.iter().map(|pair| pair[part])))
}

impl<I: Isa> OwnClocks<I> {
    pub fn new(trace: &Trace, points: &Points<I>) -> Self {
        let (fit, memories) = (&mut LeastSquares::new(points.count.isa), memories(trace));
        let mut this = Self::scan(trace, points, fit, memories[memories.len() / 2]);
        (0..ROUNDS).for_each(|_| this.step(trace, points, fit, &memories));
        this
    }

    #[inline(never)]
    fn scan(trace: &Trace, points: &Points<I>, fit: &mut LeastSquares<I>, memory: Memory) -> Self {
        let (data, [slowest, fastest]) = (points.start(trace, fit, memory), trace.cycles);
        let steps = (((fastest - slowest) / STEP).ceil() as usize).clamp(1, MOST_FREQUENCIES);
        vectorised!(points.count.isa, {
            let (zero, mut pairs) = (V::zero(points.count.isa), Vec::new());
            let pair = [zero; 2];
            let mut best = Self {
                clock: pair,
                variances: pair,
                last_step: pair,
                arrow: pair,
                squared_z: zero - 1.0,
                df: zero,
            };
            for step in 0..=steps {
                for &folds in &FIRST_DAMPINGS[..if trace.fades { FIRST_DAMPINGS.len() } else { 1 }] {
                    let clock =
                        [zero + slowest + (fastest - slowest) * step as f32 / steps as f32, zero + folds];
                    wave(trace, clock, &mut pairs);
                    fit.keep_up_to(data);
                    let columns = [add(fit, &pairs, 0), add(fit, &pairs, 1)];
                    let (arrow, _, explained) = solve(fit, columns, data);
                    let better = explained.above(best.squared_z);
                    best.squared_z.replace(better, explained);
                    for part in 0..2 {
                        best.clock[part].replace(better, clock[part]);
                        best.arrow[part].replace(better, arrow[part]);
                    }
                }
            }
            best
        })
    }

    #[inline(never)]
    fn step(&mut self, trace: &Trace, points: &Points<I>, fit: &mut LeastSquares<I>, memories: &[Memory]) {
        vectorised!(points.count.isa, {
            let (zero, [x, y], mut pairs, mut slopes) =
                (V::zero(points.count.isa), self.arrow, Vec::new(), Vec::new());
            wave(trace, self.clock, &mut pairs);
            for (&[cos, sin], &time) in pairs.iter().zip(&trace.times) {
                let fading = if trace.fades { -time } else { 0.0 };
                slopes
                    .push([(x * sin).minus_product(y, cos) * (TAU * time), x.mul_add(cos, y * sin) * fading]);
            }
            let (mut weights, mut terms, mut coefficients) = (Vec::new(), Vec::new(), Vec::new());
            for &memory in memories {
                let data = points.start(trace, fit, memory);
                let whole = fit.product(data, data).max(1e-12);
                fit.keep_integrated();
                for part in 0..2 {
                    let column = add(fit, &pairs, part);
                    fit.integrate(column, None);
                }
                let (data, columns) = (points.add_to(fit), [add(fit, &slopes, 0), add(fit, &slopes, 1)]);
                let (step, inverse, explained) = solve(fit, columns, data);
                self.df = (points.count - fit.rank - if trace.fades { 2.0 } else { 1.0 }).max(1.0);
                let left = fit.product(data, data);
                let variance = (left - explained).max(whole * 1e-6) / self.df;
                let log_volume = fit.log_volume()
                    - ((inverse[0] * inverse[2]).minus_product(inverse[1], inverse[1])).max(1e-30).ln();

                weights.push(variance.ln().mul_add(self.df, log_volume) * -0.5);
                let variance = variance * memory.map_or(1.0, |_| trace.smoothing);
                fit.coefficients(data, &mut coefficients);
                let arrow = &coefficients[coefficients.len() - 2..];

                let squared_z = (whole - left).max(1e-12) / variance;
                terms.push([
                    step[0],
                    step[1],
                    inverse[0].mul_add(variance, step[0].square()),
                    inverse[2].mul_add(variance, step[1].square()),
                    arrow[0],
                    arrow[1],
                    1.0 / squared_z,
                ]);
            }
            normalise_logs(&mut weights);
            let mut means = [zero; 7];
            for (terms, &weight) in terms.iter().zip(&weights) {
                for (mean, &term) in means.iter_mut().zip(terms) {
                    mean.add_product(term, weight);
                }
            }
            let [cycles, folds, cycles_square, folds_square, x, y, inverse_z] = means;
            self.variances = [cycles_square - cycles.square(), folds_square - folds.square()];
            self.clock[0] =
                (self.clock[0] + cycles.clamp(-STEP, STEP)).clamp(trace.cycles[0], trace.cycles[1]);
            self.clock[1] = (self.clock[1] + folds.clamp(-1.0, 1.0)).clamp(DAMPINGS[0], DAMPINGS[1]);
            (self.last_step, self.arrow, self.squared_z) = ([cycles, folds], [x, y], 1.0 / inverse_z);
        })
    }

    fn errors(&self, lane: usize) -> [f32; 2] {
        self.variances.map(|variance| variance.lane(lane).max(0.0).sqrt())
    }

    /// The values were in multiples of `scale`. `None` where too few are left to fit.
    pub fn wave(&self, trace: &Trace, lane: usize, scale: f32) -> Option<OwnWave> {
        let ([cycles, folds], [x, y]) =
            [self.clock, self.arrow].map(|pair| pair.map(|part| part.lane(lane))).into();
        let (squared_z, errors) = (self.squared_z.lane(lane), self.errors(lane));
        let p_value = (arrow_p_value(squared_z.into(), self.df.lane(lane).into()) * trace.tries).min(1.0);
        let has_settled =
            |part: usize| self.last_step[part].lane(lane).abs() <= (0.5 * errors[part]).max(1e-3);
        let is_fixed = trace.cycles[0] == trace.cycles[1];
        let clarity = match (is_fixed || has_settled(0), has_settled(1)) {
            _ if p_value >= CLEAR_CHANCE => Clarity::Unclear,
            (true, true) => Clarity::Clear,
            (false, _) if trace.cycles.contains(&cycles) => Clarity::BeyondRange,
            _ => Clarity::Unclear,
        };
        let period = trace.span / cycles;
        let wave = OwnWave {
            clarity,
            p_value,
            period,
            period_error: period * errors[0] / cycles,
            damping: if trace.fades { folds / trace.span } else { 0.0 },
            middle: trace.middle,
            peak: trace.middle - y.atan2(x) / TAU * period,
            amplitude: x.hypot(y) * scale,
            error: squared_z.sqrt().recip(),
        };
        (p_value as f32 + wave.period_error + wave.damping + wave.peak + wave.amplitude + wave.error)
            .is_finite()
            .then_some(wave)
    }

    /// `None` where the rhythm is not clear, or its period lies beyond the range.
    pub fn describe(&self, trace: &Trace, lane: usize) -> Option<OwnClock> {
        self.wave(trace, lane, 1.0).filter(|it| it.clarity == Clarity::Clear)?;
        let ([cycles, folds], errors) = (self.clock.map(|part| part.lane(lane)), self.errors(lane));
        let t = StudentsT::new(0.0, 1.0, self.df.lane(lane).into()).ok()?.inverse_cdf(0.975);
        let [reach, folds_reach] = errors.map(|error| error * t as f32);
        let period = |cycles: f32| trace.span / cycles.clamp(trace.cycles[0], trace.cycles[1]);
        let damping = |folds: f32| if trace.fades { folds / trace.span } else { 0.0 };
        Some(OwnClock {
            period: Interval {
                mean: period(cycles),
                low: period(cycles + reach),
                high: period(cycles - reach),
            },
            damping: Interval {
                mean: damping(folds),
                low: damping(folds - folds_reach),
                high: damping(folds + folds_reach),
            },
        })
    }
}
