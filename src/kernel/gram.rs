//! The cross products of a series with the columns of its curve: the one pass over the data that moves need.
//!
//! The columns are `1`, the time `x`, the block-release shape `max(1 − x/d, 0)²`, and the damped cosine and
//! minus the damped sine, so that a gene's rhythm is `A·(cos φ · cosine + sin φ · sine)`.

use super::filter::Filter;
use super::{Isa, Mask, Noise, Point, V, vectorised};
use crate::model::Beat;

/// What all of an experiment's series share at one sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    pub time: f32,
    pub cosine: f32,
    pub sine: f32,
    /// The two rhythm columns times the time since the pivot, from which their derivatives follow.
    pub late_cosine: f32,
    pub late_sine: f32,
    /// Which of the distinct steps leads to the next sample.
    pub step: u32,
}

impl Basis {
    /// The columns at `time`, for a rhythm whose damping factor is one at `pivot`.
    pub fn at(time: f64, pivot: f64, beat: Beat, step: u32) -> Self {
        let late = time - pivot;
        let (sin, cos) = (beat.frequency * time + beat.shift.radians()).sin_cos();
        let fade = (-beat.damping * late).clamp(-15.0, 15.0).exp();
        let (cosine, sine) = (cos * fade, -sin * fade);
        Self {
            time: time as f32,
            cosine: cosine as f32,
            sine: sine as f32,
            late_cosine: (late * cosine) as f32,
            late_sine: (late * sine) as f32,
            step,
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

/// The products of a rival block-release column.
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

/// Everything that a pass can gather. What it was not asked for is zero.
#[derive(Clone, Copy)]
pub struct GramPass<I: Isa> {
    pub gram: Gram<I>,
    pub rival: ReleaseRow<I>,
    pub late: [LateRow<I>; 2],
}

/// One sample of every column.
#[derive(Clone, Copy)]
struct Columns<I: Isa> {
    one: V<I>,
    time: V<I>,
    release: V<I>,
    rival: V<I>,
    data: V<I>,
    cosine: V<I>,
    sine: V<I>,
    late_cosine: V<I>,
    late_sine: V<I>,
}

impl<I: Isa> Crossed<I> {
    #[inline(always)]
    fn zero(isa: I) -> Self {
        let zero = V::zero(isa);
        Self { one: zero, time: zero, release: zero, data: zero }
    }

    #[inline(always)]
    fn gather(&mut self, weighted: V<I>, columns: &Columns<I>, release: V<I>) {
        self.one.add_product(weighted, columns.one);
        self.time.add_product(weighted, columns.time);
        self.release.add_product(weighted, release);
        self.data.add_product(weighted, columns.data);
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

impl<I: Isa> LateRow<I> {
    #[inline(always)]
    fn gather(&mut self, weighted: V<I>, columns: &Columns<I>) {
        self.crossed.gather(weighted, columns, columns.release);
        self.cosine.add_product(weighted, columns.cosine);
        self.sine.add_product(weighted, columns.sine);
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

    /// The same series with the rival block-release column.
    #[inline(always)]
    pub fn with_release(&self, rival: &ReleaseRow<I>) -> Self {
        let mut gram = *self;
        gram.release = rival.own;
        gram.rhythm.cosine.release = rival.cosine;
        gram.rhythm.sine.release = rival.sine;
        gram
    }
}

impl<I: Isa> GramPass<I> {
    /// Gathers the products under the noise's precision, or plainly when there is no `noise`.
    ///
    /// `release_rates` are `1/d` for the current block-release column and for its rival. `RIVAL` and `LATE`
    /// say whether to gather the rival's products and those of the late columns.
    #[inline(never)]
    pub fn over<const RIVAL: bool, const LATE: bool>(
        points: &[Point<I>],
        basis: &[Basis],
        noise: Option<&Noise<I>>,
        release_rates: &[V<I>; 2],
    ) -> Self {
        let isa = release_rates[0].isa;
        vectorised!(isa, {
            let mut pass = Self::zero(isa);
            let Some(noise) = noise else {
                for (point, basis) in points.iter().zip(basis) {
                    pass.gather::<RIVAL, LATE>(&Columns::at(point, basis, release_rates), point.present);
                }
                return pass;
            };
            let mut filter = Filter::new(noise.white);
            let mut forecast = Columns::zero(isa);
            for ((point, basis), &wildness) in points.iter().zip(basis).zip(&noise.wildness) {
                let step = filter.step(point.present, wildness, noise.carry[basis.step as usize]);
                let raw = Columns::at(point, basis, release_rates);
                let innovations = Columns {
                    one: step.innovation(raw.one, &mut forecast.one),
                    time: step.innovation(raw.time, &mut forecast.time),
                    release: step.innovation(raw.release, &mut forecast.release),
                    rival: step.innovation(raw.rival, &mut forecast.rival),
                    data: step.innovation(raw.data, &mut forecast.data),
                    cosine: step.innovation(raw.cosine, &mut forecast.cosine),
                    sine: step.innovation(raw.sine, &mut forecast.sine),
                    late_cosine: step.innovation(raw.late_cosine, &mut forecast.late_cosine),
                    late_sine: step.innovation(raw.late_sine, &mut forecast.late_sine),
                };
                pass.gather::<RIVAL, LATE>(&innovations, step.weight);
            }
            pass
        })
    }

    #[inline(always)]
    fn zero(isa: I) -> Self {
        let (zero, crossed) = (V::zero(isa), Crossed::zero(isa));
        Self {
            gram: Gram::zero(isa),
            rival: ReleaseRow { own: crossed, cosine: zero, sine: zero, late: [zero; 2] },
            late: [LateRow { crossed, cosine: zero, sine: zero }; 2],
        }
    }

    #[inline(always)]
    fn gather<const RIVAL: bool, const LATE: bool>(&mut self, columns: &Columns<I>, weight: V<I>) {
        let gram = &mut self.gram;
        let (one, time) = (columns.one * weight, columns.time * weight);
        gram.one_one.add_product(one, columns.one);
        gram.one_time.add_product(one, columns.time);
        gram.one_data.add_product(one, columns.data);
        gram.time_time.add_product(time, columns.time);
        gram.time_data.add_product(time, columns.data);
        gram.release.gather(columns.release * weight, columns, columns.release);

        let (cosine, sine) = (columns.cosine * weight, columns.sine * weight);
        gram.rhythm.cosine.gather(cosine, columns, columns.release);
        gram.rhythm.sine.gather(sine, columns, columns.release);
        gram.rhythm.cosine_cosine.add_product(cosine, columns.cosine);
        gram.rhythm.cosine_sine.add_product(cosine, columns.sine);
        gram.rhythm.sine_sine.add_product(sine, columns.sine);

        let rival = columns.rival * weight;
        if RIVAL {
            self.rival.own.gather(rival, columns, columns.rival);
            self.rival.cosine.add_product(rival, columns.cosine);
            self.rival.sine.add_product(rival, columns.sine);
        }
        if LATE {
            self.late[0].gather(columns.late_cosine * weight, columns);
            self.late[1].gather(columns.late_sine * weight, columns);
        }
        if RIVAL && LATE {
            self.rival.late[0].add_product(rival, columns.late_cosine);
            self.rival.late[1].add_product(rival, columns.late_sine);
        }
    }

    /// Makes the rival block-release column the current one, where the mask holds.
    #[inline(always)]
    pub fn adopt_rival(&mut self, mask: Mask<I>) {
        let rival = &self.rival;
        self.gram.replace_release(mask, &self.gram.with_release(rival));
        self.late[0].crossed.release.replace(mask, rival.late[0]);
        self.late[1].crossed.release.replace(mask, rival.late[1]);
    }
}

impl<I: Isa> Columns<I> {
    #[inline(always)]
    fn zero(isa: I) -> Self {
        let zero = V::zero(isa);
        Self {
            one: zero,
            release: zero,
            rival: zero,
            ..Self::at(&Point { value: zero, present: zero }, &Basis::default(), &[zero; 2])
        }
    }

    #[inline(always)]
    fn at(point: &Point<I>, basis: &Basis, release_rates: &[V<I>; 2]) -> Self {
        let isa = point.value.isa;
        Self {
            one: V::splat(isa, 1.0),
            time: V::splat(isa, basis.time),
            release: release_rates[0].release_shape(basis.time),
            rival: release_rates[1].release_shape(basis.time),
            data: point.value,
            cosine: V::splat(isa, basis.cosine),
            sine: V::splat(isa, basis.sine),
            late_cosine: V::splat(isa, basis.late_cosine),
            late_sine: V::splat(isa, basis.late_sine),
        }
    }
}

impl<I: Isa> V<I> {
    /// The block-release column at `time`, where `self` is `1/d`. Its coefficient is `c·d²`.
    #[inline(always)]
    fn release_shape(self, time: f32) -> Self {
        (-self).mul_add(time, 1.0).max(0.0).square()
    }
}
