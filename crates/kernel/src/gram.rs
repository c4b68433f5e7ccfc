//! The cross products of a series with the columns of its curve.
//!
//! The columns are `1`, the time `x`, the block-release shape `max(1 − x/d, 0)²`, and the damped cosine and
//! minus the damped sine, so that a gene's rhythm is `A·(cos φ · cosine + sin φ · sine)`.

use cophase_core::model::{ScaledClock, ScaledDesign};

use crate::{Isa, Mask, V};

/// An observation. A gap has `present` zero and `value` zero.
#[derive(Clone, Copy)]
pub struct Point<I: Isa> {
    pub value: V<I>,
    pub present: V<I>,
}

/// What all of an experiment's series share at one sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    pub time: f32,
    pub cosine: f32,
    pub sine: f32,
    /// The two rhythm columns times the time, from which their derivatives follow.
    pub late_cosine: f32,
    pub late_sine: f32,
}

impl Basis {
    /// The columns at each of an experiment's samples.
    pub fn of_samples(design: &ScaledDesign, clock: ScaledClock) -> Vec<Self> {
        design.times.iter().map(|&time| Self::at(time, clock)).collect()
    }

    /// The columns at `time`.
    pub fn at(time: f64, clock: ScaledClock) -> Self {
        let (sin, cos) = (clock.frequency * time + clock.shift.radians()).sin_cos();
        let fade = (-clock.damping * time).clamp(-15.0, 15.0).exp();
        let (cosine, sine) = (cos * fade, -sin * fade);
        Self {
            time: time as f32,
            cosine: cosine as f32,
            sine: sine as f32,
            late_cosine: (time * cosine) as f32,
            late_sine: (time * sine) as f32,
        }
    }

    /// The trend here, given `a`, `b` and the height `c·d²`, and `1/d`.
    #[inline(always)]
    pub fn trend<I: Isa>(&self, coefficients: &[V<I>; 3], release_rate: V<I>) -> V<I> {
        let line = coefficients[1].mul_add(self.time, coefficients[0]);
        release_rate.release_shape(self.time).mul_add(coefficients[2], line)
    }

    /// The rhythm here, given `A·(cos φ, sin φ)`.
    #[inline(always)]
    pub fn rhythm<I: Isa>(&self, coefficients: &[V<I>; 2]) -> V<I> {
        coefficients[0].mul_add(self.cosine, coefficients[1] * self.sine)
    }
}

/// A column's products with the three trend columns and with the data.
#[derive(Clone, Copy)]
pub struct Crossed<I: Isa> {
    pub one: V<I>,
    pub time: V<I>,
    pub release: V<I>,
    pub data: V<I>,
}

/// The products of the two rhythm columns.
#[derive(Clone, Copy)]
pub struct RhythmRows<I: Isa> {
    pub cosine: Crossed<I>,
    pub sine: Crossed<I>,
    pub cosine_cosine: V<I>,
    pub cosine_sine: V<I>,
    pub sine_sine: V<I>,
}

/// The products that the likelihood of a series needs.
#[derive(Clone, Copy)]
pub struct Gram<I: Isa> {
    pub one_one: V<I>,
    pub one_time: V<I>,
    pub time_time: V<I>,
    pub one_data: V<I>,
    pub time_data: V<I>,
    pub release: Crossed<I>,
    pub rhythm: RhythmRows<I>,
}

/// The products of a candidate block-release column.
#[derive(Clone, Copy)]
pub struct ReleaseRow<I: Isa> {
    pub own: Crossed<I>,
    pub cosine: V<I>,
    pub sine: V<I>,
    pub late: [V<I>; 2],
}

/// The products of a late rhythm column.
#[derive(Clone, Copy)]
pub struct LateRow<I: Isa> {
    pub crossed: Crossed<I>,
    pub cosine: V<I>,
    pub sine: V<I>,
}

impl<I: Isa> Crossed<I> {
    #[inline(always)]
    pub(super) fn zero(isa: I) -> Self {
        let zero = V::zero(isa);
        Self { one: zero, time: zero, release: zero, data: zero }
    }

    /// The products of `a · self + b · other`.
    #[inline(always)]
    pub fn blend(&self, a: V<I>, other: &Self, b: V<I>) -> Self {
        Self {
            one: self.one.mul_add(a, other.one * b),
            time: self.time.mul_add(a, other.time * b),
            release: self.release.mul_add(a, other.release * b),
            data: self.data.mul_add(a, other.data * b),
        }
    }
}

impl<I: Isa> Gram<I> {
    #[inline(always)]
    pub fn zero(isa: I) -> Self {
        let (zero, crossed) = (V::zero(isa), Crossed::zero(isa));
        let rhythm = RhythmRows {
            cosine: crossed,
            sine: crossed,
            cosine_cosine: zero,
            cosine_sine: zero,
            sine_sine: zero,
        };
        Self {
            one_one: zero,
            one_time: zero,
            time_time: zero,
            one_data: zero,
            time_data: zero,
            release: crossed,
            rhythm,
        }
    }

    /// Takes the block-release column of `other` where the mask holds.
    #[inline(always)]
    pub fn replace_release(&mut self, mask: Mask<I>, other: &Self) {
        self.release.one.replace(mask, other.release.one);
        self.release.time.replace(mask, other.release.time);
        self.release.release.replace(mask, other.release.release);
        self.release.data.replace(mask, other.release.data);
        self.rhythm.cosine.release.replace(mask, other.rhythm.cosine.release);
        self.rhythm.sine.release.replace(mask, other.rhythm.sine.release);
    }

    /// The same series with the candidate block-release column.
    #[inline(always)]
    pub fn with_release(&self, candidate: &ReleaseRow<I>) -> Self {
        let mut gram = *self;
        gram.release = candidate.own;
        gram.rhythm.cosine.release = candidate.cosine;
        gram.rhythm.sine.release = candidate.sine;
        gram
    }
}

impl<I: Isa> V<I> {
    /// The block-release column at `time`, where `self` is `1/d`. Its coefficient is `c·d²`.
    ///
    /// After `d` it is 10⁻⁸, which is lost in rounding. A seed's draws depend on that floor.
    #[inline(always)]
    pub(super) fn release_shape(self, time: f32) -> Self {
        (-self).mul_add(time, 1.0).max(1e-4).square()
    }
}
